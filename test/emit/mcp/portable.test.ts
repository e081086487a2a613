import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { Validator } from "@cfworker/json-schema";
import fc from "fast-check";
import { createMcpHandler } from "hookspec/mcp";
import { createTools } from "hookspec/tools";
import { afterAll, expect, it } from "vitest";
import { subschemas } from "../../../generator/model/schema/walk.js";
import { portableSchema } from "../../../runtime/transports/tools/portable-schema.js";
import { createProject, generatedProject, repository } from "../../support/project.js";
import { awkwardCatalog, catalogOf, object, ref, text } from "../awkward-catalog.js";

const long = "a".repeat(70);
const input = {
  type: "object",
  required: ["page[size]"],
  additionalProperties: false,
  properties: {
    "page[size]": { type: "integer" },
    page_size: text,
    $top: true,
    "printed>": text,
    "printed<": text,
    [long]: text,
    名前: text,
    filter: ref("Filter"),
    labels: { type: "object", additionalProperties: text },
    rows: {
      type: "array",
      items: { type: ["object", "null"], properties: { "@id": true }, required: ["x y"] },
    },
    anything: { type: "array" },
  },
};
const schemas = {
  Filter: { anyOf: [object({ $and: { type: "array", items: ref("Filter") } }), object({ $eq: text })] },
};
const project = await generatedProject(catalogOf({ "books.list": { input, output: {} } }, { schemas }), {
  outputs: ["code", "mcp"],
});
const { createHost } = await project.import("generated/server.ts");
const host = await createHost({ handlers: { "books.list": (given) => given } });
afterAll(() => host.close());
const caller = { id: "agent", apiVersion: 1, capabilities: [], hooks: { calls: ["*"] } } as const;
const toolsOf = (source) => JSON.parse(source.read("generated/mcp.portable.json")).tools;

/** What the main model APIs are known to refuse in a schema. */
function faultsIn(schema, isInput: boolean): string[] {
  if (typeof schema === "boolean") return ["a boolean"];
  const {
    type,
    properties = {},
    required = [],
    items,
    $defs = {},
    additionalProperties,
    unevaluatedProperties,
    unevaluatedItems,
  } = schema;
  const closings = [additionalProperties, unevaluatedProperties, unevaluatedItems].filter(
    (each) => typeof each === "boolean",
  );
  const inner = [...subschemas(schema), ...Object.values($defs)];
  return [
    Array.isArray(type) && "a list of types",
    type === "array" && !items && "no items",
    type && type !== "object" && (schema.properties || schema.required) && "fields on another type",
    type === "object" && required.some((name) => !Object.hasOwn(properties, name)) && "an undeclared field",
    inner.filter((each) => typeof each === "boolean").length > closings.length && "a boolean",
    ...(isInput ? Object.keys(properties).filter((name) => !/^[a-zA-Z0-9_.-]{1,64}$/.test(name)) : []),
    ...inner.filter((each) => typeof each === "object").flatMap((each) => faultsIn(each, isInput)),
  ].filter(Boolean);
}

it("no portable manifest has a name or a form that a model API refuses, at any depth", async () => {
  const reference = createProject();
  await reference.generate({ spec: `${repository}spec`, outputs: ["mcp"] });
  const tools = [project, reference, await generatedProject(awkwardCatalog, { outputs: ["mcp"] })].flatMap(
    toolsOf,
  );
  expect(tools.length).toBeGreaterThan(50);
  expect(
    tools.flatMap(({ inputSchema, outputSchema = {} }) => [
      ...faultsIn(inputSchema, true),
      ...faultsIn(outputSchema, false),
    ]),
  ).toEqual([]);
});

const sent = {
  page_size_2: 5,
  page_size: "own",
  top: 1,
  printed_gt: "a",
  printed_lt: "b",
  [long.slice(0, 60)]: "c",
  field: "d",
  filter: { and: [{ and: [{ eq: "e" }] }] },
  labels: { top: "stays" },
  rows: [null, { id: 1, x_y: { top: 2 } }],
};
const received = {
  "page[size]": 5,
  page_size: "own",
  $top: 1,
  "printed>": "a",
  "printed<": "b",
  [long]: "c",
  名前: "d",
  filter: { $and: [{ $and: [{ $eq: "e" }] }] },
  labels: { top: "stays" },
  rows: [null, { "@id": 1, "x y": { top: 2 } }],
};

it("a tool takes the listed names or the real ones, and its handler gets the real ones", async () => {
  const { books_list: tool } = await createTools(host, { caller });
  const { jsonSchema, validate } = tool.inputSchema["~standard"];
  expect(jsonSchema.input({ target: "draft-2020-12" })).toMatchObject(toolsOf(project)[0].inputSchema);
  expect(new Validator(toolsOf(project)[0].inputSchema, "2020-12").validate(sent).errors).toEqual([]);
  expect([await tool.execute(sent), await tool.execute(received)]).toEqual([received, received]);
  expect(validate({ page_size_2: "x" })).toMatchObject({ issues: [{ path: ["page_size_2"] }] });
});

it("the MCP server lists the manifest, maps names back, and names a wrong argument as it was sent", async () => {
  const handler = createMcpHandler(host, { names: "portable", authenticate: () => caller });
  const client = new Client({ name: "test", version: "1.0.0" });
  const fetch = (url, init) => handler(new Request(url, init));
  await client.connect(new StreamableHTTPClientTransport(new URL("http://localhost/mcp"), { fetch }));
  expect((await client.listTools()).tools).toEqual(toolsOf(project));
  const call = (args) => client.callTool({ name: "books_list", arguments: args });
  expect((await call(sent)).structuredContent).toEqual({ result: received });
  expect((await call({ page_size_2: "x" })).content).toMatchObject([
    { text: expect.stringContaining("- /page_size_2: ") },
  ]);
  await client.close();
});

it("a portable schema takes the same values, on random schemas", () => {
  const types = ["null", "string", "integer", "number", "array", "object"];
  const { schema, value } = fc.letrec((tie) => ({
    schema: fc.oneof(
      { maxDepth: 3 },
      fc.boolean(),
      fc
        .record(
          {
            type: fc.oneof(fc.constantFrom(...types), fc.subarray(types, { minLength: 1 })),
            enum: fc.subarray(["a", "bb", 1, 1.5, null], { minLength: 1 }),
            minLength: fc.constant(2),
            minimum: fc.constant(1.2),
            required: fc.subarray(["a", "b"]),
            properties: fc.record({ a: tie("schema") }),
            additionalProperties: tie("schema"),
            prefixItems: fc.tuple(tie("schema")),
            items: tie("schema"),
            anyOf: fc.tuple(tie("schema"), tie("schema")),
            not: tie("schema"),
          },
          { requiredKeys: [], noNullPrototype: true },
        )
        .chain((all) =>
          fc
            .subarray(Object.entries(all), { maxLength: Math.min(4, Object.keys(all).length) })
            .map(Object.fromEntries),
        ),
    ),
    value: fc.oneof(
      { maxDepth: 2 },
      fc.constantFrom("a", "bb", 1, 1.5, null, true),
      fc.array(tie("value"), { maxLength: 2 }),
      fc.dictionary(fc.constantFrom("a", "b"), tie("value"), { noNullPrototype: true }),
    ),
  }));
  fc.assert(
    fc.property(schema, fc.array(value, { minLength: 12, maxLength: 12 }), (inner, values) => {
      const original = object({ v: inner });
      const verdicts = (each) =>
        values.map((v) => new Validator(structuredClone(each), "2020-12").validate({ v }).valid);
      const portable = portableSchema(original, false);
      expect(verdicts(portable)).toEqual(verdicts(original));
      expect(faultsIn(portable, false)).toEqual([]);
    }),
    { seed: Number(process.env.SEED ?? 8), numRuns: Number(process.env.RUNS ?? 300) },
  );
});
