import { lint } from "hookspec";
import { expect, test } from "vitest";
import { blog } from "./support/catalogs.js";
import { createProject } from "./support/project.js";

const configured = (config: string, files = {}) =>
  createProject({ ...blog, "hookspec.config.yaml": config, ...files });
const moved = Object.fromEntries(
  Object.entries(blog).map(([path, text]) => [path.replace("spec", "api"), text]),
);

test("paths are relative to the configuration, which is found from a folder below it", async () => {
  const config = "{ spec: api, out: src/hooks, outputs: [mcp, catalog] }";
  const project = createProject({ ...moved, "hookspec.config.yaml": config, "src/app.ts": "" });
  await project.generate({ cwd: project.path("src") });
  const files = Object.keys(project.snapshot("src/hooks"));
  expect(files).toEqual([".hookspec-files", "catalog.json", "mcp.json", "mcp.portable.json"]);
});

test("the search stops at the package's own folder", async () => {
  const project = configured("nonsense: true", {
    "inner/package.json": {},
    "inner/spec/all.yaml": blog["spec/catalog.yaml"],
  });
  expect(await lint({ cwd: project.path("inner") })).toMatchObject({ ok: true });
});

test("options win over the file", async () => {
  const project = configured("{ spec: missing, out: unused, outputs: [docs] }");
  const { created } = await project.generate({ spec: "spec", out: "used", outputs: ["catalog"] });
  expect(created).toEqual(["catalog.json"]);
  expect([project.exists("used"), project.exists("unused")]).toEqual([true, false]);
});

test("an output that is no longer chosen is removed", async () => {
  const project = configured("outputs: [docs, catalog]");
  await project.generate();
  project.write({ "hookspec.config.yaml": "outputs: [catalog]" });
  await project.generate();
  expect(project.exists("generated/docs")).toBe(false);
});

test.each([
  [".ts", '"./types.ts"'],
  ["none", '"./types"'],
])("importExtension: %s ends every relative import", async (extension, specifier) => {
  const project = configured(`{ outputs: [code], importExtension: ${extension} }`);
  await project.generate();
  const code = Object.values(project.snapshot("generated")).join("\n");
  expect(code).toContain(specifier);
  expect(code).not.toMatch(/["']\.\.?\/[^"']*\.js["']/);
});

test("a template replaces its namesake", async () => {
  const project = configured("{ outputs: [docs], templates: own }", {
    "own/hook.hbs": "About {{name}}.\r\n",
  });
  await project.generate();
  expect(project.read("generated/docs/posts.md")).toContain("About posts.get.\n");
});

test("a broken template is named once, and nothing is written", async () => {
  const project = configured("{ outputs: [docs], templates: own }", { "own/hook.hbs": "{{#if name}}" });
  const { diagnostics } = await project.generate();
  expect(diagnostics).toMatchObject([{ message: expect.stringContaining("hook.hbs") }]);
  expect(project.exists("generated")).toBe(false);
});

test("firedAt makes the docs say where each hook is fired, and follows the code", async () => {
  const app = `import type { Host } from "../generated/server.js";
export const join = (host: Host) => host.invoke("users.joined", {});\n`;
  const project = configured("firedAt: true", { "src/app.ts": app });
  expect(await project.generate()).toMatchObject({ ok: true });
  expect(project.read("generated/docs/README.md")).toContain("src/app.ts:2");
  project.write({ "src/app.ts": `\n${app}` });
  const { updated } = await project.generate();
  expect(updated).toEqual(["docs/README.md", "docs/index.html", "docs/llms-full.txt", "docs/users.md"]);
  expect(project.read("generated/docs/README.md")).toContain("src/app.ts:3");
});

test("every mistake in the file is located, in one run", async () => {
  const config = [
    "ouput: here",
    "spec: 3",
    "outputs: [code, opnapi]",
    "importExtension: js",
    "firedAt: yes",
    "tsconfig: missing.json",
    "templates: own",
    "x-note: free",
  ];
  const project = configured(config.join("\n"), { "own/hooks.hbs": "" });
  expect((await project.generate()).diagnostics).toMatchObject([
    { code: "config-key", line: 1, column: 1, file: project.path("hookspec.config.yaml") },
    { code: "config-value", line: 2, column: 7, message: '"spec" must be a path.' },
    { code: "config-value", line: 3, column: 17, help: 'Did you mean "openapi"?' },
    { code: "config-value", line: 4, column: 18 },
    { code: "config-value", line: 5, column: 10 },
    { code: "config-value", line: 6, column: 11 },
    { code: "unknown-template", file: project.path("own/hooks.hbs"), help: 'Did you mean "hook"?' },
  ]);
});

test.each([
  ["", []],
  ["- spec", ["config-value"]],
  ["out: [", ["syntax"]],
  ["out: a\nout: b", ["duplicate-key"]],
  ["constructor: a", ["config-key"]],
])("the configuration %j gives %j", async (config, codes) => {
  const { diagnostics } = await lint({ cwd: configured(config).root });
  expect(diagnostics.map(({ code }) => code)).toEqual(codes);
});

test.each([
  ["generate"],
  ["lint"],
  ["diff", "spec"],
  ["usage"],
  ["mock", "--port", "0"],
  ["scaffold", "handlers", "h.ts"],
])("%s reads the configuration", async (...args) => {
  const { code, stderr } = await configured("spek: api").cli(args);
  expect(stderr).toContain("hookspec.config.yaml:1:1: error config-key");
  expect(code).toBe(1);
});
