// The options of createHost and of handlers, the host's methods, and the client in process.
import { deepStrictEqual as same, doesNotMatch, match, ok, rejects } from "node:assert";
import { once } from "node:events";
import { defineClient, type CallOptions, type HandlerOptions } from "hookspec/client";
import { HookError, memoryStore, notImplemented, startHost } from "hookspec/runtime";
import type { Caller, HostOptions, InvokeOptions, Observation, Service, Tenant } from "hookspec/runtime";
import { catalog, createHost, definePlugin, type Types } from "./generated/server.js";
import { acme, globex, quiet, until } from "./shop.js";

declare module "./generated/server.js" {
  interface Services {
    users: Service<{ owner(): string }, "read">;
    clock: Service<() => number>;
  }
}

const version = "1.0.0";
const order = { id: "a" };
const ran: unknown[] = [];
const logged: string[] = [];
const observed: Observation[] = [];
const detached: Promise<void>[] = [];

const advice = {
  priority: 1,
  timeout: 10,
  dependencies: ["reader"],
  errorPolicy: "continue",
  exclusive: false,
} satisfies HandlerOptions;
const adviser = definePlugin({
  id: "adviser",
  version,
  hooks: {
    "order.allow": {
      ...advice,
      async handler(_, ctx) {
        // @ts-expect-error This plugin lacks the service's capability.
        ctx.users satisfies object;
        ran.push(ctx.users, ctx.clock());
        await once(ctx.signal, "abort");
      },
    },
    "mail.send": { exclusive: true, handler: () => "adviser" },
  },
});
const reader = definePlugin({
  id: "reader",
  version,
  capabilities: ["read"],
  hooks: {
    "order.allow": (_, ctx) => void ran.push(ctx.users.owner()),
    "mail.send": () => "reader",
    "state.load": (_, { tenant, correlationId, metadata }) => ({ tenant, correlationId, metadata }),
  },
});

const host = await createHost({
  handlers: {
    "order.get"({ id }, ctx) {
      if (id === "broken") throw new Error("a secret");
      return { id: `${id} for ${ctx.caller?.id}` };
    },
    "order.seen": { priority: 1, handler: ({ id }) => void ran.push(id) },
    "sample.check": notImplemented("sample.check"),
  },
  plugins: [adviser, reader],
  store: memoryStore(),
  services: {
    users: { capability: "read", create: ({ tenant }) => ({ owner: () => `owner of ${tenant.id}` }) },
    clock: { create: () => () => 12 },
  },
  autoEnable: false,
  requireTenant: true,
  maskErrors: true,
  logger: {
    ...quiet,
    error: (fields, message) => void logged.push(message, ...Object.values(fields).map(String)),
  },
  observe: (observation) => void observed.push(observation),
  waitUntil: (work) => void detached.push(work),
  maxCachedTenants: 1,
  tasks: { worker: false },
} satisfies HostOptions<Types>);

await rejects(host.invoke("order.get", order), { code: "TenantNotFound" });
await rejects(host.invoke("sample.check", { count: 1 }, acme), { code: "NotImplemented" });
const masked: unknown = await host.invoke("order.get", { id: "broken" }, acme).catch((error) => error);
ok(masked instanceof HookError);
same([masked.name, masked.code, masked.hook], ["HookError", "HandlerError", "order.get"]);
doesNotMatch(masked.message, /secret/);
match(logged.join(), /a secret/);

await host.invoke("order.seen", order, acme);
same((await Promise.all(detached)).length, 1);
same(ran.splice(0), ["a"]);

// Order, timeouts and services.
same((await host.explain("order.allow", acme)).skipped.map(({ plugin }) => plugin).sort(), [
  "adviser",
  "reader",
]);
for (const id of ["adviser", "reader"]) await host.plugins.enable(id, acme);
same((await host.explain("order.allow", globex)).handlers, []);
const { hook, kind, tenant: explained, handlers } = await host.explain("order.allow", acme);
same([hook, kind, explained], ["order.allow", "gate", "acme"]);
same(
  handlers.map((each) => [each.plugin, each.priority, each.timeout, each.errorPolicy, each.dependencies]),
  [
    ["reader", 50, 30_000, "abort", []],
    ["adviser", 1, 10, "continue", ["reader"]],
  ],
);
observed.length = 0;
same(await host.invoke("order.allow", order, { ...acme, correlationId: "c1" }), { allow: true });
same(ran.splice(0), ["owner of acme", undefined, 12]);
same(
  observed.map((each) => [
    each.hook,
    each.plugin,
    each.tenant,
    each.correlationId,
    each.outcome,
    each.error?.code,
  ]),
  [
    ["order.allow", "reader", "acme", "c1", "ok", undefined],
    ["order.allow", "adviser", "acme", "c1", "timeout", "HandlerTimeout"],
  ],
);
ok(observed.every(({ dispatchId, duration }) => dispatchId.length > 0 && duration >= 0));

const stopDenying = host.on("order.allow", () => ({ allow: false, reason: "Closed.", details: 1 }), {
  priority: 0,
});
same(await host.invoke("order.allow", order, acme), {
  allow: false,
  reason: "Closed.",
  details: 1,
  blockedBy: "host",
});
stopDenying();
same(await host.invoke("order.allow", order, globex), { allow: true });

await host.providers.select("mail.send", "reader", acme);
same(await host.invoke("mail.send", undefined, acme), "reader");
same(
  (await host.providers.list(acme)).map((each) => [each.hook, each.candidates, each.selected]),
  [["mail.send", ["adviser", "reader"], "reader"]],
);

// The options of a call.
const tenant = { id: "acme", slug: "acme-inc", plan: "pro" } satisfies Tenant;
const caller = {
  id: "applet",
  apiVersion: 1,
  capabilities: ["read", "extend"],
  hooks: { calls: ["order.*"] },
  tenants: ["acme"],
} satisfies Caller;
const call = {
  signal: new AbortController().signal,
  correlationId: "c2",
  metadata: { by: "test" },
  plugin: "reader",
} satisfies CallOptions;
const addressed = { tenant, correlationId: "c2", metadata: { by: "test" } };
const asHost = { ...call, tenant, caller: undefined } satisfies InvokeOptions;
same(await host.invoke("state.load", undefined, asHost), addressed);
same(await host.client(asHost).state.load(), addressed);
same(await host.client({ tenant }).state.load(undefined, call), addressed);
same(await host.invoke("order.get", order, { tenant, caller }), { id: "a for applet" });
await rejects(host.invoke("order.get", order, { ...globex, caller }), { code: "PermissionDenied" });
await rejects(host.invoke("order.get", order, { tenant, signal: AbortSignal.abort() }), { code: "Aborted" });

// client.hooks, with declared and open hooks.
const client = host.client({ tenant, caller });
same(await client.invoke("order.get", order), { id: "a for applet" });
same(
  (await client.hooks.list()).map(({ name }) => name),
  ["order.get"],
);
same((await client.hooks.search("order"))[0], {
  name: "order.get",
  kind: "call",
  description: "Get an order.",
});

await client.hooks.addFilter("order.price", ({ total }) => total < 10 && total + 1, { priority: 1 });
const price = (total: number) => host.client(acme).hooks.applyFilter("order.price", { total });
same(
  [await price(1), await price(10)],
  [
    { cancelled: false, value: 2 },
    { cancelled: true, by: "applet" },
  ],
);
same(await client.hooks.removeFilter("order.price"), true);
same(await price(1), { cancelled: false, value: 1 });

const shout = (label: unknown) => `${String(label)}!`;
host.on("acme.label", (label) => `${String(label)}?`, { kind: "filter", priority: 1 });
await client.hooks.addFilter("acme.label", shout);
same(await client.hooks.applyFilter("acme.label", "a", { correlationId: "c3" }), "a?!");
same(await client.hooks.removeFilter("acme.label", shout), true);
same(await client.hooks.applyFilter("acme.label", "a"), "a?");

const heard: unknown[] = [];
const stop = await client.hooks.onAction("acme.done", (input, ctx) => heard.push(input, ctx.metadata), {
  timeout: 900,
});
await client.hooks.doAction("acme.done", 1, { metadata: { n: 2 } });
await until(() => heard.length > 0);
same(heard, [1, { n: 2 }]);
stop();

// Claims. The newest one serves.
const read = () => host.invoke("editor.read", order, acme);
const releaseFirst = host.claim(order, { "editor.read": (_, ctx) => `first in ${ctx.tenant.id}` }, acme);
same((await host.explain("editor.read", acme)).handlers[0]?.target, order);
const releaseSecond = await host.client(acme).hooks.claim(order, { "editor.read": () => "second" });
same(await read(), "second");
releaseSecond();
same(await read(), "first in acme");
releaseFirst();
await rejects(read(), { code: "TargetNotAvailable" });

const connected = defineClient<Types>(["order.get"])(host.connect({ tenant, caller }));
same(await connected.order.get(order), { id: "a for applet" });
same(host.catalog.name, "released");
host.logger.error({}, "Through the host.");
ok(logged.includes("Through the host."));
await host.close();
await rejects(host.invoke("order.get", order, acme), { code: "Aborted" });

const plain = await startHost(catalog);
same(await plain.invoke("order.route", order), undefined);
await plain.close();

const issues = [{ path: "/id", message: "is taken" }];
const refusal = new HookError("Rejected", "No.", { hook: "order.get", plugin: "reader", issues, cause: 1 });
same([refusal.hook, refusal.plugin, refusal.issues, refusal.cause], ["order.get", "reader", issues, 1]);
same(refusal.toJSON(), { code: "Rejected", message: "No.", issues });
