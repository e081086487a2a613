import { join } from "node:path";
import { expect, test } from "vitest";
import { blog } from "../support/catalogs.js";
import { createProject, repository } from "../support/project.js";

const prettier = join(repository, "node_modules/prettier/bin/prettier.cjs");

test.each([
  { style: "no settings", files: {}, sample: /^import .*";$/m },
  {
    style: "a configuration with overrides",
    files: {
      ".prettierrc": {
        semi: false,
        singleQuote: true,
        printWidth: 60,
        proseWrap: "always",
        insertPragma: true,
        overrides: [{ files: "generated/*.json", options: { tabWidth: 8, bracketSpacing: false } }],
      },
    },
    sample: /^import .*'$/m,
  },
  {
    style: "an .editorconfig",
    files: { ".editorconfig": "[*]\nindent_style = tab\nend_of_line = crlf\nmax_line_length = 100\n" },
    sample: /\r\n\t\w/,
  },
])("the user's prettier --check passes over the whole output, with $style", async ({ files, sample }) => {
  const project = createProject({ ...blog, ...files });
  expect(await project.generate()).toMatchObject({ ok: true });
  expect(project.read("generated/server.ts")).toMatch(sample);
  expect(await project.node([prettier, "--check", "generated"])).toMatchObject({ code: 0, stderr: "" });
  expect(await project.generate({ cache: false })).toMatchObject({ created: [], updated: [], removed: [] });
});

test("a Prettier plugin is found from the project, and an edit to it is never hidden by the cache", async () => {
  const plugin = (
    word,
  ) => `import { parsers as base } from ${JSON.stringify(join(repository, "node_modules/prettier/plugins/babel.mjs"))};
    export const parsers = { json: { ...base.json, preprocess: (text) => text.replace("Fetch", "${word}") } };`;
  const project = createProject({
    ...blog,
    "hookspec.config.yaml": "outputs: [catalog]",
    ".prettierrc": { plugins: ["prettier-plugin-words"] },
    "node_modules/prettier-plugin-words/package.json": { type: "module", main: "index.js" },
  });
  for (const word of ["Find", "Load"]) {
    project.write({ "node_modules/prettier-plugin-words/index.js": plugin(word) });
    await project.cli(["generate"], { cwd: "spec" });
    expect(project.read("generated/catalog.json")).toContain(`${word} one post.`);
  }
});

test("a custom emitter's files are formatted if Prettier knows their language, unless it opts out", async () => {
  const project = createProject({ ...blog, ".prettierrc": { singleQuote: true } });
  const files = [
    { path: "a.ts", render: () => 'export const a="x"' },
    { path: "b.json", render: () => '{"n":9007199254740993}' },
    { path: "c.py", render: () => "c  =  1" },
    { path: "d.json", render: () => '{"as":"is"}', format: false },
  ];
  await project.generate({ outputs: [], emitters: [{ name: "mine", emit: () => files }] });
  expect(project.snapshot("generated")).toMatchObject({
    "a.ts": "export const a = 'x';\n",
    "b.json": '{ "n": 9007199254740993 }\n',
    "c.py": "c  =  1",
    "d.json": '{"as":"is"}',
  });
});

test.each([
  ["cannot be parsed", "{ semi: [", "prettier-settings"],
  ["hold a wrong value", '{ "printWidth": "wide" }', "emitter-failed"],
])("Prettier settings that %s give one diagnostic", async (_, settings, code) => {
  const project = createProject({ ...blog, ".prettierrc": settings });
  expect(await project.generate()).toMatchObject({ ok: false, diagnostics: [{ code }] });
  expect(project.exists("generated")).toBe(false);
});
