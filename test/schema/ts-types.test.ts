import { beforeAll, expect, test } from "vitest";
import { createProject } from "../support/project.js";

const catalog = `hookspec: 1
info: { name: app, version: 1.0.0 }
schemas:
  App:
    tsType: import("../../src/app.js").App
  Start:
    fields:
      app: App
      name: { type: string, minLength: 1 }
      port?: { type: integer, default: 80 }
      extras?: { type: "App[]", uniqueItems: true }
      parent?: App | null
      done?: { tsType: "(error?: Error) => void" }
      source?:
        anyOf:
          - fields: { body: { tsType: Uint8Array }, length: integer }
          - fields: { body: string }
hooks:
  app:starting: { kind: filter, description: d, trusted: true, applyDefaults: true, errorPolicy: continue, input: Start }
  app:ready: { kind: action, description: d, trusted: true, input: App, examples: [{ input: dummy }] }
  app:routes: { kind: collect, description: d, trusted: true, dedupeBy: path, output: { fields: { path: string, app: App } } }
  app:job: { kind: task, description: d, trusted: true, input: App }
  app:open: { kind: call, description: d, input: string }
`;

let project, server;
beforeAll(async () => {
  project = createProject({
    "spec/deep/hooks.yaml": catalog,
    "hookspec.config.yaml":
      "out: build/hooks\noutputs: [code, schemas, catalog, openapi, mcp, docs, python, rust]\n",
    "src/app.ts": "export class App { listen(): void {} }",
  });
  await project.generate();
  server = await project.import("build/hooks/server.ts");
});

/** Throws if anything looks into it. */
const untouchable = () => new Proxy({}, new Proxy({}, { get: () => expect.unreachable("It was read.") }));

test("a value is passed by reference, unread, even where the rest is copied", async () => {
  const host = await server.createHost({ logger: { debug() {}, info() {}, warn() {}, error() {} } });
  const [app, other, done] = [untouchable(), untouchable(), () => {}];
  host.on("app:starting", (start) => {
    start.extras.length = 0;
    throw new Error("This leaves no trace.");
  });
  host.on("app:starting", (start) => ({ ...start, name: "changed" }));
  const result = await host.invoke("app:starting", {
    app,
    name: "a",
    extras: [app, other],
    parent: other,
    done,
  });
  expect([result.app === app, result.extras[1] === other, result.parent === other]).toEqual([
    true,
    true,
    true,
  ]);
  expect([result.name, result.port, result.done]).toEqual(["changed", 80, done]);

  const [map, seen] = [new Map(), []];
  host.on("app:ready", (given) => void seen.push(given));
  await host.invoke("app:ready", map);
  expect(seen[0]).toBe(map);
  for (const each of [new Set(), map]) host.on("app:routes", () => [{ path: "/", app: each }]);
  expect((await host.invoke("app:routes")).map((route) => route.app === map)).toEqual([true]);
  await host.close();
});

test("what is around it is checked as usual", async () => {
  const host = await server.createHost({});
  const start = (more) => host.invoke("app:starting", { app: new Map(), name: "a", ...more });
  await expect(start({ name: "" })).rejects.toThrow("name must");
  await expect(start({ app: undefined })).rejects.toThrow("app is required");
  await expect(start({ stray: new Map() })).rejects.toThrow("stray must be JSON, not a Map");
  await expect(start({ source: { body: 1 } })).rejects.toThrow("source");
  for (const source of [{ body: "text" }, { body: new Uint8Array(1), length: 1 }])
    expect((await start({ source })).source).toEqual(source);

  class Start {
    app = new Map();
    #name = "from a getter";
    get name() {
      return this.#name;
    }
  }
  expect((await host.invoke("app:starting", new Start())).name).toBe("from a getter");
  await host.close();

  const { schemas } = await project.import("build/hooks/schemas.ts");
  const issues = (name) => schemas.Start["~standard"].validate({ app: new Map(), name }).issues?.length;
  expect([issues("a"), issues("")]).toEqual([undefined, 1]);
});

test("it cannot be scheduled", async () => {
  const hooks = { "app:job": () => {} };
  const setup = (ctx) => void (context = ctx);
  let context;
  const host = await server.createHost({
    plugins: [{ id: "p", version: "1.0.0", hooks: { ...hooks, "app:ready": (_, ctx) => setup(ctx) } }],
  });
  await host.invoke("app:ready", {});
  await expect(
    context.cron.schedule("later", { schedule: "0 0 * * *", hook: "app:job", data: {} }),
  ).rejects.toThrow("app:job has a tsType");
  await host.close();
});

test("it has its type, from a path that starts at the catalog's file, also through catalog.json", async () => {
  project.write({
    "use.ts": `import { createHost } from "./sdk/server.js";
import type { HookInput } from "./build/hooks/types.js";
import { App } from "./src/app.js";
const host = await createHost({ handlers: { "app:ready": (app) => app.listen() } });
await host.client().app.starting({ app: new App(), name: "a", parent: null, done: (error) => error?.message });
// @ts-expect-error
export const wrong: HookInput<"app:ready"> = "text";
`,
  });
  expect((await project.generate({ spec: "build/hooks/catalog.json", out: "sdk" })).diagnostics).toEqual([]);
  expect(await project.tsc()).toEqual([]);
  expect(project.read("sdk/fingerprints/index.ts")).toBe(project.read("build/hooks/fingerprints/index.ts"));
  const { stdout } = await project.cli(["diff", "build/hooks/catalog.json", "spec"]);
  expect(stdout).not.toContain("app:");
});

test("the docs have its hook, and the outputs for other languages do not", () => {
  const files = Object.entries(project.snapshot("build/hooks"));
  const mentioning = (text) =>
    new Set(files.filter(([, content]) => content.includes(text)).map(([path]) => path.split("/")[0]));
  for (const output of ["python", "rust", "openapi.json", "mcp.json"]) {
    expect(mentioning("app:ready")).not.toContain(output);
    expect(mentioning(output === "mcp.json" ? "app.open" : "app:open")).toContain(output);
  }
  expect(project.read("build/hooks/docs/app.md")).not.toContain('ready("dummy")');
  expect(mentioning("Uint8Array")).toContain("docs");
});
