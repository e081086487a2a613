import { createTestContext, createTestHost } from "hookspec/testing";
import { expect, test } from "vitest";
import { catalog, plugin } from "../support/lab.js";

async function announce(n, ctx) {
  const { title } = await ctx.client.notes.get({ id: "n1" });
  await ctx.client.hooks.doAction("lab.action", { title });
  await ctx.kv.set("last", title);
  ctx.log.info("Announced.");
  return n + 1;
}
const handlers = { "notes.get": async (_, ctx) => (await ctx.client.lab.other({}), { title: "Hello" }) };
const fired = [
  { hook: "notes.get", input: { id: "n1" }, tenant: "t" },
  { hook: "lab.action", input: { title: "Hello" }, tenant: "t" },
];

test("a test host records what its plugin fires and logs, under the plugin's real permissions", async () => {
  const announcer = plugin(
    "announcer",
    { "lab.filter": announce },
    { capabilities: ["notes:read"], calls: ["notes.get"] },
  );
  const host = await createTestHost(catalog, announcer, { handlers });
  expect(await host.invoke("lab.filter", 1, { tenant: "t" })).toBe(2);
  expect(host.fired).toEqual(fired);
  expect(host.logs).toMatchObject([
    { level: "info", message: "Announced.", fields: { plugin: "announcer" } },
  ]);

  const strict = await createTestHost(catalog, { ...announcer, calls: [] }, { handlers });
  await expect(strict.invoke("lab.filter", 1)).rejects.toThrow(/allowlist/);
});

test("a test context lets a handler be called as a plain function", async () => {
  const ctx = await createTestContext(catalog, {
    handlers,
    tenant: "t",
    hook: "lab.filter",
    metadata: { a: 1 },
  });
  expect(await announce(1, ctx)).toBe(2);
  expect(ctx).toMatchObject({
    fired,
    logs: [{ message: "Announced." }],
    hook: "lab.filter",
    metadata: { a: 1 },
  });
  expect(await ctx.kv.get("last")).toBe("Hello");
});
