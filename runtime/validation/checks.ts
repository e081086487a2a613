import type { Validator } from "../contract/catalog/definition.js";
import { HookError, type Issue } from "../contract/hook-error.js";
import { jsonIssue } from "./json.js";

/** The validator of what has no schema. */
export const anyJson: Validator = {
  acceptsMissing: true,
  issuesIn(value) {
    const issue = value === undefined ? undefined : jsonIssue(value);
    return issue && [issue];
  },
};

/** The input as handlers get it. Throws `InvalidParams`. */
export function checkedInput(hook: string, validator: Validator | undefined, input: unknown): unknown {
  if (validator === undefined) return noInput(hook, input);
  if (input === undefined && !validator.acceptsMissing) input = {};
  if (validator.fill) input = validator.fill(input);
  const issues = validator.issuesIn(input);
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

export function invalidParams(hook: string, issues: readonly Issue[]): HookError {
  return new HookError("InvalidParams", `Invalid input for ${hook}: ${describeIssues(issues)}.`, {
    hook,
    issues,
  });
}

function noInput(hook: string, input: unknown): undefined {
  if (input === undefined || input === null || (!jsonIssue(input) && JSON.stringify(input) === "{}")) return;
  throw invalidParams(hook, [{ path: "", message: "must be left out: the hook takes no input" }]);
}
