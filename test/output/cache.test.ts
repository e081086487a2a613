import * as fs from "node:fs";
import { expect, test } from "vitest";
import { blog } from "../support/catalogs.js";
import { createProject, repository } from "../support/project.js";

/** Runs generate, and gives the number of files that it had to make. */
async function rendered(project, options = {}) {
  let made = 0;
  const { diagnostics } = await project.generate({ ...options, onProgress: () => made++ });
  expect(diagnostics).toEqual([]);
  return made;
}

test("only the files that an edit bears on are made again", async () => {
  const project = createProject(blog);
  const all = await rendered(project);
  expect(await rendered(project)).toBe(0);
  project.write({ "spec/users.yaml": `# A comment.\n${blog["spec/users.yaml"]}` });
  expect(await rendered(project)).toBe(0);
  project.write({ "generated/client.ts": "tampered" });
  expect(await rendered(project)).toBe(1);
  project.write({ "spec/users.yaml": blog["spec/users.yaml"].replace("format: email", "format: uuid") });
  expect(await rendered(project)).toBeLessThan(all / 2);
  expect(await rendered(project, { cache: false })).toBe(all);
});

test("the cache lies in node_modules, is not written without cache or by a check, and may be damaged", async () => {
  const project = createProject({ ...blog, "hookspec.config.yaml": "outputs: [catalog]" });
  await project.generate({ cache: false });
  await project.generate({ check: true });
  expect(project.exists("node_modules/.cache")).toBe(false);

  await project.generate();
  for (const [name, text] of Object.entries(project.snapshot("node_modules/.cache"))) {
    project.write({ [`node_modules/.cache/${name}`]: text.replaceAll("catalog.json", "other.json") });
  }
  expect(await rendered(project)).toBe(1);
  project.remove("node_modules/.cache");
  project.write({ "node_modules/.cache": "not a folder" });
  expect(await rendered(project)).toBe(1);
});

test("a change of importExtension reaches every cached file", async () => {
  const config = (extension) => ({
    "hookspec.config.yaml": { outputs: ["code"], importExtension: extension },
  });
  const project = createProject({ ...blog, ...config(".js") });
  const extensions = () => [
    ...new Set(
      Object.values(project.snapshot("generated"))
        .join("")
        .match(/(?<=from "\.[^"]*)\.[jt]s(?=")/g),
    ),
  ];
  await rendered(project);
  expect(extensions()).toEqual([".js"]);
  project.write(config(".ts"));
  await rendered(project);
  expect(extensions()).toEqual([".ts"]);
});

test("warnings are repeated when nothing has changed", async () => {
  const project = createProject({
    ...blog,
    "spec/big.yaml": "schemas: { Big: { maximum: 9223372036854775807 } }",
  });
  const first = await project.generate({ outputs: ["catalog"] });
  expect(first.diagnostics).toMatchObject([{ code: "rounded-number" }]);
  expect((await project.generate({ outputs: ["catalog"] })).diagnostics).toEqual(first.diagnostics);
});

test("a change to hookspec's own code empties the cache", async () => {
  const project = createProject({ ...blog, "hookspec.config.yaml": "outputs: [catalog]" });
  for (const name of ["dist", "package.json", "catalog.schema.json"]) {
    fs.cpSync(`${repository}/${name}`, project.path(`copy/${name}`), { recursive: true });
  }
  fs.symlinkSync(`${repository}/node_modules`, project.path("copy/node_modules"));
  const run = () => project.node(["copy/dist/generator/cli/main.js", "generate"]);
  await run();
  const emitter = "copy/dist/generator/emit/catalog-json.js";
  project.write({ [emitter]: project.read(emitter).replace('"catalog.json"', '"patched.json"') });
  await run();
  expect(project.exists("generated/patched.json")).toBe(true);
});

test("what a process remembers of its last run follows a schema in another file", async () => {
  const project = createProject({
    ...blog,
    "spec/shared.json": {
      schemas: { Outer: { properties: { a: { $ref: "Inner" } } }, Inner: { minimum: 1 } },
    },
    "spec/more.json": { hooks: { "more.get": { kind: "call", description: "Get.", output: "Outer" } } },
    "hookspec.config.yaml": "outputs: [site]",
  });
  await project.generate();
  project.write({ "spec/shared.json": project.read("spec/shared.json").replace("minimum", "maximum") });
  expect(await project.generate()).toMatchObject({ updated: ["docs/index.html"] });
  expect(await project.cli(["generate", "--check", "--no-cache"])).toMatchObject({ code: 0 });
});
