import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { init } from "../../generator/commands/scaffold/init/init.js";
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

const using = (...names: string[]) => ({
  "package.json": { dependencies: Object.fromEntries(names.map((name) => [name, "1"])) },
});
const compiling = (compilerOptions: object) => ({ "tsconfig.json": { compilerOptions } });

// `npm run check:stacks` runs the real frameworks.
test.each([
  [
    "Next.js with TypeScript",
    { ...using("next"), "src/app/page.tsx": "" },
    { importExtension: "none" },
    "src/lib/host.ts",
  ],
  ["Next.js with JavaScript", { ...using("next"), "jsconfig.json": {} }, { language: "js" }, "lib/host.js"],
  [
    "NestJS with TypeScript",
    using("@nestjs/core"),
    { out: "src/generated", importExtension: "none" },
    "src/hooks.module.ts",
  ],
  ["Deno with TypeScript", { "deno.json": {} }, { importExtension: ".ts" }, "src/host.ts"],
  ["Bun with TypeScript", { "bun.lock": "" }, null, "src/host.ts"],
  ["Cloudflare Workers with TypeScript", { ...using("vite"), "wrangler.toml": "" }, null, "src/host.ts"],
  ["Node with TypeScript", using("hookspec-runtime"), { runtime: "hookspec-runtime" }, "src/host.ts"],
  [
    "Node with TypeScript",
    compiling({ module: "nodenext", rewriteRelativeImportExtensions: true }),
    { importExtension: ".ts" },
    "src/host.ts",
  ],
  [
    "Node with TypeScript",
    {
      ...using(),
      "base.json": '{ "compilerOptions": { "module": "commonjs", /* A comment. */ "rootDir": "my code" } }',
      "tsconfig.json": { extends: "./base.json" },
    },
    { out: "my code/generated", importExtension: "none" },
    "my code/host.ts",
  ],
])("it finds %s, and writes the settings that fit (%#)", async (stack, files, settings, sample) => {
  const project = createProject(files);
  expect((await init(project.root)).started?.stack).toBe(stack);
  const config = project.exists("hookspec.config.yaml") ? parse(project.read("hookspec.config.yaml")) : null;
  expect(config).toEqual(settings);
  expect(project.exists(sample)).toBe(true);
});

test.each([
  ["ES modules", { "index.js": "" }, [], "src/host.js"],
  ["CommonJS", { ...using(), "index.js": "" }, [], "src/host.js"],
  ["CommonJS, asked for in a package of ES modules", { "index.js": "" }, ["--module", "cjs"], "src/host.cjs"],
])("JavaScript runs with no compiler: %s", async (_, files, flags, host) => {
  const project = createProject(files);
  await project.cli(["init", ...flags]);
  const manifest = JSON.parse(project.read("package.json"));
  expect(manifest.scripts.start).toBe(`hookspec generate && node ${host}`);
  expect(manifest.devDependencies).toBeUndefined();
  await project.generate({ outputs: ["code"] });
  expect(await project.node([host])).toMatchObject({
    stderr: "",
    stdout: expect.stringContaining("2 words"),
  });
});

test("a CommonJS project compiles under node16, and loads its MCP tools", async () => {
  const project = createProject({ ...using(), "index.ts": "" });
  expect((await project.cli(["init"])).stdout).toContain(
    "Node with TypeScript. Chose these settings:\n  importExtension: none  # The project is CommonJS",
  );
  await project.generate({ outputs: ["code"] });
  const options = {
    module: "node16",
    types: ["node"],
    verbatimModuleSyntax: false,
    noEmit: false,
    outDir: "dist",
  };
  expect(await project.tsc(options)).toEqual([]);
  const script =
    'require("./dist/generated/server.js").catalog.tools().then(({ length }) => console.log(length))';
  expect(await project.node(["-e", script])).toMatchObject({ stdout: "1\n" });
});

test("a project whose code is generated already keeps its settings, and is told what would fit", async () => {
  const project = createProject({
    ...using("next"),
    "spec/hooks.yaml": "hookspec: 1",
    "generated/client.ts": "",
  });
  expect((await project.cli(["init"])).stdout).toMatch(/may need these:\n {2}importExtension: none/);
  expect(project.exists("hookspec.config.yaml")).toBe(false);
});
