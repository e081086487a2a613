import { HookError } from "../../contract/hook-error.js";
import { describeIssues } from "../../validation/checks.js";
import { jsonIssue } from "../../validation/json.js";

/**
 * Checks a value before it is serialised, which would turn `NaN` into `null` and a `Date` into text, where a host
 * in process refuses both.
 */
export function requireJson(value: unknown, part: "input" | "metadata" | "result", name: string): void {
  const issue = value === undefined ? undefined : jsonIssue(value);
  if (!issue) return;
  const message = `Invalid ${part} for ${name}: ${describeIssues([issue])}.`;
  // A bad result is the handler's own failure, which an error marks by naming no hook.
  throw part === "result"
    ? new HookError("InvalidResult", message, { issues: [issue] })
    : new HookError("InvalidParams", message, { issues: [issue], hook: name });
}
