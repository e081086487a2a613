// The application whose stores are kept as fixtures.
import { ok } from "node:assert";
import { createConsoleHandler, uploadedPlugins } from "hookspec/console";
import { postgresStore } from "hookspec/postgres";
import { HookError } from "hookspec/runtime";
import { sandboxedPlugin } from "hookspec/sandbox";
import { sqliteStore } from "hookspec/sqlite";
import { createHost, definePlugin } from "./generated/server.js";

export const acme = { tenant: "acme" };
export const globex = { tenant: "globex" };
export const quiet = { debug() {}, info() {}, warn() {}, error() {} };

export async function until(holds: () => boolean | Promise<boolean>) {
  const deadline = Date.now() + 40_000;
  while (!(await holds())) {
    if (Date.now() > deadline) throw new Error(`This never held: ${String(holds)}`);
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
}

export interface Options {
  worker: boolean;
  /** Whether this is the deploy after the one that wrote the store. */
  isLater?: boolean;
}

/** `target` is a SQLite file or a Postgres URL. */
export async function openNotes(target: string, { worker, isLater = false }: Options) {
  const events: string[] = [];
  const links = definePlugin({
    id: "links",
    version: isLater ? "1.1.0" : "1.0.0",
    requires: { base: "^1.0.0" },
    settings: { key: { type: "string", secret: true }, depth: { type: "integer", default: 1 } },
    storage: { links: { indexes: ["rank", "kind"] } },
    hooks: {
      cron() {},
      "plugin:install": (_, ctx) => void events.push(`install in ${ctx.tenant.id}`),
      "plugin:upgrade": ({ from, to }, ctx) => void events.push(`${from} to ${to} in ${ctx.tenant.id}`),
      "note.saved": {
        id: "index",
        handler({ id }, ctx) {
          if (id === "failed" && !isLater) throw new HookError("Rejected", "Declined.");
          events.push(`${id} ${ctx.correlationId}`);
        },
      },
      async "state.save"(_, { storage, cron, kv, tenant }) {
        for (const rank of [2, 10, 1])
          await storage.links.put(`l${rank}`, { rank, kind: rank < 10 ? "near" : "far" });
        await kv.set("owner", tenant.id);
        await cron.schedule("annual", { schedule: "30 6 1 7 *", timezone: "Asia/Tokyo" });
      },
      "state.load": async (_, { storage, settings, kv }) => ({
        owner: await kv.get("owner"),
        settings: [await settings.get("key"), await settings.get("depth")],
        ranked: (await storage.links.query({ orderBy: { rank: "desc" } })).items.map(({ id }) => id),
        near: await storage.links.count({ where: { kind: "near" } }),
      }),
    },
  });
  const version = "1.0.0";
  const guard = definePlugin({ id: "guard", version, hooks: { "note.mayDelete": () => true } });
  const greedy = definePlugin({ id: "greedy", version, allowedHosts: isLater ? ["*"] : ["example.com"] });
  const host = await createHost({
    store: await (target.startsWith("postgres:") ? postgresStore(target) : sqliteStore(target)),
    plugins: [definePlugin({ id: "base", version }), links, greedy, ...(isLater ? [] : [guard])],
    requireConsent: true,
    secretKeys: [Buffer.alloc(32, 7).toString("base64")],
    uploads: uploadedPlugins({ load: (file) => sandboxedPlugin(file), maxPlugins: 2, maxBytes: 2 ** 20 }),
    tasks: { worker },
    logger: quiet,
  });

  const handler = createConsoleHandler(host, { authorize: () => ["acme"], keepDispatches: 10 });
  /** One operation of the console's API, in acme. With a body, it is a POST. */
  async function api<Result>(name: string, query: Record<string, string> = {}, body?: object) {
    const isFile = body instanceof Uint8Array;
    const post = {
      method: "POST",
      headers: { "content-type": isFile ? "application/octet-stream" : "application/json" },
      body: isFile ? new Uint8Array(body) : JSON.stringify(body),
    };
    const search = new URLSearchParams({ ...acme, ...query }).toString();
    const response = await handler(new Request(`http://localhost/admin/api/${name}?${search}`, body && post));
    const text = await response.text();
    ok(response.ok, `${name}: ${text}`);
    return (text && JSON.parse(text)) as Result;
  }
  async function upload(file: Uint8Array) {
    const { consent } = await api<{ consent: string }>("uploads.review", {}, file);
    return (await api<{ id: string }>("uploads.install", { consent }, file)).id;
  }
  return { host, api, upload, events };
}
