// The ways in which a user's own functions, wrappers and variables depend on the released types.
import { deepStrictEqual as same, rejects } from "node:assert";
import type { CallOptions, Remover, Transport } from "hookspec/client";
import type { BaseContext, Collection, GateVerdict, Handler, KeyValues, Log } from "hookspec/runtime";
import type { Plugin, PluginDefinition, SetupApi } from "hookspec/runtime";
import { createTestContext } from "hookspec/testing";
import { createHooksProxy, type Client } from "./generated/client.js";
import { catalog, createHost, definePlugin, unimplemented } from "./generated/server.js";
import type { CallHandlers, Context, Handlers, Host, Types } from "./generated/server.js";
import type { HookInput, HookName, HookOutput, Order } from "./generated/types.js";
import { quiet } from "./shop.js";

const order = { id: "a" };

// Wrappers and stand-ins, which have the released methods alone.
function prefixed(inner: KeyValues, prefix: string): KeyValues {
  return {
    get: (key) => inner.get(prefix + key),
    set: (key, value) => inner.set(prefix + key, value),
    delete: (key) => inner.delete(prefix + key),
    list: (start = "") => inner.list(prefix + start),
  };
}

class Copying<Value> implements Collection<Value> {
  constructor(private readonly inner: Collection<Value>) {}
  get = (id: string) => this.inner.get(id);
  put = (id: string, value: Value) => this.inner.put(id, structuredClone(value));
  delete = (id: string) => this.inner.delete(id);
  query: Collection<Value>["query"] = (query) => this.inner.query(query);
}

const lines: unknown[] = [];
const write = (first: string | Record<string, unknown> | Error, second?: string | Record<string, unknown>) =>
  void lines.push(first, second);
const log: Log = { debug: write, info: write, warn: write, error: write };

// Helpers that take a context, or part of one.
async function count(values: KeyValues, key: string) {
  const next = ((await values.get<number>(key)) ?? 0) + 1;
  await values.set(key, next);
  return next;
}
const visits = (ctx: Context<never>) => count(prefixed(ctx.kv, "visits/"), ctx.tenant.id);
const fetchOrder = (ctx: Context<"read">, id: string) => ctx.client.order.get({ id });
const orders = (ctx: BaseContext<Types>): Collection<Order> =>
  new Copying(ctx.storage.collection<Order>("orders"));
const greet = ({ settings, log }: { settings: KeyValues; log: Log }) =>
  settings.get<string>("name").then((name) => log.info("Hello.", { name }));
const logged =
  <Input, Result, Ctx extends BaseContext<Types>>(handler: (input: Input, ctx: Ctx) => Result) =>
  (input: Input, ctx: Ctx) => (ctx.log.debug(ctx.hook), handler(input, ctx));

const ctx = await createTestContext(catalog);
await ctx.settings.set("own/name", "Ada");
await greet({ settings: prefixed(ctx.settings, "own/"), log });
same(lines, ["Hello.", { name: "Ada" }]);
same([await visits(ctx), await ctx.kv.get("visits/default")], [1, 1]);

// Plugins and handlers in variables.
const allow: Handler<Order, GateVerdict, Context<"read">> = async ({ id }, ctx) => {
  await orders(ctx).put(id, await fetchOrder(ctx, id));
  await greet(ctx);
  return (await visits(ctx)) + (await count(ctx.settings, "uses")) <= 2;
};
const setup = (api: SetupApi<Types, "read">) => void api.on("order.allow", allow);
const definition: PluginDefinition<Types, "read"> = {
  id: "once",
  version: "1.0.0",
  capabilities: ["read"],
  calls: ["order.get"],
  setup,
};
const hooks: PluginDefinition<Types>["hooks"] = { "order.route": logged(({ id }) => `depot ${id}`) };
const loose: PluginDefinition = { id: "loose", version: "1.0.0", hooks: { "order.related": () => [order] } };
const plugins: Plugin[] = [
  definePlugin(definition),
  definePlugin<"read" | "extend">({ id: "router", version: "1.0.0", hooks }),
  {
    ...definePlugin({ id: "copied", version: "1.0.0", hooks: { "mail.send": () => "sent" } }),
    id: "renamed",
  },
  loose,
];
const calls: CallHandlers = { ...unimplemented, "order.get": logged((order) => order) };
const handlers: Handlers = calls;
const host: Host = await createHost({ plugins, handlers, logger: quiet });

// The host and the client, behind the user's own functions.
const fire = <N extends HookName>(name: N, input: HookInput<N>) =>
  host.connect().invoke(name, input) as Promise<HookOutput<N>>;
same([(await fire("order.allow", order)).allow, (await fire("order.allow", order)).allow], [true, false]);
const options: CallOptions = { metadata: { by: "test" } };
same(await host.invoke("order.route", order, options), "depot a");
same([await host.invoke("order.related"), await host.invoke("mail.send")], [[order], "sent"]);

const client: Client = host.client();
const listening: Promise<Remover> = client.hooks.onAction("order.seen", () => {});
const registrations = [listening, client.hooks.claim(order, { "editor.read": () => "open" })];
const register = async () => client.hooks.addFilter("order.price", () => 0);
const removers: Remover[] = await Promise.all([...registrations, register()]);
same(await client.editor.read(order), "open");
for (const remove of removers) remove();
await client.hooks
  .addFilter("order.price", () => 5)
  .then((remove) => remove())
  .finally(() => {});
same(await client.order.price({ total: 1 }), { cancelled: false, value: 1 });
await rejects(client.editor.read(order), { code: "TargetNotAvailable" });

const inner = host.connect();
const sent: string[] = [];
const counting: Transport = {
  invoke: (name, params, options) => (sent.push(name), inner.invoke(name, params, options)),
  listen: async (kind, name, listener, options) => inner.listen(kind, name, listener, options),
};
const counted = createHooksProxy(counting);
const remove = await counted.hooks.addFilter("acme.label", () => "b");
same([await counted.hooks.applyFilter("acme.label", "a"), sent], ["b", ["acme.label"]]);
remove();
await host.close();
