import { createConsoleHandler } from "hookspec/console";
import { createTestContext, createTestHost } from "hookspec/testing";
import { expect, onTestFinished, test } from "vitest";
import { generatedProject } from "../support/project.js";

const project = await generatedProject(
  `hookspec: 1
info: { name: blog, version: 1.0.0 }
hooks:
  probe: { kind: first, description: A., input: string, output: any }
  posts.get:
    kind: call
    service: true
    description: B.
    input: { fields: { id: string, locale?: string } }
    output: { fields: { title: string } }
    examples: [{ input: { id: a }, output: { title: First } }, { input: { id: b }, output: { title: Second } }]
  posts.touch: { kind: call, service: true, description: C. }
  posts.count: { kind: call, service: true, description: D., output: integer, permissions: { handle: [] } }
`,
  { outputs: ["code", "catalog"] },
);
const { catalog } = await project.import("generated/server.ts");
const examples = project.path("generated/catalog.json");

async function hostWith(options, hooks = {}) {
  const probe = (id, ctx) => ctx.posts.get({ id, locale: "en" });
  const host = await createTestHost(catalog, { id: "a", version: "1", hooks: { probe, ...hooks } }, options);
  onTestFinished(() => host.close());
  return host;
}

test.for([
  ["path", examples],
  ["contents", JSON.parse(project.read("generated/catalog.json"))],
])("a catalog.json's %s answers a service with the example that fits, or the first", async ([, examples]) => {
  const host = await hostWith({ examples });
  expect([await host.invoke("probe", "b"), await host.invoke("probe", "z")]).toEqual([
    { title: "Second" },
    { title: "First" },
  ]);
  expect(host.fired[0]).toMatchObject({ hook: "posts.get", input: { id: "b" } });
});

test("a handler of the test or of the plugin wins", async () => {
  const host = await hostWith(
    { examples, handlers: { "posts.get": () => ({ title: "Own" }) } },
    { "posts.count": () => 3 },
  );
  expect([await host.invoke("probe", "a"), await host.invoke("posts.count")]).toEqual([{ title: "Own" }, 3]);
});

test("a call without an output needs no example, and any other says that it lacks one", async () => {
  const ctx = await createTestContext(catalog, { examples });
  expect(await ctx.posts.touch()).toBeUndefined();
  await expect(ctx.posts.count()).rejects.toThrow("posts.count has no example with an output");
});

test("what is no catalog.json is refused", async () => {
  await expect(hostWith({ examples: catalog })).rejects.toThrow("must be a catalog.json");
});

test("an ordinary console fires no hook", async () => {
  const handler = createConsoleHandler(await hostWith({ examples }), { authorize: () => "*" });
  const body = JSON.stringify({ hook: "probe", input: '"a"' });
  const init = { method: "POST", body, headers: { "content-type": "application/json" } };
  expect((await handler(new Request("http://localhost/api/firing.run?tenant=default", init))).status).toBe(
    404,
  );
});
