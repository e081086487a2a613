// A Store, its queue and a Channel with the released methods alone, so any later method must be optional.
import { deepStrictEqual as same } from "node:assert";
import { bridgeTransport, serveBridge, type Channel } from "hookspec/bridge";
import { memoryStore, type Store } from "hookspec/runtime";
import { createHooksProxy } from "./generated/client.js";
import { createHost, definePlugin } from "./generated/server.js";
import { acme, until } from "./shop.js";

const inner = memoryStore();
const queue = inner.queue;
const store: Store = {
  readTenant: (tenant) => inner.readTenant(tenant),
  setStatus: (tenant, plugin, status) => inner.setStatus(tenant, plugin, status),
  setProvider: (tenant, hook, plugin) => inner.setProvider(tenant, hook, plugin),
  withTenantLock: (tenant, work) => inner.withTenantLock(tenant, work),
  watch: (listener) => inner.watch(listener),
  get: (scope, key) => inner.get(scope, key),
  set: (scope, key, json) => inner.set(scope, key, json),
  delete: (scope, key) => inner.delete(scope, key),
  scan: (scope, scan) => inner.scan(scope, scan),
  deleteData: (tenant, plugin) => inner.deleteData(tenant, plugin),
  close: () => inner.close(),
  ...(queue && {
    queue: {
      get: (address) => queue.get(address),
      list: (tenant, shelf, selection) => queue.list(tenant, shelf, selection),
      commit: (changes) => queue.commit(changes),
      trim: (tenant, shelf, keep) => queue.trim(tenant, shelf, keep),
      consume: (consumer) => queue.consume(consumer),
    },
  }),
};

const paid: unknown[] = [];
const plugin = definePlugin({
  id: "till",
  version: "1.0.0",
  hooks: {
    "plugin:install": (_, ctx) => ctx.settings.set("locale", "de"),
    "order.paid": async ({ id }, ctx) => void paid.push(id, await ctx.settings.get("locale")),
  },
});
const host = await createHost({ store, plugins: [plugin], handlers: { "order.get": (order) => order } });
await host.invoke("order.paid", { id: "a" }, acme);
await until(() => paid.length > 0);
same(paid, ["a", "de"]);

const listeners = new Map<string, (message: unknown) => void>();
const channel = (from: string, to: string): Channel => ({
  send: (message) => queueMicrotask(() => listeners.get(to)?.(message)),
  listen: (onMessage) => void listeners.set(from, onMessage),
  close: () => void listeners.delete(from),
});
const connection = serveBridge(host, channel("host", "guest"), {
  caller: { id: "guest", apiVersion: 1, capabilities: ["read"], hooks: { calls: ["order.get"] } },
});
const transport = bridgeTransport(channel("guest", "host"));
same(await createHooksProxy(transport).order.get({ id: "b" }), { id: "b" });
transport.close();
connection.close();
await host.close();
