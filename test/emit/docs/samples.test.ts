import { compileFunction } from "node:vm";
import { expect, it } from "vitest";
import { requestOf } from "../../../generator/emit/samples/http.js";
import { schemaContext } from "../../../generator/validators/schema-context.js";
import { awkwardLanguageCatalog } from "../../languages/awkward-catalog.js";
import { createProject, generatedProject, repository } from "../../support/project.js";
import { awkwardCatalog, catalogOf, object, text } from "../awkward-catalog.js";
import { safeResult, sampledHooks, samplesIn, sectionOf } from "./sample-runs.js";

const outputs = ["code", "docs", "catalog"] as const;
const awkward = await generatedProject(awkwardCatalog, { outputs });
const reference = createProject();
await reference.generate({ spec: `${repository}spec`, outputs });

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
      project.write(
        example.includes("definePlugin")
          ? { [`${folder}/src/example${count++}.ts`]: example }
          : { [`${folder}/example${count++}.ts`]: `${setup}\n${example}\n` },
      );
    const [plugin, test] = samplesIn(guide);
    project.write({ [`${folder}/src/plugin.ts`]: plugin, [`${folder}/test/plugin.test.ts`]: test });
  }
  expect(count).toBeGreaterThan(230);
  expect(await project.tsc({ noUnusedParameters: true, types: ["node"] })).toEqual([]);
});

/** Without its imports and its types, a sample is JavaScript. It gives the plugin, or the handlers. */
const evaluated = (sample: string) =>
  compileFunction(
    sample.replace(/^[^]*?(?:export default definePlugin|Handlers =|\.claim(?=\())/, "return "),
    ["console"],
  )({ log() {} });

const logger = { debug() {}, info() {}, warn() {}, error() {} };

it.each([
  ["reference", () => reference],
  ["awkward", () => awkward],
  ["awkward names", () => generatedProject(awkwardLanguageCatalog, { outputs: ["docs", "catalog"] })],
])(
  "every sample handler of the %s catalog changes nothing, or says that it is a placeholder",
  async (_, make) => {
    const sampled = sampledHooks(await make(), "ts");
    expect(sampled.length).toBeGreaterThan(20);
    for (const each of sampled) {
      const made = evaluated(each.sample);
      const handler = (each.sample.includes("definePlugin") ? made.hooks : made)[each.hook.name];
      for (const input of each.inputs) {
        const result = await (async () => handler(structuredClone(input), { log: logger }))().catch(
          ({ message }) => (message === "Not written yet." ? "fails" : message),
        );
        expect([each.hook.name, result ?? null]).toEqual([each.hook.name, safeResult(each, input)]);
      }
    }
  },
);

it("on a host, the sample of a provider fails and does not drop the mail", async () => {
  const { createHost } = await reference.import("generated/server.ts");
  const host = await createHost({ logger, plugins: [evaluated(handlerOf(reference, "email:deliver"))] });
  const [{ inputs }] = sampledHooks(reference, "ts").filter(({ hook }) => hook.name === "email:deliver");
  await expect(host.invoke("email:deliver", inputs[0])).rejects.toMatchObject({ code: "HandlerError" });
  await host.close();
});

it("a sample shows in a comment the example, and how to change, cancel or deny", () => {
  expect(handlerOf(awkward, "posts.get")).toContain("A placeholder");
  expect(handlerOf(reference, "product.price")).toMatch(
    /\/\/ Example input: 12.5\n.*To change it.*\n *\/\/ return 10;\n *return input;/,
  );
  expect(handlerOf(reference, "email:beforeSend")).toMatch(/\/\/ To cancel:\n *\/\/ return false;/);
  expect(handlerOf(reference, "content:beforeDelete")).toMatch(
    /\/\/ To deny:\n *\/\/ return \{ allow: false/,
  );
});

it("a call's page shows a plugin that a host lets make it", async () => {
  const [sample] = samplesIn(sectionOf(reference, "docs.createDoc").split("from a plugin:")[1]);
  const code = sample.replace(/^import .*|export default definePlugin|export |: Context<.*>/gm, (found) =>
    found.endsWith("Plugin") ? "const plugin = " : "",
  );
  const { plugin, run } = compileFunction(`${code}; return { plugin, run };`)();
  const { createHost } = await reference.import("generated/server.ts");
  const host = await createHost({
    handlers: { "docs.createDoc": () => ({ success: true, path: "made.md" }) },
    plugins: [
      {
        ...plugin,
        capabilities: [...plugin.capabilities, "events.filter"],
        hooks: { "product.price": async (_, ctx) => (await run(ctx)).path.length },
      },
    ],
  });
  expect(await host.invoke("product.price", 1)).toBe(7);
  await host.close();
});

it("the body of every request is valid, where there is no example", async () => {
  const project = await generatedProject(awkwardLanguageCatalog, { outputs: ["catalog"] });
  const model = JSON.parse(project.read("generated/catalog.json"));
  const invalid = [model, JSON.parse(reference.read("generated/catalog.json"))].flatMap((each) => {
    const context = schemaContext(each);
    return each.hooks.filter((hook) => {
      const { path, body } = requestOf({ ...hook, examples: [] }, each);
      return (
        hook.input !== undefined && !context.fits(path === "/hooks/invoke" ? body.params : body, hook.input)
      );
    });
  });
  expect(invalid.map(({ name }) => name)).toEqual([]);
});

it("a hook that only the host fires starts with its handler, and has no curl", () => {
  const starts = (name) =>
    samplesIn(sectionOf(reference, name)).map((sample) => sample.includes("await client."));
  expect([starts("product.price"), starts("browser.click")]).toEqual([
    [false, true],
    [true, false, false],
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
