import type { CatalogDefinition, HookDefinition, ToolDefinition } from "../../contract/catalog/definition.js";
import type { Fields } from "../../validation/fields.js";

/** How tools are named: as `docs.search`, or as `docs_search` for clients that refuse dots. */
export type ToolNames = "canonical" | "portable";

/** A tool with its hook. */
export interface ToolEntry {
  readonly definition: ToolDefinition;
  readonly hook: HookDefinition;
  /** The tool under the chosen name. */
  readonly listed: ToolDefinition["tool"];
}

export interface Toolbox {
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
  const entries = (await catalog.tools()).map((definition): ToolEntry => {
    const { tool, portableName } = definition;
    const listed = names === "portable" ? { ...tool, name: portableName } : tool;
    return { definition, hook: hooks.get(definition.hook) as HookDefinition, listed };
  });
  const byName = new Map<string, ToolEntry>();
  for (const entry of entries)
    byName.set(entry.definition.tool.name, entry).set(entry.definition.portableName, entry);
  // Should one tool's name be another's other spelling, the listed one wins.
  for (const entry of entries) byName.set(entry.listed.name, entry);
  return { entries, byName };
}

/** A tool's arguments are always an object. This takes out of it what the hook's schema describes. */
export function inputOf({ definition: { inputKey }, hook }: ToolEntry, given: Fields = {}): unknown {
  if (inputKey !== undefined) return given[inputKey];
  return hook.input || Object.keys(given).length > 0 ? given : undefined;
}
