import type { CatalogDefinition, HookDefinition, ToolDefinition } from "../../contract/catalog/definition.js";
import { hostKey } from "../../contract/symbols.js";
import type { Connectable } from "../../host/api/host-types.js";
import { type ExtensionHost, type Identity, type PluginTool, provided } from "../../host/extension.js";
import type { Fields } from "../../validation/fields.js";
import { portableTool, withRealNames } from "./portable-tool.js";

/** How tools are named: as `docs.search`, or as `docs_search` for clients that refuse dots. */
export type ToolNames = "canonical" | "portable";

/** A tool with its hook. */
export interface ToolEntry {
  readonly definition: ToolDefinition;
  readonly hook: HookDefinition;
  /** The tool in the chosen form. */
  readonly listed: ToolDefinition["tool"];
  /** Its arguments may come under their portable names. */
  readonly isPortable: boolean;
}

export interface Toolbox {
  readonly names: ToolNames;
  readonly entries: readonly ToolEntry[];
  /** By either name. */
  readonly byName: ReadonlyMap<string, ToolEntry>;
}

/** Checks `names` at once, and gives a function that loads the catalog's tools when they are first needed. */
export function toolboxOf(catalog: CatalogDefinition, names: ToolNames): () => Promise<Toolbox> {
  if (names !== "canonical" && names !== "portable") {
    throw new TypeError('The option names must be "canonical" or "portable".');
  }
  let loading: Promise<Toolbox> | undefined;
  return () => (loading ??= load(catalog, names));
}

async function load(catalog: CatalogDefinition, names: ToolNames): Promise<Toolbox> {
  const hooks = new Map(catalog.hooks.map((hook) => [hook.name, hook]));
  const entries = (await catalog.tools()).map((definition) =>
    entryOf({ definition, hook: hooks.get(definition.hook) as HookDefinition }, names),
  );
  const byName = new Map<string, ToolEntry>();
  for (const entry of entries)
    byName
      .set(entry.definition.tool.name, entry)
      .set(entry.definition.portableName, { ...entry, isPortable: true });
  // Should one tool's name be another's other spelling, the listed one wins.
  for (const entry of entries) byName.set(entry.listed.name, entry);
  return { names, entries, byName };
}

function entryOf({ definition, hook }: PluginTool, names: ToolNames): ToolEntry {
  const isPortable = names === "portable";
  return {
    definition,
    hook,
    listed: isPortable ? portableTool(definition).tool : definition.tool,
    isPortable,
  };
}

/** With the tools of the plugins that run in a caller's tenant. One whose name is taken is left out. */
export async function withPluginTools(own: Toolbox, host: Connectable, identity: Identity): Promise<Toolbox> {
  const core = (host as { [hostKey]?: ExtensionHost })[hostKey];
  const tools = (await (core && provided(core, "pluginHooks"))?.tools(identity)) ?? [];
  if (tools.length === 0) return own;
  const [entries, byName] = [[...own.entries], new Map(own.byName)];
  for (const tool of tools) {
    const {
      portableName,
      tool: { name },
    } = tool.definition;
    if (byName.has(name) || byName.has(portableName)) continue;
    const entry = entryOf(tool, own.names);
    entries.push(entry);
    byName.set(name, entry).set(portableName, { ...entry, isPortable: true });
  }
  return { ...own, entries, byName };
}

/** A tool's arguments are always an object. This takes out of it what the hook's schema describes. */
export function inputOf({ definition, hook, isPortable }: ToolEntry, args: Fields = {}): unknown {
  const given = isPortable ? withRealNames(definition, args) : args;
  if (definition.inputKey !== undefined) return given[definition.inputKey];
  return hook.input || Object.keys(given).length > 0 ? given : undefined;
}

/** A field's name as the tool's caller knows it. */
export function argumentName<Key>({ definition, isPortable }: ToolEntry, key: Key): Key | string {
  return (isPortable && typeof key === "string" && portableTool(definition).aliases.get(key)) || key;
}
