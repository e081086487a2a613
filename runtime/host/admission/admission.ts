import type { CatalogDefinition } from "../../contract/catalog/definition.js";
import { HookError } from "../../contract/hook-error.js";
import { taggedLog } from "../../contract/log.js";
import type { GuestParts } from "../../contract/plugins/guests.js";
import { type HandlerEntry, inheritedNames, isPlain } from "../../contract/plugins/handler-map.js";
import { invalidPlugin } from "../../contract/plugins/refusals.js";
import { tearDown } from "../../contract/plugins/teardown.js";
import { catalogRecordKey, onRefusal } from "../../contract/symbols.js";
import type { Remover } from "../../contract/transport.js";
import { messageOf } from "../../dispatch/failures.js";
import type { Plugin, Service, SetupApi } from "../api/plugin-types.js";
import { entriesOf, on, type OnOptions, optionOf } from "../handlers/given-handlers.js";
import type { Registry } from "../handlers/registry.js";
import type { Parts } from "../host-parts.js";
import type { Release } from "../plugin-table.js";
import { checkedManifest } from "./manifest.js";

/** What admitting a plugin needs of a host. */
export type Admitting = Parts<
  | "catalog"
  | "extensions"
  | "logger"
  | "options"
  | "pluginHooks"
  | "plugins"
  | "registry"
  | "standings"
  | "state"
  | "store"
  | "tenants"
>;

/** Where a plugin is to go. */
export interface Admission {
  readonly tenant?: string | undefined;
  /** Puts it in the table, or refuses it by throwing. It runs in the same step as the last checks. */
  readonly place: (release: Release) => void;
  /** Gets each handler that it had added by the time that it was refused. */
  readonly tried?: HandlerEntry[] | undefined;
}

/** A plugin's `hooks`, and the methods of its class that are named like hooks. */
export function declaredHandlers(registry: Registry, plugin: Plugin): HandlerEntry[] {
  // A guest lists its handlers in its manifest, also where it has several of one hook.
  const listed = entriesOf(registry, plugin.id, plugin.hooks).flatMap(([name, entry]) =>
    (plugin.remote ? [entry].flat() : [entry]).map((each): HandlerEntry => [name, each]),
  );
  const members = isPlain(plugin) ? [] : new Set([...Object.keys(plugin), ...inheritedNames(plugin)]);
  const names = [...members].filter(
    (name) => /[.:@]/.test(name) && !listed.some(([other]) => other === name),
  );
  const bound = (member: unknown): unknown => (typeof member === "function" ? member.bind(plugin) : member);
  return [...listed, ...names.map((name): HandlerEntry => [name, bound(plugin[name as keyof Plugin])])];
}

/** Checks a plugin, adds its handlers, runs its `setup` and places it; or throws `InvalidPlugin`, and undoes it all. */
export async function admit(
  host: Admitting,
  plugin: Plugin,
  { tenant, place, tried }: Admission,
): Promise<void> {
  const { registry, plugins, pluginHooks } = host;
  const { id, version } = plugin;
  const removers: Remover[] = [];
  let refused: HookError | undefined;
  let isSetUp = false;
  let isPlaced = false;

  try {
    if (plugin.provides !== undefined && !pluginHooks)
      throw invalidPlugin(id, "has a catalog of its own, so the host needs the option pluginCatalogs");
    const scope = pluginHooks?.scopeOf(plugin, tenant);
    const { catalog } = scope ?? host;
    const manifest = checkedManifest(catalog, plugin);
    // These two are loaded only by a host whose plugins need them.
    const versions = hasVersionsToCheck(catalog, plugin) ? await import("./compatibility.js") : undefined;
    const fields = plugin.settings;
    const settings =
      fields && (await import("../settings/declared-settings.js")).declaredSettings(host, manifest, fields);
    const requires = versions?.requirementsOf(plugin, scope) ?? new Map();
    const release: Release = { ...manifest, tenant, requires, scope, settings };
    versions?.checkCatalog(catalog, plugin);
    versions?.checkRequired(plugins, plugin);

    const add = (name: string, entry: unknown, options?: OnOptions): Remover => {
      const scoped = scope?.add(name, { owner: release, entry, options });
      const isLacking =
        !scoped &&
        !registry.isDeclared(name) &&
        (versions?.knows(plugin, name) || !registry.isOpen(name, optionOf("kind", entry, options)));
      if (isLacking && optionOf("optional", entry, options) === true) return () => {};
      if (!scoped) versions?.checkHandled(catalog, plugin, name);
      const hook = registry.declared.get(name)?.hook;
      if (hook?.definition.role === "upgrade" && !host.standings.upgrades?.isVersion(version))
        throw invalidPlugin(id, `handles ${name}, so its version must be like 1.2.3, not ${version}`, name);
      const remove = scoped ?? on(registry, release, name, entry, options);
      if (!isPlaced) {
        removers.push(remove);
        tried?.push([name, { errorPolicy: optionOf("errorPolicy", entry, options) }]);
      }
      // Nobody need consent to a plugin's handling of its own lifecycle, or of its own hooks.
      const isOwn = scoped
        ? name.split(/[.:]/)[0] === plugin.provides?.name
        : hook?.addressed && hook.kind === "action";
      if (!isOwn && !release.handles.has(name)) {
        release.handles.add(name);
        if (isPlaced && host.options.requireConsent) host.tenants.pluginsChanged(tenant);
      }
      return remove;
    };
    const handle: typeof add = (...handler) => {
      if (refused) throw refused;
      if (isPlaced && !plugins.has(release)) throw invalidPlugin(id, `is no longer registered as ${version}`);
      try {
        return add(...handler);
      } catch (error) {
        throw asRefusal(id, error);
      }
    };
    for (const [name, entry] of declaredHandlers(registry, plugin)) handle(name, entry);
    const api: SetupApi = {
      plugin: { id, version },
      log: taggedLog(host.logger, { plugin: id }),
      on: handle,
    };
    await plugin.setup?.(api as never);
    isSetUp = true;

    versions?.checkRequired(plugins, plugin);
    place(release);
    isPlaced = true;
    if (plugin.remote) warnOfLocalServices(host, plugin);
  } catch (error) {
    refused = asRefusal(id, error);
    for (const remove of removers) remove();
    await (isSetUp ? tearDown(plugin, host.logger) : (plugin as GuestParts)[onRefusal]?.());
    throw refused;
  }
}

/** An object of the option `services` cannot leave the process, which its plugin would learn only from a TypeError. */
function warnOfLocalServices({ options, logger }: Admitting, { id, capabilities }: Plugin): void {
  for (const [service, { capability }] of Object.entries<Service<unknown, string>>({ ...options.services })) {
    if (capability === undefined || !capabilities?.includes(capability)) continue;
    const fault = `${id} asks for ${capability}, but the service ${service} exists only in the host's process`;
    logger.warn({ plugin: id, service }, `${fault}. Declare its calls in the catalog, with service: true.`);
  }
}

function asRefusal(id: string, error: unknown): HookError {
  if (error instanceof HookError && error.code === "InvalidPlugin") return error;
  const hook = error instanceof HookError ? error.hook : undefined;
  const message = `${id} cannot be registered. ${messageOf(error)}`;
  return new HookError("InvalidPlugin", message, { hook, plugin: id, cause: error });
}

function hasVersionsToCheck(catalog: CatalogDefinition, plugin: Plugin): boolean {
  const record = (plugin as { [catalogRecordKey]?: { fingerprints: unknown } })[catalogRecordKey];
  const isFromElsewhere = record !== undefined && record.fingerprints !== catalog.fingerprints;
  return isFromElsewhere || plugin.catalog !== undefined || plugin.requires !== undefined;
}
