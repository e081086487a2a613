import type { Json, Model } from "../../catalog/model.js";
import { stringLiteral, valueLiteral } from "../../schema/escapes.js";
import type { EmitOptions, OutputFile } from "../emitter.js";
import { catalogSettings, hookSettings, needsBackground } from "./definitions.js";
import type { Layout, Part } from "./layout.js";
import { serverApi } from "./server-api.js";
import { sourceFile, specifier } from "./source-file.js";
import { uncheckedBanner, validatorName } from "./validators.js";

/** `server.ts`, the definitions of the hooks under `server/`, and the MCP tools that it loads on demand. */
export function serverFiles(layout: Layout, options: EmitOptions): OutputFile[] {
  const { model, areas } = layout;
  const hasTools = model.hooks.some(({ mcp }) => mcp);
  const hasBackground = needsBackground(model);
  const fields = [
    ...fieldsOf(catalogSettings(model)),
    `hooks: [${areas.map((part) => `...${listName(part)}`).join(", ")}]`,
    `tools: async () => ${hasTools ? `(await import(${stringLiteral(specifier("./tools/index", options))})).tools` : "[]"}`,
    ...(hasBackground ? ["background"] : []),
  ];

  const entry = sourceFile("server.ts", {
    imports: [
      { from: "hookspec/runtime", namespace: "runtime" },
      { from: "hookspec/tasks", values: hasBackground ? ["background"] : [] },
      { from: specifier("./client", options), types: ["Types as ClientTypes"] },
      ...areas.map((part) => ({
        from: specifier(`./server/${part.slug}`, options),
        values: [listName(part)],
      })),
      { from: specifier("./types", options), types: ["Capability"] },
    ],
    statements: serverApi(objectOf(fields)),
  });
  const sharedNames = new Set(layout.shared.schemas.map(({ name }) => layout.typeNames.get(name)));
  return [
    entry,
    ...areas.map((part) => partFile(part, sharedNames, layout, options)),
    ...(hasTools ? [toolsFile(model)] : []),
  ];
}

/** Only the first letter changes, so names that differ stay different. */
function listName({ names }: Part): string {
  return names.hooks.charAt(0).toLowerCase() + names.hooks.slice(1);
}

function partFile(
  part: Part,
  sharedNames: ReadonlySet<unknown>,
  layout: Layout,
  options: EmitOptions,
): OutputFile {
  const definitions = part.hooks.map(({ hook, input, output }) =>
    objectOf([
      ...fieldsOf(hookSettings(hook)),
      ...(input ? [`input: ${validatorName(input.name)}`] : []),
      ...(output ? [`result: ${validatorName(output.name)}`] : []),
    ]),
  );
  const used = [
    ...new Set(part.hooks.flatMap(({ input, output }) => [input?.name ?? [], output?.name ?? []].flat())),
  ].sort();
  const validatorsOf = ({ slug }: Part, isShared: boolean): { from: string; values: string[] } => ({
    from: specifier(`../validators/${slug}`, options),
    values: used.filter((name) => sharedNames.has(name) === isShared).map(validatorName),
  });
  return sourceFile(`server/${part.slug}.ts`, {
    imports: [
      { from: "hookspec/runtime", types: ["HookDefinition"] },
      validatorsOf(part, false),
      validatorsOf(layout.shared, true),
    ],
    statements: [
      {
        constant: {
          name: listName(part),
          type: "readonly HookDefinition[]",
          initializer: `[\n${definitions.join(",\n")}\n]`,
        },
      },
    ],
  });
}

function toolsFile(model: Model): OutputFile {
  async function render(): Promise<string> {
    const { toolDefinitions } = await import("../mcp/tools.js");
    // Both the compiler and the engine get through JSON in a string faster than through the same as a literal.
    const lines = toolDefinitions(model).map((tool) => `  ${stringLiteral(JSON.stringify(tool))},\n`);
    const declaration = `export const tools: readonly ToolDefinition[] = [\n${lines.join("")}].map((text) => JSON.parse(text));`;
    return `${uncheckedBanner}import type { ToolDefinition } from "hookspec/runtime";\n${declaration}\n`;
  }
  return { path: "tools/index.ts", format: false, render };
}

function fieldsOf(settings: object): string[] {
  return Object.entries(settings).map(([key, value]) => `${key}: ${valueLiteral(value as Json)}`);
}

function objectOf(fields: readonly string[]): string {
  return `{\n${fields.join(",\n")}\n}`;
}
