import type { CatalogDefinition, CatalogRecord, EarlierCatalog } from "../../contract/catalog/definition.js";
import { isSameSeries, satisfies } from "../../contract/catalog/versions.js";
import { invalidPlugin } from "../../contract/plugins/refusals.js";
import { catalogRecordKey } from "../../contract/symbols.js";
import type { Plugin } from "../api/plugin-types.js";
import { covers, mayInvoke } from "../../dispatch/permissions.js";
import type { PluginTable, Release } from "../plugin-table.js";

const recordOf = (plugin: Plugin): CatalogRecord | undefined =>
  (plugin as { [catalogRecordKey]?: CatalogRecord })[catalogRecordKey];

/** Whether a hook is in the catalog that a plugin was written against. */
export function knows(plugin: Plugin, hook: string): boolean {
  return Object.hasOwn(recordOf(plugin)?.fingerprints ?? {}, hook);
}

/** Refuses a plugin that does not work with this version of the catalog, or that makes a call which has changed. */
export function checkCatalog(catalog: CatalogDefinition, plugin: Plugin): void {
  const { id, catalog: range, calls = [], capabilities = [] } = plugin;
  if (range !== undefined && !isInRange(id, catalog.version, range))
    throw invalidPlugin(id, `works with the catalog at ${range}, but this host has ${catalog.version}`);
  const caller = { id, apiVersion: 1, capabilities } as const;
  const services = catalog.hooks.filter((hook) => hook.service && mayInvoke(caller, hook, true));
  const patterns = [...calls, ...services.map(({ name }) => name)];
  for (const [name, fingerprint] of Object.entries(recordOf(plugin)?.fingerprints ?? {}))
    if (fingerprint.startsWith("call:") && patterns.some((pattern) => covers(pattern, name)))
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

/** For each plugin that one requires, the test of a release. */
export function requirementsOf({ requires = {} }: Plugin, scope: Release["scope"]): Release["requires"] {
  return new Map(
    Object.entries(requires).map(([id, range]) => [
      id,
      (release) => satisfies(release.version, range) === true && scope?.fits(release) !== false,
    ]),
  );
}

/** Refuses a plugin unless those that it requires are here, each with a release that it works with. */
export function checkRequired(plugins: PluginTable, { id, requires = {} }: Plugin): void {
  const releasesOf = (other: string): readonly Release[] => plugins.get(other)?.releases ?? [];
  const leadsBack = (other: string): boolean =>
    other === id || releasesOf(other).some((each) => [...each.requires.keys()].some(leadsBack));
  for (const [other, range] of Object.entries(requires)) {
    const versions = releasesOf(other).map(({ version }) => version);
    // With no version too, so that a range which is none is named as that.
    const isMet = (versions.length > 0 ? versions : [""]).some((version) => isInRange(id, version, range));
    if (leadsBack(other)) throw invalidPlugin(id, `requires ${other}, which leads back to it`);
    if (versions.length === 0) {
      const why = plugins.get(other) ? "was refused" : "is not registered, or requires it in turn";
      throw invalidPlugin(id, `requires ${other} ${range}, which ${why}`);
    }
    if (!isMet)
      throw invalidPlugin(id, `requires ${other} ${range}, but this host has ${versions.join(", ")}`);
  }
}

function checkUnchanged(
  catalog: CatalogDefinition,
  plugin: Plugin,
  hook: string,
  use: "calls" | "handles",
): void {
  const record = recordOf(plugin) as CatalogRecord;
  if (
    plugin.catalog !== undefined ||
    (record.name === catalog.name && isSameSeries(record.version, catalog.version))
  )
    return;
  if (catalog.fingerprints?.[hook] === record.fingerprints[hook]) return;
  const isListed = ({ name, version, [use]: safe }: EarlierCatalog): boolean =>
    name === record.name && version === record.version && safe[hook] === record.fingerprints[hook];
  if (catalog.compatible?.some(isListed)) return;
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
