import type { CatalogDefinition, HookDefinition } from "../../contract/catalog/definition.js";

const indexes = new WeakMap<CatalogDefinition, ReadonlyMap<string, HookDefinition>>();

/** The definition of a declared hook. */
export function definitionOf(catalog: CatalogDefinition, name: string): HookDefinition | undefined {
  let index = indexes.get(catalog);
  if (!index) indexes.set(catalog, (index = new Map(catalog.hooks.map((hook) => [hook.name, hook]))));
  return index.get(name);
}
