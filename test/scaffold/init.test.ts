import { join } from "node:path";
import { expect, test } from "vitest";
import { createProject, repository } from "../support/project.js";

const tsx = join(repository, "node_modules/tsx/dist/cli.mjs");
// As npm 11 leaves it.
const installed = { "package.json": { type: "commonjs", dependencies: { hookspec: "file:hookspec.tgz" } } };

test("a new project generates, compiles and runs, and a second init changes nothing", async () => {
  const project = createProject(installed);
  const { code, stdout } = await project.cli(["init"]);
  expect(code).toBe(0);
  expect(stdout).toContain("Next:\n  npm install\n  npm start\n");
  expect(JSON.parse(project.read("package.json"))).toMatchObject({
    type: "module",
    scripts: { codegen: "hookspec generate", start: "hookspec generate && tsx src/host.ts" },
    dependencies: { hookspec: "file:hookspec.tgz" },
    devDependencies: { tsx: expect.any(String) },
  });
  const schema = /^# yaml-language-server: \$schema=(.+)/.exec(project.read("spec/hooks.yaml"))![1];
  expect(project.exists(join("spec", schema))).toBe(true);

  expect(await project.generate({ outputs: ["code", "catalog"] })).toMatchObject({
    ok: true,
    diagnostics: [],
  });
  const kinds = JSON.parse(project.read("generated/catalog.json")).hooks.map(
    ({ kind }: { kind: string }) => kind,
  );
  expect(new Set(kinds)).toEqual(new Set(["call", "action", "filter", "gate", "task"]));
  expect(await project.tsc()).toEqual([]);
  const run = await project.node([tsx, "src/host.ts"]);
  expect(run).toMatchObject({ code: 0, stderr: "" });
  expect(run.stdout).toMatch(/'Hello, hooks'.*Hello, hooks \(2 words\).*The home page stays/s);

  const before = project.snapshot();
  expect((await project.cli(["init"])).code).toBe(0);
  expect(project.snapshot()).toEqual(before);
});

test("an existing project keeps its files, scripts, indentation and module type", async () => {
  const manifest = {
    name: "a: b",
    scripts: { codegen: "make", start: "node index.js" },
    devDependencies: { hookspec: "1", tsx: "1" },
  };
  const own = { "index.js": "require('x');", "tsconfig.json": "{}" };
  const project = createProject({ ...own, "package.json": JSON.stringify(manifest, null, "\t") });
  const { stdout } = await project.cli(["init"]);
  expect(stdout).toContain("npx hookspec generate\n  npx tsx src/host.ts");
  expect(project.snapshot()).toMatchObject(own);
  expect(project.read("package.json")).toContain('\n\t"name"');
  const devDependencies = expect.objectContaining(manifest.devDependencies);
  expect(JSON.parse(project.read("package.json"))).toEqual({ ...manifest, devDependencies });
  await project.generate({ outputs: ["code"] });
  expect((await project.node([tsx, "src/host.ts"])).stdout).toContain("2 words");
});

test("a configuration file in CommonJS keeps the module type", async () => {
  const project = createProject({ ...installed, ".eslintrc.js": "module.exports = {};" });
  await project.cli(["init"]);
  expect(JSON.parse(project.read("package.json")).type).toBe("commonjs");
});

test("a project that has a catalog gets only its script", async () => {
  const project = createProject({
    "app/hookspec.config.yaml": "spec: api.yaml",
    "app/api.yaml": "hookspec: 1",
  });
  const { stdout } = await project.cli(["init", "app"]);
  expect(stdout).toContain("cd app\n  npm run codegen");
  expect(Object.keys(project.snapshot("app"))).toEqual(["api.yaml", "hookspec.config.yaml", "package.json"]);
});

test("a broken package.json stops it before anything is written", async () => {
  const project = createProject({ "package.json": "{" });
  const { code, stderr } = await project.cli(["init"]);
  expect(code).toBe(1);
  expect(stderr).toContain("bad-package-json");
  expect(project.snapshot()).toEqual({ "package.json": "{" });
});
