import fc from "fast-check";
import { expect, test } from "vitest";
import { createProject } from "../support/project.js";

const word = fc.constantFrom("red", "green", "blue");
const area = fc.constantFrom("a", "b", "c");
const schemaName = fc.constantFrom("Leaf", "Branch", "leaf", "Record", "WebhookContext", "toString");
const schema = fc.oneof(
  fc.record({ type: fc.constantFrom("string", "number"), description: word }),
  schemaName.map((name) => ({ type: "object", properties: { next: { $ref: name } } })),
  word.map((text) => ({ type: "object", properties: { tone: { type: "string", default: text } } })),
  schemaName.map((name) => ({
    oneOf: [{ fields: { a: { $ref: name } } }, { fields: { b: "string" } }],
    fields: { c: "string" },
  })),
  // A closed object changes how OpenAPI writes the schema that it extends.
  fc.constantFrom({ type: "object" }, { $ref: "Open", unevaluatedProperties: false }),
);
const hook = fc.record({
  kind: fc.constantFrom("call", "call", "first", "task", "collect"),
  description: fc.oneof(word, fc.constantFrom("See a.red and **b.blue**.")),
  applyDefaults: fc.boolean(),
  input: fc.oneof(schema, schemaName),
  output: fc.oneof(schema, schemaName),
  permissions: fc.constantFrom({}, { invoke: ["read"] }, { invoke: "host", handle: "host" }),
});
const edit = fc.oneof(
  { weight: 3, arbitrary: fc.record({ area, name: word, hook }) },
  { weight: 3, arbitrary: fc.record({ schemaName, schema }) },
  // These cross the sizes at which the site and the schemas page are split.
  { weight: 1, arbitrary: fc.record({ padding: fc.constantFrom(0, 3000, 5000) }) },
  {
    weight: 1,
    arbitrary: fc.record({ guide: fc.constantFrom("# One", "[Terms](terms.txt), a.red", "[x](x.md)") }),
  },
  { weight: 1, arbitrary: fc.record({ dropArea: area }) },
  { weight: 1, arbitrary: fc.record({ header: fc.record({ version: word, capability: word }) }) },
  {
    weight: 1,
    arbitrary: fc.record({
      prettier: fc.record({
        semi: fc.boolean(),
        useTabs: fc.boolean(),
        printWidth: fc.constantFrom(40, 200),
      }),
    }),
  },
  {
    weight: 1,
    arbitrary: fc.record({ editorconfig: fc.constantFrom("end_of_line = crlf", "indent_size = 3") }),
  },
  {
    weight: 1,
    arbitrary: fc.record({
      config: fc.constantFrom(
        {},
        { importExtension: ".ts" },
        { outputs: ["code", "mcp"] },
        { templates: "templates" },
        { mcpOutputSchemas: false },
        { outputs: ["docs", "site", "python"] },
      ),
    }),
  },
  { weight: 1, arbitrary: fc.record({ template: word }) },
  { weight: 2, arbitrary: fc.record({ tamper: fc.nat(), how: fc.constantFrom("edit", "remove", "crlf") }) },
);

test("an incremental run gives the bytes of a cold one, over random edits, changed settings and tampered output", async () => {
  const header = ({ version, capability }) => ({
    hookspec: 1,
    info: { name: "random", version },
    capabilities: { read: capability },
  });
  const schemas = {
    Leaf: { type: "string" },
    Branch: { $ref: "Leaf" },
    leaf: true,
    Record: { $ref: "Branch" },
    WebhookContext: true,
    toString: true,
    Open: { type: "object" },
  };
  const first = { kind: "call", description: "First.", input: "Open", output: "Padding7" };
  const hooks = { a: { "a.first": first }, b: { "b.first": first }, c: { "c.first": first } };
  const padding = (length: number) => {
    const each = (_, index) => [`Padding${index}`, { type: "string", description: "x".repeat(length) }];
    return { schemas: Object.fromEntries(Array.from({ length: 110 }, each)) };
  };
  const start = {
    "spec/catalog.json": header({ version: "1", capability: "Read." }),
    "spec/schemas.json": { schemas },
    "spec/padding.json": padding(0),
    "templates/area.hbs": "Custom",
    "guides/terms.txt": "Terms",
    "hookspec.config.yaml": { guides: "guides" },
  };
  const [cached, fresh] = [createProject(start), createProject(start)];
  const write = (files) => [cached, fresh].forEach((project) => project.write(files));

  for (const step of fc.sample(edit, {
    seed: Number(process.env.SEED ?? 8),
    numRuns: Number(process.env.RUNS ?? 40),
  })) {
    if ("hook" in step) hooks[step.area][`${step.area}.${step.name}`] = step.hook;
    if ("dropArea" in step) hooks[step.dropArea] = {};
    if ("schema" in step) schemas[step.schemaName] = step.schema;
    if ("header" in step) write({ "spec/catalog.json": header(step.header) });
    if ("prettier" in step) write({ ".prettierrc": step.prettier });
    if ("editorconfig" in step) write({ ".editorconfig": `[*]\n${step.editorconfig}\n` });
    if ("config" in step) write({ "hookspec.config.yaml": { guides: "guides", ...step.config } });
    if ("padding" in step) write({ "spec/padding.json": padding(step.padding) });
    if ("guide" in step) write({ "guides/one.md": step.guide });
    if ("template" in step) write({ "templates/area.hbs": step.template });
    if ("tamper" in step && cached.exists("generated")) {
      const files = Object.entries(cached.snapshot("generated"));
      const [path, text] = files[step.tamper % files.length]!;
      if (step.how === "remove") cached.remove(`generated/${path}`);
      else
        cached.write({
          [`generated/${path}`]: step.how === "edit" ? `${text} ` : text.replaceAll("\n", "\r\n"),
        });
    }
    write({ "spec/schemas.json": { schemas } });
    for (const [name, each] of Object.entries(hooks)) write({ [`spec/${name}.json`]: { hooks: each } });

    if (fresh.exists("generated")) fresh.remove("generated");
    expect(await fresh.generate({ cache: false })).toMatchObject({ ok: true });
    expect(await cached.generate()).toMatchObject({ ok: true });
    expect({ step, ...cached.snapshot("generated") }).toEqual({ step, ...fresh.snapshot("generated") });
  }
}, 180_000);
