import type { BaseContext } from "hookspec/runtime";
import { definePlugin } from "./generated/server.js";
import type { AuditEntry } from "./generated/types.js";

const dayMs = 86_400_000;

const entriesOf = (ctx: Pick<BaseContext, "storage">) => ctx.storage.collection<AuditEntry>("entries");

function record(
  ctx: Pick<BaseContext, "dispatchId" | "storage" | "timestamp">,
  entry: Omit<AuditEntry, "at">,
): Promise<void> {
  return entriesOf(ctx).put(ctx.dispatchId, { at: ctx.timestamp, ...entry });
}

export default definePlugin({
  id: "audit",
  version: "1.0.0",
  name: "Audit log",
  description: "Records changes to content, and forgets old ones.",
  capabilities: ["content:read"],
  settings: { days: { type: "integer", title: "Days to keep", default: 90, minimum: 0, maximum: 36_500 } },
  storage: { entries: { indexes: ["at"] } },
  hooks: {
    "content:afterSave": ({ collection, content: { title }, isNew }, ctx) =>
      record(ctx, {
        action: isNew ? "created" : "changed",
        subject: `${collection}: ${typeof title === "string" ? title : "untitled"}`,
      }),
    "content:afterDelete": ({ collection, id }, ctx) =>
      record(ctx, { action: "deleted", subject: `${collection}: ${id}` }),
    "audit.addNote": ({ note }, ctx) => record(ctx, { action: "noted", subject: note }),

    async "audit.list"({ from = "0000", to = "9999-12-31", cursor }, ctx) {
      const where = { at: { gte: from, lte: `${to}T23:59:59.999Z` } };
      const page = await entriesOf(ctx).query({ where, orderBy: { at: "desc" }, limit: 20, cursor });
      return { ...page, items: page.items.map(({ value }) => value) };
    },

    "audit.summary": async (_, ctx) => ({
      entries: await ctx.storage.entries.count(),
      documents: (await ctx.content.list({ collection: "documents" })).length,
      keptForDays: await ctx.settings.get("days"),
    }),

    "plugin:activate": (_, ctx) => ctx.cron.schedule("trim", { schedule: "0 3 * * *" }),
    async cron(_, ctx) {
      const before = new Date(Date.now() - (await ctx.settings.get("days")) * dayMs).toISOString();
      ctx.log.info("Trimmed the log.", {
        deleted: await ctx.storage.entries.deleteMany({ where: { at: { lt: before } } }),
      });
    },
  },
});
