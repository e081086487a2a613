import { optionsFault } from "../contract/options.js";
import { isStrings } from "../validation/fields.js";
import type { HostOptions } from "./api/host-types.js";

const hostOptions: readonly (keyof HostOptions)[] = [
  "handlers",
  "plugins",
  "releases",
  "store",
  "services",
  "autoEnable",
  "requiredPlugins",
  "onInvalidPlugin",
  "requireConsent",
  "secretKeys",
  "uploads",
  "monitor",
  "pluginCatalogs",
  "requireTenant",
  "maskErrors",
  "logger",
  "observe",
  "around",
  "waitUntil",
  "maxCachedTenants",
  "maxValueBytes",
  "tasks",
  "search",
];

/** Refuses a mistake in the options of `createHost`, before anything has started. */
export function checkHostOptions(options: HostOptions): void {
  const fault = optionsFault(options, hostOptions);
  if (fault !== undefined) throw new TypeError(fault);
  if (options.requiredPlugins !== undefined && !isStrings(options.requiredPlugins))
    throw new TypeError("The option requiredPlugins must be a list of plugin ids.");
  if (options.releases !== undefined && !Array.isArray(options.releases))
    throw new TypeError("The option releases must be a list of plugins.");
  const { maxValueBytes = 1 } = options;
  if (typeof maxValueBytes !== "number" || !(maxValueBytes > 0))
    throw new TypeError("The option maxValueBytes must be a number above 0, or Infinity.");
  if (![undefined, "throw", "skip"].includes(options.onInvalidPlugin))
    throw new TypeError('The option onInvalidPlugin must be "throw" or "skip".');
  if (options.around !== undefined && typeof options.around !== "function")
    throw new TypeError("The option around must be a function: (run, next) => next().");
  if (options.search !== undefined && typeof options.search !== "function")
    throw new TypeError("The option search must be what semanticSearch({ embed }) returns.");
  const { secretKeys } = options;
  if (
    secretKeys !== undefined &&
    !(isStrings(secretKeys) && secretKeys.every((key) => /^[A-Za-z\d+/]{43}=?$/.test(key)))
  )
    throw new TypeError(
      'The option secretKeys must list keys of 32 bytes in base64, as from "openssl rand -base64 32".',
    );
  if (options.uploads !== undefined && typeof options.uploads?.attach !== "function")
    throw new TypeError("The option uploads must come from uploadedPlugins.");
  if (options.monitor !== undefined && typeof options.monitor?.attach !== "function")
    throw new TypeError("The option monitor must come from createMonitor.");
  if (options.pluginCatalogs !== undefined && typeof options.pluginCatalogs?.attach !== "function")
    throw new TypeError("The option pluginCatalogs must come from pluginCatalogs().");
  // A path, or a promise that was not awaited.
  if (options.store && typeof options.store.watch !== "function")
    throw new TypeError("The option store must be a store, as in await sqliteStore(path).");
}
