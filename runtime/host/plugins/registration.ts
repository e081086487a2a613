import { handlerEntries } from "../../contract/handler-map.js";
import { HookError } from "../../contract/hook-error.js";
import { taggedLog } from "../../contract/log.js";
import type { Caller, HandlerOptions, OpenKind, Remover } from "../../contract/transport.js";
import { messageOf } from "../../dispatch/failures.js";
import { hostId, type Owner } from "../../dispatch/hook.js";
import { isStrings } from "../../validation/fields.js";
import type { Plugin, SetupApi } from "../api/plugin-types.js";
import { isHostPattern } from "../context/allowed-fetch.js";
import { isStub } from "../handlers/not-implemented.js";
import { covers } from "../handlers/permissions.js";
import type { HostInternals } from "../internals/host-internals.js";

// No colon: a caller's state is kept under `caller:` and its id.
const pluginId = /^[\w@][\w@./-]{0,213}$/;
const manifestKeys = [
  "id",
  "version",
  "description",
  "capabilities",
  "calls",
  "allowedHosts",
  "hooks",
  "setup",
  "remote",
];

type OnOptions = HandlerOptions & { readonly kind?: OpenKind | undefined };

/** Adds a handler for every tenant. */
export function on(
  host: HostInternals,
  owner: Owner,
  name: string,
  entry: unknown,
  options?: OnOptions,
): Remover {
  const kind = options?.kind ?? (entry as OnOptions | undefined)?.kind;
  return host.registry.add(owner, name, entry, { options, kind });
}

/** Adds a map of handlers, as `createHost` and `definePlugin` take them. */
export function onEach(
  host: HostInternals,
  owner: Owner,
  handlers: unknown,
  add: (name: string, entry: unknown) => unknown,
): void {
  for (const [name, entry] of handlerEntries(owner.id, handlers, host.registry.isDeclared))
    if (!isStub(entry)) add(name, entry);
}

/** Adds a plugin with all its handlers, or throws `InvalidPlugin` and leaves the host as it was. */
export async function register(host: HostInternals, plugin: Plugin): Promise<void> {
  const owner = ownerOf(host, plugin);
  const { id, version } = owner;
  const removers: Remover[] = [];
  let refused: HookError | undefined;
  const asRefusal = (error: unknown): HookError => {
    if (error instanceof HookError && error.code === "InvalidPlugin") return error;
    const hook = error instanceof HookError ? error.hook : undefined;
    return new HookError("InvalidPlugin", `${id} cannot be registered. ${messageOf(error)}`, {
      hook,
      plugin: id,
      cause: error,
    });
  };
  const add = (name: string, entry: unknown, options?: OnOptions): Remover => {
    if (refused) throw refused;
    try {
      const remove = on(host, owner, name, entry, options);
      if (!host.plugins.has(id)) removers.push(remove);
      return remove;
    } catch (error) {
      throw asRefusal(error);
    }
  };

  try {
    onEach(host, owner, plugin.hooks, add);
    const api: SetupApi = { plugin: { id, version }, log: taggedLog(host.logger, { plugin: id }), on: add };
    await plugin.setup?.(api as never);
    // Another with this id may have finished its setup meanwhile.
    ownerOf(host, plugin);
  } catch (error) {
    for (const remove of removers) remove();
    throw (refused = asRefusal(error));
  }
  host.plugins.set(id, { plugin, owner });
  host.tenants.invalidate();
}

function ownerOf({ catalog, plugins }: HostInternals, plugin: Plugin): Owner {
  const { id, version, capabilities = [], calls = [], allowedHosts = [], remote } = (plugin ?? {}) as Plugin;
  if (typeof id !== "string" || !pluginId.test(id) || id === hostId) {
    const rule = `letters, digits and _ - . @ /, and not "${hostId}"`;
    throw new HookError("InvalidPlugin", `A plugin's id must be ${rule}; found ${JSON.stringify(id)}.`);
  }
  const refusal = (fault: string): HookError =>
    new HookError("InvalidPlugin", `The plugin ${id} ${fault}.`, { plugin: id });
  if (plugins.has(id)) throw refusal("is already registered");
  if (typeof version !== "string" || version === "") throw refusal("needs a version");
  const stray = Object.keys(plugin).find((key) => !manifestKeys.includes(key));
  if (stray !== undefined)
    throw refusal(`has the unknown key ${stray}; it may have ${manifestKeys.join(", ")}`);

  const checked = (
    key: string,
    list: unknown,
    isKnown: (item: string) => boolean,
    fault: string,
  ): readonly string[] => {
    if (!isStrings(list)) throw refusal(`must give its ${key} as a list of strings`);
    const unknown = list.find((item) => !isKnown(item));
    if (unknown !== undefined)
      throw refusal(`has ${JSON.stringify(unknown)} among its ${key}, which ${fault}`);
    return Object.freeze([...list]);
  };
  const isDeclared = (asked: string): boolean => catalog.capabilities.some(({ name }) => name === asked);
  const coversAny = (pattern: string): boolean =>
    pattern === "*" || catalog.hooks.some(({ name }) => covers(pattern, name));
  const caller: Caller = {
    id,
    apiVersion: 1,
    capabilities: checked("capabilities", capabilities, isDeclared, "the catalog does not declare"),
    hooks: { calls: checked("calls", calls, coversAny, "matches no hook") },
  };
  const hosts = checked(
    "allowedHosts",
    allowedHosts,
    isHostPattern,
    "is not like api.example.com or *.example.com",
  );
  return { type: "plugin", id, version, caller, trusted: !remote, allowedHosts: hosts };
}
