import type { Caller } from "../../contract/transport.js";
import { isFields, isStrings } from "../../validation/fields.js";

/**
 * Says why a value is not a caller. A host takes a missing caller for itself, which may do anything, so every
 * transport asks this before it connects.
 */
export function callerProblem(value: unknown): string | undefined {
  if (!isFields(value)) return "it must be an object such as { id, apiVersion: 1, capabilities }";
  const { id, apiVersion, capabilities, hooks, tenants } = value;
  if (typeof id !== "string" || id === "") return "its id must be a string that is not empty";
  if (apiVersion !== 1) return "its apiVersion must be 1";
  if (!isStrings(capabilities)) return "its capabilities must be a list of strings";
  if (hooks !== undefined && !(isFields(hooks) && (hooks.calls === undefined || isStrings(hooks.calls)))) {
    return "its hooks.calls must be a list of strings";
  }
  if (tenants !== undefined && tenants !== "*" && !isStrings(tenants)) {
    return 'its tenants must be "*" or a list of strings';
  }
  return undefined;
}

/** Returns the value if it is a caller. `source` names where it came from, for the error if it is not. */
export function checkedCaller(value: unknown, source: string): Caller {
  const problem = callerProblem(value);
  if (problem) throw new TypeError(`${source} is not a caller: ${problem}.`);
  return value as Caller;
}
