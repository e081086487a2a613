import type { ValidatorError } from "../contract/definition.js";
import type { Issue } from "../contract/hook-error.js";

/** Turns a validator's errors into issues that a caller can act on. */
export function issuesOf(errors: readonly ValidatorError[]): Issue[] {
  return errors.map((error) => ({ path: error.instancePath, message: error.message ?? "is not valid" }));
}
