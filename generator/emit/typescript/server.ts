import { stringLiteral, valueLiteral } from "../../escapes.js";
import { fingerprinter } from "../../model/fingerprints.js";
import type { Json, Model } from "../../model/model.js";
import { type CodeModel, hostOf } from "../../model/plugin-models.js";
import { dependenciesOf } from "../dependencies.js";
import type { EmitOptions, OutputFile } from "../emitter.js";
import { toolAreas, toolDefinitions } from "../mcp/tools.js";
import { joinedFile } from "../pieces.js";
import { catalogSettings, featuresOf, hookSettings } from "./definitions.js";
import type { CodeGroup, Layout } from "./layout.js";
import { serverApi } from "./server-api.js";
import { entryFile, runtimeModule, specifier, uncheckedBanner } from "./source-file.js";
import { validatorName } from "./validators.js";
import { wrapped, type Wrapper } from "./wrapped-validators.js";

/** `server.ts`, the definitions of the hooks under `server/`, and the MCP tools that it loads on demand. */
export function serverFiles(layout: Layout, options: EmitOptions): OutputFile[] {
  const { model } = layout;
  // A plugin's hooks come with the plugin, so the `catalog` that a host starts from has only the host's.
  const host = hostOf(model);
  const hosted = new Set(host.areas.map(({ name }) => name));
  const areas = layout.areas.filter(({ hooks }) => hosted.has(hooks[0]!.hook.area));
  const hasTools = host.hooks.some(({ mcp }) => mcp);
  const toolsModule = specifier("./tools/index", options);
  // In CommonJS on Node, `import()` needs an extension, although an import statement does not.
  const isOnDemand = options.importExtension !== "";
  const tools = isOnDemand ? `(await import(${stringLiteral(toolsModule)})).tools` : "tools";
  const needed = featuresOf(host);
  const features = needed.map((name) => (name === "background" ? name : `${name}: features.${name}`));
  const fields = [
    ...fieldsOf(catalogSettings(host)),
    `hooks: [${areas.map((group) => `...${listName(group)}`).join(", ")}]`,
    "fingerprints",
    ...(options.compatible ? fieldsOf({ compatible: options.compatible }) : []),
    `tools: async () => ${hasTools ? tools : "[]"}`,
    ...(features.length > 0 ? [`features: { ${features.join(", ")} }`] : []),
  ];

  const entry = entryFile("server.ts", {
    imports: [
      { from: runtimeModule("features", options), namespace: "features" },
      { from: runtimeModule("runtime", options), namespace: "runtime" },
      { from: runtimeModule("tasks", options), values: needed.filter((name) => name === "background") },
      { from: specifier("./client", options), types: ["Types as ClientTypes"] },
      {
        from: specifier("./fingerprints/index", options),
        values: model.plugin ? ["fingerprints", "provides"] : ["fingerprints"],
      },
      ...areas.map((group) => ({
        from: specifier(`./server/${group.slug}`, options),
        values: [listName(group)],
      })),
      { from: toolsModule, values: hasTools && !isOnDemand ? ["tools"] : [] },
      { from: specifier("./types", options), types: ["Capability"] },
    ],
    statements: serverApi(`{\n${fields.join(",\n")}\n}`, model),
    ...(fields.some((field) => field.includes("${")) && {
      biomeIgnores: { "lint/suspicious/noTemplateCurlyInString": "the catalog's text is no template" },
    }),
  });
  return [
    entry,
    ...areas.map((group) => groupFile(group, layout, options)),
    fingerprintsFile(model, options),
    ...(hasTools ? [toolsFile(host, options)] : []),
  ];
}

/** Only the first letter changes, so names that differ stay different. */
function listName({ names }: CodeGroup): string {
  return names.hooks.charAt(0).toLowerCase() + names.hooks.slice(1);
}

/** A table for the runtime, with a line per hook. Nobody reads it, so it is spared ts-morph and Prettier. */
function groupFile(group: CodeGroup, { shared }: Layout, options: EmitOptions): OutputFile {
  const borrowed = group.borrowed.map(({ name }) => name);
  const hooks = group.hooks.map(({ hook, input, output, metadata, errors, wrappers }) => ({
    settings: hookSettings(hook),
    wrappers,
    input,
    output,
    metadata,
    errors: errors.map(({ reason, data }) => ({ reason, data })),
  }));

  function render(): string {
    const imports = new Set<string>();
    const foreign = new Set(borrowed);
    const validator = (
      key: string,
      name: string | undefined,
      wrappers: readonly Wrapper[] = [],
    ): string[] => {
      if (name === undefined) return [];
      const [module, { slug }] = foreign.has(name) ? ["shared", shared] : ["own", group];
      imports.add(
        `import * as ${module} from ${stringLiteral(specifier(`../validators/${slug}`, options))};\n`,
      );
      if (wrappers.length > 0)
        imports.add(`import * as library from "${runtimeModule("validators", options)}";\n`);
      return [`${key}: ${wrapped(`${module}.${validatorName(name)}`, wrappers)}`];
    };
    const lines = hooks.map(({ settings, input, output, metadata, errors, wrappers }) => {
      const reasons = errors.map(
        ({ reason, data }) => `{ ${[...fieldsOf({ reason }), ...validator("data", data)].join(", ")} }`,
      );
      const fields = [
        ...fieldsOf(settings),
        ...validator("input", input, wrappers.input),
        ...validator("result", output, wrappers.result),
        ...validator("metadata", metadata),
        ...(errors.length > 0 ? [`errors: [${reasons.join(", ")}]`] : []),
      ];
      return `  { ${fields.join(", ")} },\n`;
    });
    const head = `${uncheckedBanner}import type { HookDefinition } from "${runtimeModule("runtime", options)}";\n${[...imports].join("")}`;
    return `${head}export const ${listName(group)}: readonly HookDefinition[] = [\n${lines.join("")}];\n`;
  }
  return {
    path: `server/${group.slug}.ts`,
    inputs: [group.names, hooks, borrowed, shared.slug],
    format: false,
    render,
  };
}

function fingerprintsFile(model: CodeModel, options: EmitOptions): OutputFile {
  const providesType = `import type { PluginCatalog } from "${runtimeModule("features", options)}";\n`;
  return joinedFile({ path: "fingerprints/index.ts", format: false }, () => {
    const fingerprintsOf = fingerprinter(model);
    const lines = dependenciesOf(model).areas.map(({ digest, hooks }) => ({
      inputs: digest,
      render: () =>
        Object.entries(fingerprintsOf(hooks))
          .map(([name, print]) => `  ${stringLiteral(name)}: "${print}",\n`)
          .join(""),
    }));
    return [
      `${uncheckedBanner}${model.plugin ? providesType : ""}export const fingerprints: Readonly<Record<string, string>> = {\n`,
      ...lines,
      "};\n",
      model.plugin
        ? `export const provides: PluginCatalog = JSON.parse(${stringLiteral(JSON.stringify(model.plugin.provides))});\n`
        : "",
    ];
  });
}

function toolsFile(model: Model, options: EmitOptions): OutputFile {
  // Both the compiler and the engine get through JSON in a string faster than through the same as a literal.
  const lines = toolAreas(model).map(({ digest, hooks }) => ({
    inputs: digest,
    render: () =>
      toolDefinitions(model, options, hooks)
        .map((tool) => `  ${stringLiteral(JSON.stringify(tool))},\n`)
        .join(""),
  }));
  return joinedFile(
    { path: "tools/index.ts", inputs: lines.map(({ inputs }) => inputs), format: false },
    () => [
      `${uncheckedBanner}import type { ToolDefinition } from "${runtimeModule("runtime", options)}";\n`,
      "export const tools: readonly ToolDefinition[] = [\n",
      ...lines,
      "].map((text) => JSON.parse(text));\n",
    ],
  );
}

function fieldsOf(settings: object): string[] {
  return Object.entries(settings).map(([key, value]) => `${key}: ${valueLiteral(value as Json)}`);
}
