import { catalogRecordKey } from "../../contract/catalog/definition.js";
import { type GuestParts, onRefusal } from "../../contract/plugins/guests.js";
import {
  handlerEntries,
  type HandlerEntry,
  inheritedNames,
  isPlain,
} from "../../contract/plugins/handler-map.js";
import { HookError } from "../../contract/hook-error.js";
import { taggedLog } from "../../contract/log.js";
import type { HandlerOptions, OpenKind, Remover } from "../../contract/transport.js";
import { messageOf } from "../../dispatch/failures.js";
import type { Owner } from "../../dispatch/hook.js";
import type { Plugin, SetupApi } from "../api/plugin-types.js";
import { isStub } from "../handlers/not-implemented.js";
import type { HostInternals } from "../internals/host-internals.js";
import type { PluginOwner } from "../internals/plugin-owner.js";
import { idOf, invalidPlugin, ownerOf } from "./manifest.js";

export type OnOptions = HandlerOptions & { readonly kind?: OpenKind | undefined };

/** Adds one of a plugin's handlers, and returns its remover. */
export type AddHandler = (owner: PluginOwner, name: string, entry: unknown, options?: OnOptions) => Remover;

const teardownMs = 10_000;

/** Adds a handler for every tenant. */
export function on(
  host: HostInternals,
  owner: Owner,
  name: string,
  entry: unknown,
  options?: OnOptions,
  sequence?: number,
): Remover {
  return host.registry.add(owner, name, entry, { options, kind: optionOf("kind", entry, options), sequence });
}

/** The handlers in a map of them, as `createHost` and `definePlugin` take it. */
export function entriesOf(host: HostInternals, id: string, handlers: unknown): HandlerEntry[] {
  return handlerEntries(id, handlers, host.registry.isDeclared).filter(([, entry]) => !isStub(entry));
}

/** A plugin's `hooks`, and the methods of its class that are named like hooks. */
export function declaredHandlers(host: HostInternals, plugin: Plugin): HandlerEntry[] {
  // A guest lists its handlers in its manifest, also where it has several of one hook.
  const listed = entriesOf(host, plugin.id, plugin.hooks).flatMap(([name, entry]) =>
    (plugin.remote ? [entry].flat() : [entry]).map((each): HandlerEntry => [name, each]),
  );
  const members = isPlain(plugin) ? [] : new Set([...Object.keys(plugin), ...inheritedNames(plugin)]);
  const names = [...members].filter(
    (name) => /[.:@]/.test(name) && !listed.some(([other]) => other === name),
  );
  const bound = (member: unknown): unknown => (typeof member === "function" ? member.bind(plugin) : member);
  return [...listed, ...names.map((name): HandlerEntry => [name, bound(plugin[name as keyof Plugin])])];
}

/** Adds a plugin with all its handlers, or throws `InvalidPlugin` and leaves the host as it was. `tried` gets each handler. */
export async function register(host: HostInternals, plugin: Plugin, tried?: HandlerEntry[]): Promise<void> {
  const id = idOf(plugin);
  const checkIsNew = (): void => {
    if (host.plugins.has(id)) throw invalidPlugin(id, "is already registered");
  };
  checkIsNew();
  const removers: Remover[] = [];
  const add: AddHandler = (owner, ...handler) => {
    const remove = on(host, owner, ...handler);
    if (host.plugins.get(id) === owner) return remove;
    const [name, entry, options] = handler;
    tried?.push([name, { errorPolicy: optionOf("errorPolicy", entry, options) }]);
    removers.push(remove);
    return remove;
  };
  try {
    // Another with this id may have finished its setup meanwhile.
    await admit(host, plugin, add, checkIsNew);
  } catch (error) {
    for (const remove of removers) remove();
    throw error;
  }
}

/**
 * Checks a plugin, passes its handlers to `add`, runs its `setup`, and makes it the host's plugin of its id. `commit`
 * runs in the same step as that, and may still refuse it.
 */
export async function admit(
  host: HostInternals,
  plugin: Plugin,
  add: AddHandler,
  commit: (owner: PluginOwner) => void,
): Promise<void> {
  const { id, version } = plugin;
  let refused: HookError | undefined;
  let isSetUp = false;
  let isAdmitted = false;
  const asRefusal = (error: unknown): HookError => {
    if (error instanceof HookError && error.code === "InvalidPlugin") return error;
    const hook = error instanceof HookError ? error.hook : undefined;
    return new HookError("InvalidPlugin", `${id} cannot be registered. ${messageOf(error)}`, {
      hook,
      plugin: id,
      cause: error,
    });
  };

  try {
    const manifest = ownerOf(host, plugin);
    // These two are loaded only by a host whose plugins need them.
    const versions = hasVersionsToCheck(host, plugin) ? await import("./compatibility.js") : undefined;
    const fields = plugin.settings;
    const settings =
      fields && (await import("../settings/declared-settings.js")).declaredSettings(host, manifest, fields);
    const owner: PluginOwner = { ...manifest, settings };
    versions?.checkCatalog(host.catalog, plugin);
    versions?.checkRequired(host, plugin);

    const handle = (name: string, entry: unknown, options?: OnOptions): Remover => {
      if (refused) throw refused;
      if (isAdmitted && host.plugins.get(id) !== owner)
        throw invalidPlugin(id, `is no longer registered as ${version}`);
      try {
        const { registry } = host;
        const isLacking =
          !registry.isDeclared(name) &&
          (versions?.knows(plugin, name) || !registry.isOpen(name, optionOf("kind", entry, options)));
        if (isLacking && optionOf("optional", entry, options) === true) return () => {};
        versions?.checkHandled(host.catalog, plugin, name);
        const hook = registry.declared.get(name)?.hook;
        if (hook?.definition.role === "upgrade" && !host.upgrades?.isVersion(version))
          throw invalidPlugin(id, `handles ${name}, so its version must be like 1.2.3, not ${version}`, name);
        const remove = add(owner, name, entry, options);
        if (!(hook?.addressed && hook.kind === "action") && !owner.handles.has(name)) {
          owner.handles.add(name);
          if (isAdmitted && host.options.requireConsent) host.tenants.invalidate(owner.tenant);
        }
        return remove;
      } catch (error) {
        throw asRefusal(error);
      }
    };
    for (const [name, entry] of declaredHandlers(host, plugin)) handle(name, entry);
    const api: SetupApi = {
      plugin: { id, version },
      log: taggedLog(host.logger, { plugin: id }),
      on: handle,
    };
    await plugin.setup?.(api as never);
    isSetUp = true;

    versions?.checkRequired(host, plugin);
    commit(owner);
    isAdmitted = true;
    host.plugins.set(id, owner);
    host.refused.delete(id);
    host.tenants.invalidate(owner.tenant);
  } catch (error) {
    refused = asRefusal(error);
    await (isSetUp ? tearDown(host, plugin) : (plugin as GuestParts)[onRefusal]?.());
    throw refused;
  }
}

/** Runs a plugin's `teardown`. One that fails, or takes too long, is logged and holds nothing up. */
export async function tearDown({ logger }: HostInternals, plugin: Plugin): Promise<void> {
  if (!plugin.teardown) return;
  let timer: ReturnType<typeof setTimeout> | undefined;
  try {
    await new Promise((resolve, reject) => {
      timer = setTimeout(() => reject(new Error(`It did not finish within ${teardownMs} ms.`)), teardownMs);
      Promise.resolve(plugin.teardown?.()).then(resolve, reject);
    });
  } catch (err) {
    logger.error({ plugin: plugin.id, err }, `The teardown of ${plugin.id} failed.`);
  } finally {
    clearTimeout(timer);
  }
}

/** An option of a handler, which may be given beside it or in its own object. */
export function optionOf<Key extends keyof OnOptions>(
  key: Key,
  entry: unknown,
  options?: OnOptions,
): OnOptions[Key] | undefined {
  return options?.[key] ?? (entry as OnOptions | undefined)?.[key];
}

function hasVersionsToCheck({ catalog }: HostInternals, plugin: Plugin): boolean {
  const record = (plugin as { [catalogRecordKey]?: { fingerprints: unknown } })[catalogRecordKey];
  const isFromElsewhere = record !== undefined && record.fingerprints !== catalog.fingerprints;
  return isFromElsewhere || plugin.catalog !== undefined || plugin.requires !== undefined;
}
