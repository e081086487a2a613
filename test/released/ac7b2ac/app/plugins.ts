// A plugin's manifest, its life in a tenant, and each field of ctx. Then the helpers that test and find plugins.
import { deepStrictEqual as same, ok, rejects } from "node:assert";
import { mkdirSync, writeFileSync } from "node:fs";
import { discoverPlugins } from "hookspec/node";
import type { PluginDefinition, Query } from "hookspec/runtime";
import { createTestContext, createTestHost, type Fired, type Logged } from "hookspec/testing";
import { catalog, createHost, definePlugin, describeManifest, type Types } from "./generated/server.js";
import { listen } from "./loopback.js";
import { acme, quiet, until } from "./shop.js";

const server = await listen((request, response) => response.end(request.method));
const events: unknown[] = [];

const plugin = definePlugin({
  id: "@acme/full",
  version: "1.2.3",
  description: "Uses all of ctx.",
  capabilities: ["read"],
  calls: ["order.get"],
  allowedHosts: [new URL(server.url).host],
  hooks: {
    "plugin:install": () => events.push("install"),
    "plugin:activate": () => events.push("activate"),
    "plugin:deactivate": () => events.push("deactivate"),
    "plugin:uninstall": ({ deleteData }) => events.push("uninstall", deleteData),
    "@acme/full.done": (input) => events.push(input),
    "@acme/full.label": { kind: "filter", handler: (label) => `${String(label)}1` },

    async "state.save"(_, ctx) {
      const { hook, plugin, tenant, caller, correlationId, causationId, metadata, signal } = ctx;
      same([hook, plugin.id, plugin.version, tenant.id], ["state.save", "@acme/full", "1.2.3", "acme"]);
      same([caller, correlationId, causationId, signal.aborted], [undefined, "c1", undefined, false]);
      same(metadata, { by: "test" });
      same(new Date(ctx.timestamp).toISOString(), ctx.timestamp);
      ok(ctx.idempotencyKey.length > 0);
      same(await ctx.client.order.get({ id: "a" }), { id: `@acme/full c1 ${ctx.dispatchId}` });
      same(await (await ctx.http.fetch(server.url, { method: "PUT" })).text(), "PUT");

      ctx.log.debug("One.");
      ctx.log.info("Two.", { n: 2 });
      ctx.log.warn({ n: 3 }, "Three.");
      ctx.log.error(new Error("Failed."), "Four.");

      for (const values of [ctx.kv, ctx.settings]) {
        for (const key of ["a/1", "a/2", "b"]) await values.set(key, key.length);
        same([await values.delete("a/2"), await values.delete("a/2")], [true, false]);
        same((await values.get<number>("b"))?.toFixed(1), "1.0");
        same(await values.list<number>("a/"), [{ key: "a/1", value: 3 }]);
      }

      type Box = { size: number; open: boolean };
      const boxes = ctx.storage.collection<Box>("boxes");
      for (const size of [1, 2, 3]) await boxes.put(`box${size}`, { size, open: size !== 2 });
      const { items, cursor = "" } = await boxes.query({ where: { open: true }, limit: 1 });
      const next = await boxes.query({ where: { open: true }, limit: 1, cursor } satisfies Query<Box>);
      same(
        [...items, ...next.items].map(({ id, value }) => [id, value.size]),
        [
          ["box1", 1],
          ["box3", 3],
        ],
      );
      same([await boxes.delete("box1"), await boxes.get("box1")], [true, undefined]);
    },
  },
  async setup(api) {
    api.log.info(`Setting up ${api.plugin.id} ${api.plugin.version}.`);
    api.on("@acme/full.label", (label) => `${String(label)}2`, { kind: "filter", priority: 20 });
    const remove = api.on("order.allow", () => false);
    remove();
  },
} satisfies PluginDefinition<Types, "read">);

const manifest = describeManifest(plugin);
same(manifest.capabilities, [{ name: "read", description: "Read orders." }]);
same([manifest.calls.map(({ name }) => name), manifest.allowedHosts], [["order.get"], plugin.allowedHosts]);
ok(manifest.handles.some(({ name }) => name === "state.save"));
const asking = describeManifest({
  id: "a",
  apiVersion: 1,
  capabilities: ["fly"],
  hooks: { calls: ["order.get"] },
});
same(
  [asking.unknown.capabilities, asking.missing],
  [["fly"], [{ capability: "read", neededBy: ["order.get"] }]],
);

const host = await createTestHost(catalog, plugin, {
  autoEnable: false,
  handlers: {
    "order.get": (_, ctx) => ({ id: `${ctx.caller?.id} ${ctx.correlationId} ${ctx.causationId}` }),
  },
});
const status = async () => (await host.plugins.list(acme)).map((each) => each.status).join();
await host.plugins.install(plugin.id, acme);
same(await status(), "installed");
await host.plugins.enable(plugin.id, acme);
same(
  (await host.plugins.list(acme)).map((each) => [
    each.id,
    each.version,
    each.description,
    each.status,
    each.error,
  ]),
  [["@acme/full", "1.2.3", "Uses all of ctx.", "enabled", undefined]],
);
same(events.splice(0), ["install", "activate"]);

await host.invoke("state.save", undefined, {
  ...acme,
  plugin: plugin.id,
  correlationId: "c1",
  metadata: { by: "test" },
});
same(host.fired, [{ hook: "order.get", input: { id: "a" }, tenant: "acme" }] satisfies Fired[]);
same(
  host.logs.map(({ level, message, fields }: Logged) => [level, message, fields["n"]]),
  [
    ["info", "Setting up @acme/full 1.2.3.", undefined],
    ["debug", "One.", undefined],
    ["info", "Two.", 2],
    ["warn", "Three.", 3],
    ["error", "Four.", undefined],
  ],
);

const client = host.client(acme);
same(await client.order.allow({ id: "a" }), { allow: true });
same(await client.hooks.applyFilter("@acme/full.label", "a"), "a12");
await client.hooks.doAction("@acme/full.done", "done");
await until(() => events.includes("done"));

const settings = host.plugins.settings(plugin.id, acme);
same(await settings.get("b"), 1);
await host.plugins.disable(plugin.id, acme);
same(await status(), "disabled");
await host.plugins.uninstall(plugin.id, { ...acme, deleteData: true });
same([await status(), await settings.list()], ["uninstalled", []]);
same(events, ["done", "deactivate", "uninstall", true]);
await host.close();

const ctx = await createTestContext(catalog, {
  plugin: { id: "limited", version: "1.0.0", capabilities: ["read"], calls: ["order.get"] },
  hook: "order.paid",
  tenant: "acme",
  correlationId: "c2",
  metadata: { by: "test" },
  handlers: { "order.get": (order) => order },
});
same([ctx.plugin.id, ctx.hook, ctx.tenant.id, ctx.correlationId], ["limited", "order.paid", "acme", "c2"]);
same(await ctx.client.order.get({ id: String(ctx.metadata["by"]) }), { id: "test" });
ctx.log.info("Logged.");
same([ctx.fired.length, ctx.logs.length], [1, 1]);
await rejects(ctx.http.fetch(server.url), { code: "PermissionDenied" });
same((await createTestContext(catalog)).plugin.id, "test");
server.close();

const folder = "site/node_modules/router";
mkdirSync(folder, { recursive: true });
writeFileSync("site/package.json", JSON.stringify({ dependencies: { router: "1.0.0" } }));
writeFileSync(
  `${folder}/package.json`,
  JSON.stringify({ type: "module", hookspec: { plugin: "./plugin.js" } }),
);
writeFileSync(
  `${folder}/plugin.js`,
  `export default { id: "router", version: "1", hooks: { "order.route": () => "south" } };`,
);
const [router] = await discoverPlugins({ cwd: "site" });
ok(router);
same(await discoverPlugins(), []);

const running = await createHost({ logger: quiet });
await rejects(running.plugins.register({ ...router, id: "far", remote: true }), { code: "InvalidPlugin" });
await running.plugins.register(router);
same(await running.invoke("order.route", { id: "a" }), "south");
await running.close();
