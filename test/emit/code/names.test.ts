import { inspect } from "node:util";
import ts from "typescript";
import { beforeAll, describe, expect, it } from "vitest";
import { generatedProject } from "../../support/project.js";

const descriptions = [
  "matches **/x",
  "a `tick`, a \\ backslash, ${x} and {{x}}",
  "two\nlines\r\nand\u2028more",
  "@ts-expect-error is not an order",
  "an unclosed ' or \" or ` or /* stays text",
  "日本語 and 💩",
];
const schemaNames = [
  "404",
  "Record",
  "Promise",
  "Handlers",
  "Hooks",
  "item",
  "Item",
  "string",
  "class",
  "a.b",
  "a-b",
];
const moreNames = [
  "RecordSchema",
  "FilesDeleteInput",
  "FilesHooks",
  "GateOutcome",
  "CallOptions",
  "Multiple",
  "_",
];
const hookNames = [
  "files.delete",
  "Files.delete",
  "2fa.reset",
  "my-app.do-it",
  "files.new",
  "files.constructor",
  "shared.a",
];
const properties = ["a b", "new", "0", "-1", "", 'it\'s "so"', "*/", "constructor", "__proto__", "Promise"];

const named = [...schemaNames, ...moreNames];
const catalog = {
  hookspec: 1,
  info: { name: "names", version: "1.0.0", description: descriptions.join(" ") },
  capabilities: Object.fromEntries(descriptions.map((description, index) => [`c:${index}`, description])),
  schemas: {
    ...Object.fromEntries(named.map((name) => [name, { const: name }])),
    Odd: {
      type: "object",
      properties: Object.fromEntries(properties.map((name) => [name, { type: "number" }])),
    },
  },
  hooks: Object.fromEntries([
    ...hookNames.map((name) => [
      name,
      {
        kind: "call",
        description: "Echoes.",
        mcp: false,
        input: { type: "object", properties: Object.fromEntries(named.map((key) => [key, { $ref: key }])) },
        output: { type: "string" },
      },
    ]),
    ...descriptions.map((description, index) => [
      `text.h${index}`,
      {
        kind: "gate",
        description,
        deprecated: description,
        permissions: { invoke: ["c:0", "c:1"], handle: "host" },
        input: {
          type: "object",
          description,
          properties: { a: { type: "string", description, default: description } },
        },
        examples: [{ input: { a: description } }],
      },
    ]),
  ]),
};

const usage = `
import { createHooksProxy } from "./generated/client.js";
import type * as T from "./generated/types.js";

export const renamed: [T.Schema404, T.RecordSchema2, T.PromiseSchema, T.HandlersSchema, T.StringSchema, T.Class] =
  ["404", "Record", "Promise", "Handlers", "string", "class"];
export const kept: [T.item, T.Item, T.RecordSchema, T.FilesDeleteInput] = ["item", "Item", "RecordSchema", "FilesDeleteInput"];
export const odd: T.Odd[] = [{}, { ${properties.map((name) => `[${JSON.stringify(name)}]: 1`).join(", ")} }];

const client = createHooksProxy({ invoke: (name) => name });
export const calls: Promise<string>[] = [
  client.files.delete({ Record: "Record", 404: "404" }),
  client.Files.delete(),
  client["2fa"].reset(),
  client["my-app"]["do-it"](),
  client.files.new(),
  client.files.constructor(),
  client.shared.a(),
];
`;

let project;
beforeAll(async () => {
  project = await generatedProject(catalog, { outputs: ["code"] });
  project.write({ "usage.ts": usage });
});

/** The doc comments in a generated file, as the compiler reads them, by the name of what they describe. */
function docsIn(path) {
  const docs = new Map();
  const visit = (node) => {
    const [doc] = node.jsDoc ?? [];
    const tags = doc?.tags?.map((tag) => [tag.tagName.text, ts.getTextOfJSDocComment(tag.comment)]) ?? [];
    if (doc)
      docs.set(node.name?.text, { text: ts.getTextOfJSDocComment(doc.comment), ...Object.fromEntries(tags) });
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile(path, project.read(path), ts.ScriptTarget.Latest));
  return docs;
}

describe("awkward names and text", () => {
  it("compile, and each name keeps its own type", async () => {
    expect(await project.tsc({ noUnusedLocals: true })).toEqual([]);
  });

  it("give no two files that differ only by case", () => {
    const paths = Object.keys(project.snapshot("generated")).map((path) => path.toLowerCase());
    expect(new Set(paths).size).toBe(paths.length);
  });

  it("leave every hook callable under its own name", async () => {
    expect(await Promise.all((await project.import("usage.ts")).calls)).toEqual(hookNames);
  });

  it("leave each schema its own validator", async () => {
    const { catalog } = await project.import("generated/server.ts");
    const { input } = catalog.hooks.find(({ name }) => name === "files.delete");
    for (const name of named)
      expect(named.filter((value) => !input.issuesIn({ [name]: value }))).toEqual([name]);
  });

  it("reach the runtime intact", async () => {
    const { catalog } = await project.import("generated/server.ts");
    const texts = catalog.hooks.filter(({ kind }) => kind === "gate");
    expect(texts.map(({ description }) => description)).toEqual(descriptions);
    expect(catalog.capabilities.map(({ description }) => description)).toEqual(descriptions);
  });

  it("read right in an editor, with permissions, example and deprecation", () => {
    const shown = (text) => text.replace(/\\([/@])/g, "$1");
    const [hooks, methods] = [docsIn("generated/types/text.ts"), docsIn("generated/client/text.ts")];
    for (const [index, description] of descriptions.entries()) {
      const lines = description.replace(/\r\n|\u2028/g, "\n");
      const docs = hooks.get(`text.h${index}`);
      expect(Object.keys(docs)).toEqual(["text", "example", "deprecated"]);
      expect(shown(docs.text)).toBe(
        `${lines}\n\nA gate. Invoked with \`c:0\` and \`c:1\`. Handled by the host only.`,
      );
      expect(shown(docs.deprecated)).toBe(lines);
      expect(docs.example).toContain(`await client.text.h${index}({`);
      expect(methods.get(`h${index}`)).toEqual(docs);
    }
  });
});

it("sends nothing when a client is awaited, serialised or logged", async () => {
  const sent = [];
  const { createHooksProxy } = await project.import("generated/client.ts");
  const client = createHooksProxy({ invoke: (name) => sent.push(name) });
  for (const part of [client, client.files]) {
    expect(await part).toBe(part);
    JSON.stringify(part);
    inspect(part, { getters: true, showHidden: true });
  }
  expect(sent).toEqual([]);
});
