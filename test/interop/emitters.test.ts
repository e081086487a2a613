import { expect, test } from "vitest";
import { blog } from "../support/catalogs.js";
import { createProject } from "../support/project.js";

const emitter = (name, text = "model.hooks.length") =>
  `{ name: "${name}", emit: (model) => [{ path: "${name}.txt", render: () => String(${text}) }] }`;

const configured = (files) =>
  createProject({
    ...blog,
    ...files,
    "hookspec.config.yaml": `outputs: [catalog]\nemitters: [${Object.keys(files).join(", ")}]`,
  });

test("the command runs the configuration's emitters, in any dialect and from any folder", async () => {
  const project = configured({
    "tools/esm.js": `export default ${emitter("esm")};`,
    "tools/cjs.cjs": `module.exports = ${emitter("cjs")};`,
    "tools/compiled.cjs": `exports.default = ${emitter("compiled")};`,
    "tools/typed.ts": `import type { Emitter } from "hookspec";\nexport default ${emitter("typed")} satisfies Emitter;`,
  });
  expect(await project.cli(["generate"], { cwd: "tools" })).toMatchObject({ code: 0, stderr: "" });
  expect(project.snapshot("generated")).toMatchObject({
    "esm.txt": "2",
    "cjs.txt": "2",
    "compiled.txt": "2",
    "typed.txt": "2",
  });
});

test.each(["own.js", "own.ts"])("an edit to %s is seen by check and by the next run", async (file) => {
  const project = configured({ [file]: `export default ${emitter("own")};` });
  await project.generate();
  project.write({ [file]: `export default ${emitter("own", "model.info.name")};` });
  expect(await project.generate({ check: true })).toMatchObject({ ok: false, updated: ["own.txt"] });
  await project.generate();
  expect(project.read("generated/own.txt")).toBe("blog");
});

test("an emitter given to generate replaces its namesake, and one taken off the list loses its files", async () => {
  const project = configured({ "own.js": `export default ${emitter("own")};` });
  const given = { name: "own", emit: () => [{ path: "own.txt", render: () => "given" }] };
  await project.generate({ emitters: [given] });
  expect(project.read("generated/own.txt")).toBe("given");
  project.write({ "hookspec.config.yaml": "outputs: [catalog]" });
  expect((await project.generate()).removed).toEqual(["own.txt"]);
});

test.each([
  ["is missing", undefined, "emitter-module", "no such file"],
  ["throws", 'throw new Error("No luck.");', "emitter-module", "No luck."],
  ["has no default export", `export const own = ${emitter("own")};`, "emitter-module", "default export"],
  ["is async", 'export default { name: "own", emit: async () => [] };', "emitter-failed", "list of files"],
  [
    "gives no render",
    'export default { name: "own", emit: () => [{ path: "a" }] };',
    "emitter-failed",
    "render",
  ],
])("a module that %s is an error, and its files stay", async (_, text, code, words) => {
  const project = configured({ "own.js": `export default ${emitter("own")};` });
  await project.generate();
  if (text) project.write({ "own.js": text });
  else project.remove("own.js");
  expect(await project.generate()).toMatchObject({
    ok: false,
    diagnostics: [{ code, message: expect.stringContaining(words) }],
  });
  expect(project.read("generated/own.txt")).toBe("2");
});

test.each([
  ["emitters: own.js", 11],
  ["emitters: [a.js, 3]", 18],
])("%j is refused at its place", async (config, column) => {
  const { diagnostics } = await createProject({ ...blog, "hookspec.config.yaml": config }).generate();
  expect(diagnostics).toMatchObject([{ column, message: '"emitters" must be a list of paths.' }]);
});
