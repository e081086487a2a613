import type { Connectable } from "../../host/api/host-types.js";
import { optionsFault } from "../../contract/options.js";

/** Stops the start-up of a transport whose host was not awaited, or that has a misspelt option. */
export function checkStart(host: Connectable, options: object, known: readonly string[]): void {
  const fault =
    typeof host?.connect === "function"
      ? optionsFault(options, known)
      : "The first argument must be a host: await createHost(options).";
  if (fault !== undefined) throw new TypeError(fault);
}
