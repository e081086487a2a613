import { type GuestParts, restrictionsKey } from "../../contract/plugins/guests.js";
import { isPlain } from "../../contract/plugins/handler-map.js";
import { HookError } from "../../contract/hook-error.js";
import { nearMissFault } from "../../contract/options.js";
import type { Caller } from "../../contract/transport.js";
import { hostId } from "../../dispatch/hook.js";
import { isFields, isStrings } from "../../validation/fields.js";
import type { Plugin } from "../api/plugin-types.js";
import { isHostPattern } from "../context/allowed-fetch.js";
import { covers } from "../handlers/permissions.js";
import type { HostInternals } from "../internals/host-internals.js";
import { type PluginOwner, tenantKey } from "../internals/plugin-owner.js";
import { textFault } from "../tenants/identifiers.js";

// No colon: a caller's state is kept under `caller:` and its id.
const pluginId = /^[\w@][\w@./-]{0,213}$/;

const manifestKeys: readonly (keyof Plugin)[] = [
  "id",
  "version",
  "name",
  "description",
  "author",
  "homepage",
  "catalog",
  "requires",
  "capabilities",
  "calls",
  "allowedHosts",
  "settings",
  "storage",
  "hooks",
  "setup",
  "teardown",
  "remote",
];

const isText = (value: unknown): value is string => typeof value === "string";

const isCollection = ([name, entry]: [string, unknown]): boolean =>
  name !== "collection" &&
  !textFault(name, "name") &&
  isFields(entry) &&
  Object.keys(entry).every((key) => key === "indexes") &&
  (entry["indexes"] === undefined ||
    (isStrings(entry["indexes"]) && !entry["indexes"].some((field) => textFault(field, "name"))));

const shapes: readonly (readonly [
  key: keyof Plugin,
  expected: string,
  passes: (value: unknown) => boolean,
])[] = [
  ["name", "text", isText],
  ["author", "text", isText],
  [
    "homepage",
    "an http or https URL",
    (value) => isText(value) && /^https?:\/\//i.test(value) && URL.canParse(value),
  ],
  ["catalog", "a range of versions", isText],
  [
    "requires",
    "a range of versions per plugin id",
    (value) => isFields(value) && Object.values(value).every(isText),
  ],
  ["settings", "a field per key", isFields],
  [
    "storage",
    '{ indexes?: [field] } per name, which is not "collection"',
    (value) => isFields(value) && Object.entries(value).every(isCollection),
  ],
  ["teardown", "a function", (value) => typeof value === "function"],
];

/** An error that refuses a plugin. */
export function invalidPlugin(id: string, fault: string, hook?: string): HookError {
  return new HookError("InvalidPlugin", `The plugin ${id} ${fault}.`, { plugin: id, hook });
}

/** A plugin's id. Throws `InvalidPlugin` if it has none that can be used. */
export function idOf(plugin: Plugin): string {
  const { id } = (plugin ?? {}) as Partial<Plugin>;
  if (isText(id) && pluginId.test(id) && id !== hostId) return id;
  const rule = `letters, digits and _ - . @ /, and not "${hostId}"`;
  throw new HookError("InvalidPlugin", `A plugin's id must be ${rule}; found ${JSON.stringify(id)}.`);
}

/** Checks what a plugin says of itself and asks for. Throws `InvalidPlugin`. */
export function ownerOf({ catalog }: HostInternals, plugin: Plugin): Omit<PluginOwner, "settings"> {
  const id = idOf(plugin);
  const {
    version,
    capabilities = [],
    calls = [],
    allowedHosts = [],
    requires = {},
    storage,
    remote,
  } = plugin;
  const refusal = (fault: string): HookError => invalidPlugin(id, fault);
  if (!isText(version) || version === "") throw refusal("needs a version");
  // An instance of a class has fields of its own.
  const isStray = (key: string): boolean =>
    !manifestKeys.includes(key as keyof Plugin) &&
    (isPlain(plugin) ||
      nearMissFault(
        { [key]: 1 },
        manifestKeys.filter((known) => !(known in plugin)),
      ) !== undefined);
  const stray = Object.keys(plugin).find(isStray);
  if (stray !== undefined)
    throw refusal(`has the unknown key ${stray}; it may have ${manifestKeys.join(", ")}`);
  for (const [key, expected, passes] of shapes)
    if (plugin[key] !== undefined && !passes(plugin[key]))
      throw refusal(`must give its ${key} as ${expected}`);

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
  const rights = { caller, trusted: !remote, allowedHosts: hosts };
  return {
    type: "plugin",
    id,
    version,
    ...rights,
    tenant: (plugin as { [tenantKey]?: string })[tenantKey],
    plugin,
    restrictions: (plugin as GuestParts)[restrictionsKey],
    storage,
    requires: Object.keys(requires),
    handles: new Set(),
  };
}
