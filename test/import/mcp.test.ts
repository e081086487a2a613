import { importMcp } from "hookspec";
import { expect, test } from "vitest";
import { fromTools, importing, object, text } from "./importing.js";

const tool = (name, more = {}) => ({
  name,
  description: `Runs ${name}.`,
  inputSchema: { type: "object" },
  ...more,
});

test("a tool comes out of generate as it went in", async () => {
  const forecast = tool("weather.forecast", {
    inputSchema: { ...object({ city: { ...text, minLength: 1 } }, ["city"]), additionalProperties: false },
    outputSchema: object({ celsius: { type: "number" } }),
    annotations: {
      title: "Forecast",
      readOnlyHint: true,
      destructiveHint: false,
      idempotentHint: false,
      openWorldHint: false,
    },
  });
  const { project, messages } = await fromTools([forecast]);
  await project.generate({ outputs: ["mcp"] });
  expect(JSON.parse(project.read("generated/mcp.json")).tools).toEqual([{ ...forecast, title: "Forecast" }]);
  expect(messages).toEqual([]);
});

test("a tool without an output schema may answer anything", async () => {
  const { hook, accepts } = await fromTools([tool("echo")]);
  expect(accepts(hook("echo").output, "text", { a: 1 })).toEqual([true, true]);
});

test("a tool keeps its name even where its hook cannot", async () => {
  const { model } = await fromTools([tool("invoke"), tool("files"), tool("files.read"), tool("a/b")]);
  expect(Object.fromEntries(model.hooks.map(({ name, mcp }) => [name, mcp.name]))).toEqual({
    invoke_: "invoke",
    files: "files",
    files_read: "files.read",
    "a.b": "a.b",
  });
});

test("an older draft is converted, and `#` means the tool's own schema", async () => {
  const inputSchema = {
    $schema: "http://json-schema.org/draft-07/schema#",
    ...object({ at: { $ref: "#/definitions/Point" }, child: { $ref: "#" } }),
    definitions: { Point: { type: "array", items: [{ type: "number" }], additionalItems: false } },
  };
  const { hook, accepts, schemas } = await fromTools([tool("draw_tree", { inputSchema })]);
  expect(Object.keys(schemas())).toEqual(["DrawTreeInput", "Point"]);
  expect(accepts(hook("draw_tree").input, { child: { at: [1] } }, { child: { at: [1, 2] } })).toEqual([
    true,
    false,
  ]);
});

test("definitions that tools repeat become one schema, unless they differ at some depth", async () => {
  const using = (name, Zip) =>
    tool(name, {
      inputSchema: {
        ...object({ to: { $ref: "#/$defs/Address" } }),
        $defs: { Address: object({ zip: { $ref: "#/$defs/Zip" } }), Zip },
      },
    });
  const { hook, schemas } = await fromTools([
    using("a", text),
    using("b", text),
    using("c", { type: "integer" }),
  ]);
  expect(["a", "b", "c"].map((name) => hook(name).input.properties.to.$ref)).toEqual([
    "Address",
    "Address",
    "Address2",
  ]);
  expect(schemas()).toMatchObject({
    Zip: text,
    Zip2: { type: "integer" },
    Address2: object({ zip: { $ref: "Zip2" } }),
  });
});

test.each([
  ["a JSON-RPC response", { jsonrpc: "2.0", id: 1, result: { tools: [tool("a"), tool("b")] } }],
  ["a bare list", [tool("a"), tool("b")]],
  ["a page to a document", "tools: [{ name: a }]\nnextCursor: c\n---\ntools: [{ name: b }]"],
])("the tools may come as %s", async (_, content) => {
  const { names, messages } = await importing(importMcp, { "tools.yaml": content });
  expect(names()).toEqual(["a", "b"]);
  expect(messages).toEqual([]);
});

test("a missing page, a nameless tool and a repeated name are reported", async () => {
  const tools = [tool("a", { icons: [{ src: "a.png" }] }), {}, tool("a")];
  const { names, messages } = await importing(importMcp, { "tools.json": { tools, nextCursor: "2" } });
  expect(names()).toEqual(["a", "a_2"]);
  expect(messages).toEqual([
    "Dropped the pages after this one.",
    "Dropped a tool that has no name.",
    "Dropped `icons` of a tool.",
    'The tool "a" is now named "a_2".',
  ]);
});

test("a long list is split into areas by namespace, or else by subject", async () => {
  const flat = ["issue", "label", "branch", "entry"].flatMap((subject) =>
    ["get", "create", "update", "delete", "search"].map((verb) => `acme_${verb}_${subject}`),
  );
  const { hook, model } = await fromTools(
    [...flat, "acme_list_entries", "acme_whoami", "files.read"].map((name) => tool(name)),
  );
  expect(model.areas.map(({ name }) => name)).toEqual([
    "branch",
    "entry",
    "files",
    "issue",
    "label",
    "tools",
  ]);
  expect([hook("acme_list_entries").area, hook("acme_whoami").area]).toEqual(["entry", "tools"]);
});
