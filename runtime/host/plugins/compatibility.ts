import {
  type CatalogDefinition,
  type CatalogRecord,
  catalogRecordKey,
} from "../../contract/catalog/definition.js";
import { isSameSeries, satisfies } from "../../contract/catalog/versions.js";
import type { Plugin } from "../api/plugin-types.js";
import { covers } from "../handlers/permissions.js";
import type { HostInternals } from "../internals/host-internals.js";
import { invalidPlugin } from "./manifest.js";

const recordOf = (plugin: Plugin): CatalogRecord | undefined =>
  (plugin as { [catalogRecordKey]?: CatalogRecord })[catalogRecordKey];

/** Whether a hook is in the catalog that a plugin was written against. */
export function knows(plugin: Plugin, hook: string): boolean {
  return Object.hasOwn(recordOf(plugin)?.fingerprints ?? {}, hook);
}

/** Refuses a plugin that does not work with this version of the catalog, or that makes a call which has changed. */
export function checkCatalog(catalog: CatalogDefinition, plugin: Plugin): void {
  const { id, catalog: range, calls = [] } = plugin;
  if (range !== undefined && !isInRange(id, catalog.version, range))
    throw invalidPlugin(id, `works with the catalog at ${range}, but this host has ${catalog.version}`);
  for (const [name, fingerprint] of Object.entries(recordOf(plugin)?.fingerprints ?? {}))
    if (fingerprint.startsWith("call:") && calls.some((pattern) => covers(pattern, name)))
      checkUnchanged(catalog, plugin, name, "calls");
}

/** Refuses a plugin's handler of a hook that is not here as the plugin knows it. */
export function checkHandled(catalog: CatalogDefinition, plugin: Plugin, hook: string): void {
  if (!knows(plugin, hook)) return;
  // It could otherwise pass for an open hook, which nobody fires.
  if (!catalog.hooks.some(({ name }) => name === hook)) {
    const remedy = "If the plugin works without it, its author can mark the handler optional";
    throw invalidPlugin(
      plugin.id,
      `handles ${hook}, which is in ${versionsOf(catalog, plugin, "but not in")}. ${remedy}`,
      hook,
    );
  }
  checkUnchanged(catalog, plugin, hook, "handles");
}

/** Refuses a plugin unless those that it requires are here, in versions that it works with. */
export function checkRequired({ plugins, refused }: HostInternals, { id, requires = {} }: Plugin): void {
  const leadsBack = (other: string): boolean =>
    other === id || (plugins.get(other)?.requires.some(leadsBack) ?? false);
  for (const [other, range] of Object.entries(requires)) {
    const version = plugins.get(other)?.version;
    const isMet = isInRange(id, version ?? "", range);
    if (leadsBack(other)) throw invalidPlugin(id, `requires ${other}, which leads back to it`);
    if (version === undefined)
      throw invalidPlugin(
        id,
        `requires ${other} ${range}, which ${refused.has(other) ? "was refused" : "is not registered, or requires it in turn"}`,
      );
    if (!isMet) throw invalidPlugin(id, `requires ${other} ${range}, but this host has ${version}`);
  }
}

function checkUnchanged(catalog: CatalogDefinition, plugin: Plugin, hook: string, use: string): void {
  const record = recordOf(plugin) as CatalogRecord;
  if (
    plugin.catalog !== undefined ||
    (record.name === catalog.name && isSameSeries(record.version, catalog.version))
  )
    return;
  if (catalog.fingerprints?.[hook] === record.fingerprints[hook]) return;
  const [verb, remedy] = catalog.fingerprints
    ? ["differs", "Update the plugin, or give it a catalog range if it works with both"]
    : ["may differ", "Generate the host's code again, so that the two can be compared"];
  throw invalidPlugin(
    plugin.id,
    `${use} ${hook}, which ${verb} between ${versionsOf(catalog, plugin, "and")}. ${remedy}`,
    hook,
  );
}

function versionsOf(catalog: CatalogDefinition, plugin: Plugin, link: string): string {
  const { name, version } = recordOf(plugin) as CatalogRecord;
  return `the plugin's catalog, ${name} ${version}, ${link} this host's, ${catalog.name} ${catalog.version}`;
}

function isInRange(id: string, version: string, range: string): boolean {
  const isMet = satisfies(version, range);
  if (isMet === undefined)
    throw invalidPlugin(id, `has ${JSON.stringify(range)} where a range such as ^1.2.0 is due`);
  return isMet;
}
