// Runs every kind of hook, and every validator helper, through the generated code.
import { deepStrictEqual as same, rejects } from "node:assert";
import { httpTransport } from "hookspec/client";
import { createHttpHandler } from "hookspec/http";
import { createHooksProxy } from "./generated/client.js";
import { catalog, createHost, definePlugin, describeManifest, unimplemented } from "./generated/server.js";
import { until } from "./shop.js";

const seen: string[] = [];
const plugin = definePlugin({
  id: "rules",
  version: "1.0.0",
  capabilities: ["extend"],
  hooks: {
    "order.seen": ({ id }) => void seen.push(id),
    "order.price": ({ total }) => total * 2,
    "order.allow": ({ id }) => id !== "stolen",
    "order.related": () => [{ id: "b" }, { id: "b" }, { id: "c" }],
    "mail.send": () => "sent",
  },
});
const host = await createHost({
  plugins: [plugin],
  logger: { ...console, warn() {} },
  handlers: {
    ...unimplemented,
    "order.get": (order) => order,
    "sample.check"() {},
    "order.route": () => "north",
  },
});

const order = { id: "a" };
same(await host.invoke("order.get", order), order);
same(await host.invoke("order.price", { total: 2 }), { cancelled: false, value: 4 });
same((await host.invoke("order.allow", order)).allow, true);
same((await host.invoke("order.allow", { id: "stolen" })).allow, false);
same(await host.invoke("order.route", order), "north");
same(await host.invoke("order.related"), [{ id: "b" }, { id: "c" }]);
same(await host.invoke("mail.send"), "sent");
await rejects(host.invoke("editor.read", order), { code: "TargetNotAvailable" });
await host.invoke("order.seen", order);
await until(() => seen.length > 0);
same(seen, ["a"]);
same(JSON.stringify(describeManifest(plugin)).includes("Handle hooks."), true);
same(
  (await catalog.tools?.())?.some(({ hook }) => hook === "order.get"),
  true,
);

const samples: Record<string, [valid: unknown, invalid: unknown]> = {
  email: ["a@example.com", "a"],
  count: [1, 2 ** 31],
  step: [0.3, 0.35],
  unique: [
    [{ a: 1 }, { a: 2 }],
    [{ a: 1 }, { a: 1 }],
  ],
  fixed: [{ a: [1] }, { a: [2] }],
  tree: [{ children: [{ name: "ab" }] }, { children: [{ name: "🙂" }] }],
  either: [[1], { a: 1 }],
};
const check = (value: object) => host.invoke("sample.check", value);
for (const [field, [valid, invalid]] of Object.entries(samples)) {
  await check({ [field]: valid });
  await rejects(check({ [field]: invalid }), { code: "InvalidParams", message: new RegExp(field) });
}
await rejects(check({}), { code: "InvalidParams" });
await rejects(check({ muchTooLong: 1 }), { code: "InvalidParams", message: /muchTooLong/ });

const caller = {
  id: "reader",
  apiVersion: 1,
  capabilities: ["read"],
  hooks: { calls: ["order.get"] },
} as const;
const handle = createHttpHandler(host, { authenticate: () => caller });
const remote = createHooksProxy(
  httpTransport({ url: "http://localhost", fetch: async (url, init) => handle(new Request(url, init)) }),
);
same(await remote.order.get(order), order);
same(await host.client({ caller }).order.get(order), order);
await host.close();
