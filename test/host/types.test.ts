import { expect, test } from "vitest";
import { project } from "../support/lab.js";

// Each @ts-expect-error fails the compilation if the line below it is accepted.
const usage = `
import type { Service } from "hookspec/runtime";
import { createTestHost } from "hookspec/testing";
import { catalog, createHost, definePlugin } from "./generated/server.js";
import type { Note } from "./generated/types.js";

type Same<A, B> = (<X>() => X extends A ? 1 : 2) extends <X>() => X extends B ? 1 : 2 ? true : false;
declare function exactly<Expected>(): <Actual>(value: Actual, ...same: Same<Actual, Expected> extends true ? [] : [never]) => void;

declare module "./generated/server.js" {
  interface Services {
    notes: Service<{ count(): number }, "notes:read">;
    site: Service<{ name: string }>;
  }
}

const host = await createHost({
  handlers: { "notes.get": async ({ id }, ctx) => ({ title: id + ctx.notes.count() }) },
  services: {
    notes: { capability: "notes:read", create: () => ({ count: () => 1 }) },
    site: { create: (ctx) => ({ name: ctx.tenant.id }) },
  },
});
const client = host.client({ tenant: "t" });

exactly<Note>()(await client.notes.get({ id: "1" }));
exactly<Note[]>()(await host.invoke("notes.listRecent"));
exactly<void>()(await client.hooks.doAction("lab.action", 1));
exactly<number>()(await client.hooks.applyFilter("lab.filter", 1));
exactly<Note>()(await client.lab.field({ note: { title: "a" } }));
exactly<number | string | boolean | undefined>()(await client.lab.first(1));
exactly<number | undefined>()((await client.lab.collect(1))[0]?.n);
exactly<string>()(await client.lab.provider(1));
exactly<string>()(await host.invoke("lab.task", 1, { plugin: "p" }));
exactly<string | undefined>()((await client.lab.gate(1)).blockedBy);
const outcome = await client.lab.cancellable(1);
if (outcome.cancelled) exactly<string>()(outcome.by);
else exactly<number>()(outcome.value);

const good = definePlugin({
  id: "good",
  version: "1.0.0",
  capabilities: ["notes:read"],
  calls: ["notes.get", "editor.*"],
  hooks: {
    "notes.count": (_, ctx) => ctx.notes.count() + ctx.site.name.length,
    "lab.action": () => [1].push(2),
    "lab.filter": { priority: 1, handler: (n) => (n > 1 ? n : undefined) },
    "lab.strict": async (n) => n,
    "lab.cancellable": (n) => n > 1 && n,
    "lab.field": ({ note }) => ({ ...note, tags: [] }),
    "lab.gate": async (input) => (input ? { allow: false, reason: "No." } : undefined),
    "lab.first": (input) => (input ? 0 : null),
    "lab.collect": (input) => (input ? [{ n: 1 }] : undefined),
    "lab.provider": { exclusive: true, handler: () => "x" },
    "lab.task": async (_, ctx) => (await ctx.client.notes.get({ id: "1" })).title,
    "@acme/sync.started": (input, ctx) => [exactly<unknown>()(input), ctx.notes.count()],
    "@acme/sync.label": { kind: "filter", handler: (label) => exactly<unknown>()(label) },
    "plugin.uninstall": ({ deleteData }) => exactly<boolean>()(deleteData),
  },
  setup(api) {
    api.on("lab.filter", (n, ctx) => n + ctx.notes.count());
    api.on("@acme/sync.complete", (input) => exactly<unknown>()(input));
  },
});
exactly<Note>()(await (await createTestHost(catalog, good)).invoke("notes.get", { id: "1" }));
host.on("lab.cancellable", () => false);
await client.hooks.addFilter("lab.cancellable", () => false);
host.claim({ resource: "r" }, { "editor.read": ({ resource }) => resource });
const manifest = { id: "applet", apiVersion: 1, capabilities: ["notes:read"], hooks: { calls: ["*"] }, tenants: ["t"] };
host.client({ caller: manifest });

// @ts-expect-error a call's result
host.on("notes.get", () => ({ title: 1 }));
// @ts-expect-error an action's input
host.on("plugin.uninstall", ({ deleteDate }) => deleteDate);
// @ts-expect-error a filter gives its value, not its input
host.on("lab.field", (input) => input);
// @ts-expect-error a strict filter must give a value
host.on("lab.strict", () => {});
// @ts-expect-error only a cancellable filter may cancel
host.on("lab.filter", () => false);
// @ts-expect-error a gate's verdict
host.on("lab.gate", () => "no");
// @ts-expect-error a first's answer
host.on("lab.first", () => []);
// @ts-expect-error a collect gives a list
host.on("lab.collect", () => ({ n: 1 }));
// @ts-expect-error a provider must answer
host.on("lab.provider", () => {});
// @ts-expect-error a task's result
host.on("lab.task", () => 1);
// @ts-expect-error a typo is not an open hook
host.on("lab.actoin", () => {});
// @ts-expect-error nor is it among a plugin's hooks
definePlugin({ id: "p", version: "1", hooks: { "lab.actoin": () => {} } });
// @ts-expect-error nor is it when fired
await client.hooks.doAction("lab.actoin", 1);
// @ts-expect-error a filter is not an action
await client.hooks.doAction("lab.filter", 1);
// @ts-expect-error only a provider is selected
await host.providers.select("lab.gate", "p");
// @ts-expect-error the host alone handles this call
definePlugin({ id: "p", version: "1", hooks: { "notes.purge": () => {} } });
// @ts-expect-error an allowlist names calls
definePlugin({ id: "p", version: "1", calls: ["notes.gett"] });
// @ts-expect-error a service may be absent without its capability
definePlugin({ id: "p", version: "1", hooks: { "notes.count": (_, ctx) => ctx.notes.count() } });
`;

test("each kind's handler and result are typed exactly", async () => {
  project.write({ "usage.ts": usage });
  expect(await project.tsc()).toEqual([]);
});
