import type { CatalogRecord } from "../contract/catalog/definition.js";
import type { PluginCatalog } from "../contract/plugins/plugin-catalog.js";
import { catalogRecordKey } from "../contract/symbols.js";
import type { Plugin } from "../host/api/plugin-types.js";

/** Notes on a plugin which catalog it was written against, unless it says so already, and gives it its own. */
export function withCatalogRecord(plugin: Plugin, record: CatalogRecord, provides?: PluginCatalog): Plugin {
  if (typeof plugin !== "object" || plugin === null || catalogRecordKey in plugin) return plugin;
  // In place where that can be, since a class's instance cannot be copied.
  const target = Object.isExtensible(plugin)
    ? plugin
    : (Object.create(
        Object.getPrototypeOf(plugin) as object | null,
        Object.getOwnPropertyDescriptors(plugin),
      ) as Plugin);
  return Object.assign(target, { [catalogRecordKey]: record }, provides && { provides });
}
