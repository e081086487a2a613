import { AsyncLocalStorage } from "node:async_hooks";
import { expect, test } from "vitest";
import { failureOf, labHost, never, plugin, throwing } from "../support/lab.js";
import { policy, verdict } from "../support/plugins.js";

test("around wraps each handler's run, and is told whose it is", async () => {
  const current = new AsyncLocalStorage();
  const seen = [];
  const note = (n, ctx) => (seen.push([current.getStore(), ctx.dispatchId]), n + 1);
  const plugins = ["a", "b"].map((id) => plugin(id, { "lab.filter": note }));
  const host = await labHost({ plugins, around: (run, next) => current.run(run, next) });
  expect(await host.invoke("lab.filter", 0, { tenant: "acme", correlationId: "c1" })).toBe(2);
  const about = { hook: "lab.filter", tenant: "acme", correlationId: "c1", dispatchId: seen[0][1] };
  expect(seen.map(([run]) => run)).toEqual([
    { ...about, plugin: "a" },
    { ...about, plugin: "b" },
  ]);
});

test.each([
  ["forgets to return", (_, next) => void next(), () => false, "denied"],
  ["swallows an error", (_, next) => next().catch(() => {}), throwing(new Error("Broken.")), "HandlerError"],
  ["never calls next", () => {}, () => false, "HandlerError"],
  ["throws", throwing(new Error("Broken.")), () => true, "HandlerError"],
  ["answers itself", () => false, () => true, "denied"],
])("an around that %s does not open a gate", async (_, around, handler, expected) => {
  expect(await verdict(await labHost({ around, plugins: [policy({ "lab.gate": handler })] }))).toBe(expected);
});

test("around sees the timeout of a handler that hangs", async () => {
  const ends = [];
  const around = (_, next) => next().catch(({ code }) => void ends.push(code));
  const host = await labHost({ around, handlers: { "lab.gate": { handler: never, timeout: 5 } } });
  expect((await failureOf(host.invoke("lab.gate", {}))).code).toBe("HandlerTimeout");
  await expect.poll(() => ends).toEqual(["HandlerTimeout"]);
});

test("a wrapped filter can still be removed", async () => {
  const { hooks } = (await labHost({ around: (_, next) => next() })).client();
  const filter = (n) => n + 1;
  await hooks.addFilter("lab.filter", filter);
  expect(await hooks.removeFilter("lab.filter", filter)).toBe(true);
});
