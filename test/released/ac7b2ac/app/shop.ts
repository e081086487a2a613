// The application whose stores are kept as fixtures.
import { postgresStore } from "hookspec/postgres";
import { HookError } from "hookspec/runtime";
import { sqliteStore } from "hookspec/sqlite";
import { createHost, definePlugin } from "./generated/server.js";

export const acme = { tenant: "acme" };
export const globex = { tenant: "globex" };
export const quiet = { debug() {}, info() {}, warn() {}, error() {} };
/** Keys out of order, and text and numbers that a database might alter. */
export const awkward = { y: [0.1, 1e21, null, false], b: "ß🙂\u0000\udc00" };

export async function until(holds: () => boolean | Promise<boolean>) {
  const deadline = Date.now() + 40_000;
  while (!(await holds())) {
    if (Date.now() > deadline) throw new Error(`This never held: ${String(holds)}`);
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
}

/** `target` is a SQLite file or a Postgres URL. The delivery of the order `declines` fails for good. */
export async function openShop(target: string, options: { worker: boolean; declines?: string }) {
  const installs: string[] = [];
  const deliveries: unknown[][] = [];
  const version = "1.0.0";
  const shop = definePlugin({
    id: "shop",
    version,
    hooks: {
      "plugin:install": (_, ctx) => void installs.push(ctx.tenant.id),
      cron() {},
      "health:list": () => [{ checkId: "disk", name: "Disk", intervalMs: 1e12 }],
      "health:run": () => ({ status: "degraded", message: "Nearly full.", details: { free: 2 } }),
      "order.paid"({ id }, ctx) {
        if (id === options.declines) throw new HookError("Rejected", "Declined.");
        deliveries.push([id, ctx.tenant.id, ctx.correlationId, ctx.metadata, ctx.idempotencyKey]);
      },
      async "state.save"(_, ctx) {
        await ctx.kv.set("a/ü", awkward);
        await ctx.kv.set("owner", ctx.tenant.id);
        await ctx.settings.set("locale", "de");
        for (const size of [1, 2, 3]) {
          await ctx.storage.collection("boxes").put(`box${size}`, { size, small: size < 3 });
        }
        await ctx.cron.schedule("annual", { schedule: "30 6 1 7 *", timezone: "Asia/Tokyo", data: { a: 1 } });
        await ctx.cron.schedule("single", { schedule: "2999-01-01T00:00:00Z" });
      },
      "state.load": async (_, ctx) => ({
        kv: await ctx.kv.list(),
        settings: await ctx.settings.list(),
        small: (await ctx.storage.collection("boxes").query({ where: { small: true } })).items,
      }),
    },
  });
  const host = await createHost({
    store: await (target.startsWith("postgres:") ? postgresStore(target) : sqliteStore(target)),
    plugins: [
      shop,
      ...["post", "courier"].map((id) => definePlugin({ id, version, hooks: { "mail.send": () => id } })),
      ...["disabled", "uninstalled", "installed"].map((id) => definePlugin({ id, version, hooks: {} })),
    ],
    tasks: { worker: options.worker },
    logger: quiet,
  });
  return { host, installs, deliveries };
}
