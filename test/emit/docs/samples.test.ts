import { compileFunction } from "node:vm";
import { marked } from "marked";
import { expect, it } from "vitest";
import { callerExample } from "../../../generator/model/results.js";
import { createProject, generatedProject, repository } from "../../support/project.js";
import { awkwardCatalog, catalogOf, object, text } from "../awkward-catalog.js";

const outputs = ["code", "docs", "catalog"] as const;
const awkward = await generatedProject(awkwardCatalog, { outputs });
const reference = createProject();
await reference.generate({ spec: `${repository}spec`, outputs });

const samplesIn = (page: string, language = "ts") =>
  marked
    .lexer(page)
    .flatMap((token) => (token.type === "code" && token.lang === language ? [token.text] : []));

/** What the docs say of one hook. */
const sectionOf = (project, name) =>
  project
    .read("generated/docs/llms-full.txt")
    .split(`\n## \`${name}\`\n`)[1]
    .split(/\n(?:## |<!--)/)[0];
const handlerOf = (project, name) => samplesIn(sectionOf(project, name).split("To handle it:")[1])[0];

it("the TypeScript samples compile against the generated code", async () => {
  const project = createProject();
  let count = 0;
  for (const [folder, source] of Object.entries({ awkward, reference })) {
    const files = Object.entries(source.snapshot("generated")).filter(([name]) => name.endsWith(".ts"));
    project.write(
      Object.fromEntries(files.map(([name, content]) => [`${folder}/generated/${name}`, content])),
    );
    const {
      "README.md": overview,
      "guides/write-a-plugin.md": guide,
      ...rest
    } = source.snapshot("generated/docs");
    const [setup] = samplesIn(overview);
    const pages = Object.keys(rest).filter((name) => name.endsWith(".md"));
    for (const example of pages.flatMap((name) => samplesIn(rest[name])))
      project.write({ [`${folder}/example${count++}.ts`]: `${setup}\n${example}\n` });
    const [plugin, test] = samplesIn(guide);
    project.write({ [`${folder}/src/plugin.ts`]: plugin, [`${folder}/test/plugin.test.ts`]: test });
  }
  expect(count).toBeGreaterThan(230);
  expect(await project.tsc({ noUnusedParameters: true, types: ["node"] })).toEqual([]);
});

it("each sample handler reads its input, and gives its example's result on a real host", async () => {
  const { hooks } = JSON.parse(reference.read("generated/catalog.json"));
  const { createHost } = await reference.import("generated/server.ts");
  const blind = hooks.filter(({ name, input }) => input && !/\(input\b/.test(handlerOf(reference, name)));
  expect(blind).toEqual([]);

  const answering = hooks.filter(
    ({ role, target, examples }) => !role && !target && examples.some(({ output }) => output !== undefined),
  );
  expect(answering.length).toBeGreaterThan(35);
  for (const hook of answering) {
    // Without its import and its types, a sample is JavaScript.
    const source = handlerOf(reference, hook.name).replace(
      /^[^]*?(?:export default definePlugin|Handlers =)/,
      "return ",
    );
    const made = compileFunction(source)();
    const logger = { debug() {}, info() {}, warn() {}, error() {} };
    const host = await createHost({ logger, ...(made.id ? { plugins: [made] } : { handlers: made }) });
    const example = hook.examples.find(({ output }) => output !== undefined);
    expect([hook.name, await host.invoke(hook.name, example.input)]).toEqual([
      hook.name,
      callerExample(hook, example),
    ]);
    await host.close();
  }
});

it.each([
  ["product.price", "(input) => input * 0.8"],
  ["media:beforeUpload", 'name: input.file.name.toLowerCase().replaceAll(" ", "-")'],
  ["content:beforeDelete", 'if (input.id === "home") {'],
  ["docs.selectDoc", "({ opened_path: input.path })"],
])("the handler of %s follows its example", (name, code) => {
  expect(handlerOf(reference, name)).toContain(code);
});

it("a hook that only the host fires starts with its handler, and has no curl", () => {
  const starts = (name) =>
    samplesIn(sectionOf(reference, name)).map((sample) => sample.includes("await client."));
  expect([starts("product.price"), starts("browser.click")]).toEqual([
    [false, true],
    [true, false],
  ]);
  expect(samplesIn(sectionOf(reference, "product.price"), "sh")).toEqual([]);
});

it("curl has the required fields where there is no example, and metadata where it is required", async () => {
  const input = object({
    id: text,
    size: { type: "integer", minimum: 1 },
    tone: { enum: ["it's"] },
    note: text,
  });
  const hook = { input: { ...input, required: ["id", "size", "tone"] }, metadata: object({ by: text }) };
  const project = await generatedProject(catalogOf({ "a.b": hook }), { outputs: ["docs"] });
  expect(samplesIn(sectionOf(project, "a.b"), "sh")[0]).toContain(
    `--json '{"name":"a.b","metadata":{"by":""},"params":{"id":"","size":1,"tone":"it'\\''s"}}'`,
  );
});

it('the plugin of "Write a plugin" passes the test of that page', async () => {
  const [plugin, test] = samplesIn(awkward.read("generated/docs/guides/write-a-plugin.md"));
  awkward.write({ "src/plugin.ts": plugin, "test/plugin.test.ts": test });
  const tsx = `${repository}node_modules/tsx/dist/loader.mjs`;
  const { stdout } = await awkward.node(["--import", tsx, "--test-reporter=tap", "test/plugin.test.ts"]);
  expect(test).toContain("assert.deepEqual(result");
  expect(stdout).toContain("# pass 1");
});

it("Python and Rust have samples only where those outputs are on", async () => {
  const project = await generatedProject(catalogOf({ "a.b": { kind: "action" } }), { outputs: ["docs"] });
  const languages = () => [...new Set(project.read("generated/docs/a.md").match(/(?<=```)\w+/g))];
  expect(languages()).toEqual(["ts"]);
  await project.generate({ outputs: ["docs", "python", "rust"] });
  expect(languages()).toEqual(["ts", "python", "rust"]);
});
