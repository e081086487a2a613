import { ListToolsResultSchema } from "@modelcontextprotocol/sdk/types.js";
import { Ajv2020 } from "ajv/dist/2020.js";
import { describe, expect, it } from "vitest";
import { createProject, generatedProject, repository } from "../../support/project.js";
import { awkwardCatalog, awkwardText, catalogOf, object, ref, text } from "../awkward-catalog.js";

const toolsIn = (project, file = "mcp.json") => JSON.parse(project.read(`generated/${file}`)).tools;
const byName = (tools) => Object.fromEntries(tools.map((tool) => [tool.name, tool]));
const toolsOf = async (hooks, schemas) =>
  byName(toolsIn(await generatedProject(catalogOf(hooks, { schemas }), { outputs: ["mcp"] })));
const toolOf = async (hook, schemas = {}) => (await toolsOf({ "a.b": hook }, schemas))["a.b"];
const ajv = new Ajv2020({ strict: false, validateFormats: false });
const fits = (schema, value) => ajv.validate(schema, value);
const series = (count, make) =>
  Object.fromEntries(Array.from({ length: count }, (_, n) => [`S${n}`, make(n)]));

const awkward = await generatedProject(awkwardCatalog, { outputs: ["mcp"] });
const reference = createProject();
await reference.generate({ spec: `${repository}spec`, outputs: ["mcp"] });
const tools = byName(toolsIn(awkward));

describe.each([
  ["reference", reference],
  ["awkward", awkward],
])("the manifests of the %s catalog", (_, project) => {
  it.each(["mcp.json", "mcp.portable.json"])("%s is a tools/list result", (file) => {
    const listed = toolsIn(project, file);
    expect(listed.length).toBeGreaterThan(20);
    expect(ListToolsResultSchema.parse({ tools: listed }).tools).toEqual(listed);
  });

  it("list the same tools, under portable and distinct names", () => {
    const portable = toolsIn(project, "mcp.portable.json");
    for (const { name } of portable) expect(name).toMatch(/^[\w-]{1,64}$/);
    expect(Object.keys(byName(portable))).toHaveLength(portable.length);
    const unnamed = (list) => list.map((tool) => ({ ...tool, name: "", inputSchema: 0, outputSchema: 0 }));
    expect(unnamed(portable)).toEqual(unnamed(toolsIn(project)));
  });

  it("give every tool its four hints, and schemas that compile on their own", () => {
    const hint = expect.any(Boolean);
    for (const { annotations, inputSchema, outputSchema = {} } of toolsIn(project)) {
      expect(annotations).toMatchObject({
        readOnlyHint: hint,
        destructiveHint: hint,
        idempotentHint: hint,
        openWorldHint: hint,
      });
      expect(() => [ajv.compile(inputSchema), ajv.compile(outputSchema)]).not.toThrow();
    }
  });
});

describe("a tool", () => {
  it("has a plain object input as it was written", () => {
    expect(tools["posts.get"].inputSchema).toEqual(awkwardCatalog.hooks["posts.get"].input);
  });

  it("keeps its description intact, and says that it is deprecated", () => {
    expect(tools["odd.text"].description).toBe(`${awkwardText}\n\nDeprecated: ${awkwardText}`);
  });

  it("carries the hints of the catalog", async () => {
    const { annotations } = await toolOf({
      mcp: { readOnly: false, destructive: false, idempotent: true, openWorld: false },
    });
    expect(annotations).toEqual({
      readOnlyHint: false,
      destructiveHint: false,
      idempotentHint: true,
      openWorldHint: false,
    });
  });

  it("has its title where new and old clients look for it", async () => {
    const title = "Fetch a post";
    expect(await toolOf({ mcp: { title } })).toMatchObject({ title, annotations: { title } });
  });

  it("wraps a union, an array or a scalar in an object", () => {
    expect(tools["2fa.reset"].inputSchema).toEqual(object({ input: text }));
    const { Shape } = awkwardCatalog["schemas"];
    expect(tools["odd.union"].inputSchema).toEqual(object({ input: Shape }));
    expect(tools["odd.union"].outputSchema).toEqual(object({ result: { type: "array", items: Shape } }));
  });

  it("has no output schema where there is no result", () => {
    expect(tools["posts.ping"]).not.toHaveProperty("outputSchema");
    expect(tools["post.saved"]).not.toHaveProperty("outputSchema");
  });

  const post = { id: "p1", title: "Hello" };
  it.each([
    ["post.beforeSave", post, { post }],
    ["post.beforeSend", { result: { cancelled: true, by: "spam" } }, { result: post }],
    ["post.subtitle", { result: "a" }, { result: 1 }],
    ["post.mayDelete", { allow: false, blockedBy: "lock" }, {}],
    ["post.route", {}, { result: {} }],
    ["post.links", { result: ["a"] }, { result: "a" }],
    ["post.render", { result: "<p>" }, {}],
  ])("describes what the caller of %s gets", (name, right, wrong) => {
    expect([right, wrong].map((value) => fits(tools[name].outputSchema, value))).toEqual([true, false]);
  });
});

describe("a tool's references", () => {
  it("are inlined through a chain, each with its own description", async () => {
    const { inputSchema } = await toolOf(
      { input: ref("A") },
      {
        A: object({ x: ref("B", { description: "X." }), y: ref("B") }),
        B: object({ c: ref("C") }, { description: "B." }),
        C: text,
      },
    );
    const b = (description) => object({ c: text }, { description });
    expect(inputSchema).toEqual(object({ x: b("X."), y: b("B.") }));
  });

  it("go to $defs only for recursion, and leave an object at the root", async () => {
    const { inputSchema } = await toolOf(
      { input: ref("Alias") },
      {
        Alias: ref("Node"),
        Name: text,
        Node: object({ name: ref("Name"), next: ref("Node") }, { required: [] }),
      },
    );
    expect(Object.keys(inputSchema.$defs)).toEqual(["Node"]);
    expect(inputSchema.properties).toEqual({ name: text, next: ref("#/$defs/Node") });
    expect(fits(inputSchema, { next: { next: { name: 1 } } })).toBe(false);
  });

  it("join a base and what extends it into one object", async () => {
    const input = ref("Base", { required: ["b"], properties: { b: text }, unevaluatedProperties: false });
    const { inputSchema } = await toolOf({ input }, { Base: object({ a: text }) });
    expect(inputSchema).toEqual(object({ a: text, b: text }, { additionalProperties: false }));
  });

  it("do not let a closed base admit the fields beside it", async () => {
    const Base = object({ a: text }, { additionalProperties: false });
    const { inputSchema } = await toolOf({ input: ref("Base", { properties: { b: text } }) }, { Base });
    expect([{ a: "" }, { a: "", b: "" }].map((input) => fits(inputSchema, { input }))).toEqual([true, false]);
  });

  it("stay small and exact on a diamond", async () => {
    const step = (n) => object({ left: ref(`S${n + 1}`), right: ref(`S${n + 1}`) }, { required: [] });
    const { inputSchema } = await toolOf({ input: ref("S0") }, { ...series(60, step), S60: text });
    const nested = (leaf) => Array.from({ length: 60 }).reduce((left) => ({ left }), leaf);
    expect(JSON.stringify(inputSchema).length).toBeLessThan(20_000);
    expect([nested("a"), nested(1)].map((value) => fits(inputSchema, value))).toEqual([true, false]);
  });

  it("survive a chain of 1,500", async () => {
    const schemas = {
      ...series(1500, (n) => object({ next: ref(`S${n + 1}`) })),
      S1500: { const: "the end" },
    };
    const { inputSchema } = await toolOf({ input: ref("S0") }, schemas);
    expect(JSON.stringify(inputSchema)).toContain("the end");
  });

  it("are cut short where everything leads to everything, and still admit every valid value", async () => {
    const either = (n) => ({ oneOf: [ref(`S${(n + 1) % 400}`), ref(`S${(n + 2) % 400}`)] });
    const link = (n) =>
      object({ n: { const: n }, next: either(n) }, { required: ["n"], description: "x".repeat(900) });
    const { outputSchema } = await toolOf({ output: ref("S0") }, series(400, link));
    const from = (n) => (n < 60 ? { n, next: from(n + 1) } : { n });
    expect(JSON.stringify(outputSchema).length).toBeLessThan(10_000);
    expect([from(0), { n: 0, next: { n: 7 } }].map((value) => fits(outputSchema, value))).toEqual([
      true,
      false,
    ]);
  });
});
