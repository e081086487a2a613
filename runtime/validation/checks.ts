import type { Validator } from "../contract/definition.js";
import { HookError, type Issue } from "../contract/hook-error.js";
import { issuesOf } from "./issues.js";
import { isFlatJson, jsonIssue } from "./json.js";

/** What is wrong with a value, or `undefined` if nothing is. Without a validator, any JSON passes. */
export function issuesIn(value: unknown, validate: Validator | undefined): readonly Issue[] | undefined {
  // First, because a validator would recurse without end on a circular value.
  const issue = isFlatJson(value) || value === undefined ? undefined : jsonIssue(value);
  if (issue) return [issue];
  return validate === undefined || validate(value) ? undefined : issuesOf(validate.errors ?? []);
}

/** The input as handlers get it. Throws `InvalidParams`. */
export function checkedInput(hook: string, validate: Validator | undefined, input: unknown): unknown {
  if (validate === undefined) {
    if (input === undefined || input === null || isEmptyObject(input)) return undefined;
    throw invalidParams(hook, [{ path: "", message: "must be left out: the hook takes no input" }]);
  }
  // A missing input is an empty object, unless the schema takes anything.
  if (input === undefined && !(validate(input) && validate({}))) input = {};
  const issues = issuesIn(input, validate);
  if (issues) throw invalidParams(hook, issues);
  return input;
}

/** Issues as one sentence, with each path as it is written in code. */
export function describeIssues(issues: readonly Issue[]): string {
  return issues
    .map(({ path, message }) => {
      const keys = path.split("/").slice(1);
      const shown = keys.length > 12 ? [...keys.slice(0, 12), "…"] : keys;
      return `${shown.join(".").replaceAll("~1", "/").replaceAll("~0", "~") || "it"} ${message}`;
    })
    .join("; ");
}

function invalidParams(hook: string, issues: readonly Issue[]): HookError {
  return new HookError("InvalidParams", `Invalid input for ${hook}: ${describeIssues(issues)}.`, {
    hook,
    issues,
  });
}

function isEmptyObject(value: unknown): boolean {
  return jsonIssue(value) === undefined && JSON.stringify(value) === "{}";
}
