import { basename, extname } from "node:path";
import type { Drafter, DraftHook } from "../draft.js";
import type { References } from "../source/references.js";
import { SchemaConverter } from "../schema/converter.js";
import { otherImporter } from "../source/format.js";
import type { SourceNode } from "../source/source-node.js";
import { toolAreas } from "./areas.js";

const hints = ["readOnlyHint", "destructiveHint", "idempotentHint", "openWorldHint"];

/** Reads the result of `tools/list`: bare, in its JSON-RPC envelope, as just the list, or a page to a document. */
export const draftMcp: Drafter = (roots, references, selection) => {
  const [first] = roots;
  const lists = roots.map(listIn);
  const stray = lists.find(({ value }) => !Array.isArray(value));
  if (stray) {
    const help = otherImporter(first) ?? 'Save what the server answers to tools/list: { "tools": [...] }.';
    first.findings.refuse(
      "This is not the result of MCP's tools/list: it has no list of `tools`.",
      help,
      stray.place(),
    );
    return undefined;
  }
  const cursor = lists.at(-1)?.parent?.get("nextCursor");
  if (cursor?.value)
    cursor.lose(
      "the pages after this one",
      "The server has more tools. Join the `tools` of every page in one file.",
    );

  const tools = lists
    .flatMap((list) => list.items())
    .flatMap((tool) => {
      const name = tool.get("name").text();
      if (name === undefined) tool.lose("a tool that has no name", "Give it a `name` and import again.");
      return name === undefined ? [] : [{ tool, name }];
    });
  const converter = new SchemaConverter(references, {
    loneRefs: false,
    identity: (node) => identityOf(node, references),
    hint: ({ key, parent }) =>
      /^(?:in|out)putSchema$/.test(key)
        ? `${parent?.get("name").text()} ${key.replace("Schema", "")}`
        : undefined,
  });
  const areas = toolAreas(tools.map(({ name }) => name));
  const { file } = first.document;
  return {
    info: { name: basename(file, extname(file)), version: "1.0.0" },
    hooks: tools.flatMap(({ tool, name }, index) =>
      selection.takes(name, areas[index])
        ? callOf(tool, name, areas[index] as string, converter, references)
        : [],
    ),
    areas: new Map(),
    capabilities: new Map(),
    converter,
  };
};

function listIn(root: SourceNode): SourceNode {
  if (Array.isArray(root.value)) return root;
  return (root.get("result").present ? root.get("result") : root).get("tools");
}

function callOf(
  tool: SourceNode,
  name: string,
  area: string,
  converter: SchemaConverter,
  references: References,
): DraftHook {
  const [input, output, annotations] = [
    tool.get("inputSchema"),
    tool.get("outputSchema"),
    tool.get("annotations"),
  ];
  tool.dropOthers(["name", "title", "description", "inputSchema", "outputSchema", "annotations"], "a tool");
  annotations.dropOthers(["title", ...hints], "a tool's annotations");
  references.addResource(input);
  references.addResource(output);
  const title = tool.get("title").text() ?? annotations.get("title").text();
  const [readOnly, destructive, idempotent, openWorld] = hints.map((hint) => annotations.get(hint).flag());
  return {
    kind: "call",
    noun: "tool",
    given: name,
    fallback: "tool",
    at: tool.get("name"),
    area,
    description: tool.get("description").text() ?? title ?? `The ${name} tool.`,
    mcp: { name, title, readOnly, destructive, idempotent, openWorld },
    input: input.present ? converter.convert(input) : undefined,
    // A tool without an output schema still answers, and a call without an output could not.
    output: converter.convert(output),
  };
}

/** Each tool carries its own copy of the definitions that it uses. Copies that say the same have the same identity. */
function identityOf(node: SourceNode, references: References): string {
  const reached = new Set([node]);
  const visit = (part: SourceNode): void => {
    if (part.key === "$ref" && typeof part.value === "string" && part.value.startsWith("#")) {
      reached.add(references.target(part) ?? node);
    } else if (typeof part.value === "object" && part.value !== null) {
      for (const key of Object.keys(part.value))
        if (!["default", "examples", "const", "enum"].includes(key) || part.key === "properties")
          visit(part.get(key));
    }
  };
  for (const each of reached) visit(each);
  return JSON.stringify([node.document.file, node.key, ...[...reached].map(({ value }) => value)]);
}
