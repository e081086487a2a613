import { optionsFault } from "../contract/options.js";
import type { HostOptions, InvokeOptions } from "./api/host-types.js";

/** The options of `host.invoke`, `host.client` and `host.connect`. */
export const invokeOptions: readonly (keyof InvokeOptions | "kind")[] = [
  "tenant",
  "caller",
  "plugin",
  "signal",
  "correlationId",
  "metadata",
  "kind",
];

const hostOptions: readonly (keyof HostOptions)[] = [
  "handlers",
  "plugins",
  "store",
  "services",
  "autoEnable",
  "requireTenant",
  "maskErrors",
  "logger",
  "observe",
  "waitUntil",
  "maxCachedTenants",
  "tasks",
];

/** Refuses a mistake in the options of `createHost`, before anything has started. */
export function checkHostOptions(options: HostOptions): void {
  const fault = optionsFault(options, hostOptions);
  if (fault !== undefined) throw new TypeError(fault);
  // A path, or a promise that was not awaited.
  if (options.store && typeof options.store.watch !== "function")
    throw new TypeError("The option store must be a store, as in await sqliteStore(path).");
}
