import type { CatalogDefinition } from "../../contract/catalog/definition.js";
import { nearMissFault } from "../../contract/options.js";
import type { GuestParts } from "../../contract/plugins/guests.js";
import { isPlain } from "../../contract/plugins/handler-map.js";
import { idOf, invalidPlugin } from "../../contract/plugins/refusals.js";
import { restrictionsKey } from "../../contract/symbols.js";
import { declarations, declaredKeys } from "../api/declarations.js";
import { grantsIn } from "../api/grants.js";
import type { Plugin } from "../api/plugin-types.js";
import type { Release } from "../plugin-table.js";

/** Checks what a plugin says of itself and asks for. Throws `InvalidPlugin`. */
export function checkedManifest(
  catalog: CatalogDefinition,
  plugin: Plugin,
): Omit<Release, "tenant" | "requires" | "settings"> {
  const id = idOf(plugin);
  const fault = faultOf(plugin, catalog);
  if (fault !== undefined) throw invalidPlugin(id, fault);
  const asks = grantsIn(plugin, []);
  return {
    type: "plugin",
    id,
    version: plugin.version,
    caller: { id, apiVersion: 1, capabilities: asks.capabilities, hooks: { calls: asks.calls } },
    trusted: !plugin.remote,
    allowedHosts: asks.allowedHosts,
    plugin,
    asks,
    restrictions: (plugin as GuestParts)[restrictionsKey],
    storage: plugin.storage,
    handles: new Set(),
  };
}

function faultOf(plugin: Plugin, catalog: CatalogDefinition): string | undefined {
  if (typeof plugin.version !== "string" || plugin.version === "") return "needs a version";
  const keys = declaredKeys();
  const unused = keys.filter((key) => !(key in plugin));
  // An instance of a class has fields of its own.
  const isStray = (key: string): boolean =>
    !Object.hasOwn(declarations, key) &&
    (isPlain(plugin) || nearMissFault({ [key]: 1 }, unused) !== undefined);
  const stray = Object.keys(plugin).find(isStray);
  if (stray !== undefined) return `has the unknown key ${stray}; it may have ${keys.join(", ")}`;

  for (const key of keys) {
    const { shape, itemFault } = declarations[key];
    const value: unknown = Reflect.get(plugin, key);
    if (value === undefined) continue;
    if (shape && !shape[1](value)) return `must give its ${key} as ${shape[0]}`;
    for (const item of itemFault ? (value as string[]) : []) {
      const fault = itemFault?.(item, catalog);
      if (fault) return `has ${JSON.stringify(item)} among its ${key}, which ${fault}`;
    }
  }
  return undefined;
}
