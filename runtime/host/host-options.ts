import { optionsFault } from "../contract/options.js";
import { isStrings } from "../validation/fields.js";
import type { HostOptions } from "./api/host-types.js";

const hostOptions: readonly (keyof HostOptions)[] = [
  "handlers",
  "plugins",
  "store",
  "services",
  "autoEnable",
  "requiredPlugins",
  "requireTenant",
  "maskErrors",
  "logger",
  "observe",
  "waitUntil",
  "maxCachedTenants",
  "maxValueBytes",
  "tasks",
];

/** Refuses a mistake in the options of `createHost`, before anything has started. */
export function checkHostOptions(options: HostOptions): void {
  const fault = optionsFault(options, hostOptions);
  if (fault !== undefined) throw new TypeError(fault);
  if (options.requiredPlugins !== undefined && !isStrings(options.requiredPlugins))
    throw new TypeError("The option requiredPlugins must be a list of plugin ids.");
  const { maxValueBytes = 1 } = options;
  if (typeof maxValueBytes !== "number" || !(maxValueBytes > 0))
    throw new TypeError("The option maxValueBytes must be a number above 0, or Infinity.");
  // A path, or a promise that was not awaited.
  if (options.store && typeof options.store.watch !== "function")
    throw new TypeError("The option store must be a store, as in await sqliteStore(path).");
}
