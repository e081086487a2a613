import { HookError } from "../contract/hook-error.js";
import type { HostOptions, InvokeOptions } from "./host-types.js";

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

/** What is wrong with some options as a whole, or `undefined`. A misspelt one would leave its default in force. */
export function optionsFault(options: unknown, known: readonly string[]): string | undefined {
  if (options === undefined || options === null) return undefined;
  if (typeof options !== "object") return "The options must be an object.";
  const stray = Object.keys(options).find((key) => !known.includes(key));
  return stray === undefined ? undefined : `There is no option ${stray}, only ${known.join(", ")}.`;
}

/** Gives back the options of one of the host's methods, unless a slip in them would send the work to `default`. */
export function checkedOptions<Options>(options: Options, known: readonly string[] = ["tenant"]): Options {
  const fault = optionsFault(options, known);
  if (fault !== undefined) throw new HookError("InvalidParams", fault);
  return options;
}

/** Refuses a mistake in the options of `createHost`, before anything has started. */
export function checkHostOptions(options: HostOptions): void {
  const fault = optionsFault(options, hostOptions);
  if (fault !== undefined) throw new TypeError(fault);
  // A path, or a promise that was not awaited.
  if (options.store && typeof options.store.watch !== "function")
    throw new TypeError("The option store must be a store, as in await sqliteStore(path).");
}
