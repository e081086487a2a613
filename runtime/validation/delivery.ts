// A value that leaves the process is copied first, and the copy is checked. So what is validated is what is
// delivered, whatever getters or `toJSON` the original has.
import type { HookDefinition } from "../contract/catalog/definition.js";
import { HookError } from "../contract/hook-error.js";
import { anyJson, describeIssues, invalidParams } from "./checks.js";
import { cloneJson } from "./copy.js";
import type { Fields } from "./fields.js";

/** A checked copy of what a handler gets. Throws `InvalidParams`. */
export function deliverableInput(hook: HookDefinition, input: unknown): unknown {
  const copy = cloneJson(input, hook.input);
  // Only the new value of a filter's field has to fit, not the input that it is put in.
  const issues =
    hook.value === undefined
      ? hook.input?.issuesIn(copy)
      : (hook.result ?? anyJson).issuesIn((copy as Fields)[hook.value]);
  if (issues) throw invalidParams(hook.name, issues);
  return copy;
}

/** A checked copy of what a dispatch gave. An open hook has no definition. Throws `InvalidResult`. */
export function deliverableResult(name: string, hook: HookDefinition | undefined, result: unknown): unknown {
  const validator = hook?.result ?? anyJson;
  const checkedCopy = (value: unknown): unknown => {
    const copy = cloneJson(value, validator);
    const issues = validator.issuesIn(copy);
    if (!issues) return copy;
    const message = `Invalid result of ${name}: ${describeIssues(issues)}.`;
    throw new HookError("InvalidResult", message, { hook: name, issues });
  };
  if (result === undefined) return undefined;
  if (hook?.kind === "collect") return (result as unknown[]).map((item) => checkedCopy(item ?? null));
  if (!hook?.cancellable) return checkedCopy(result);
  const outcome = result as Fields;
  return outcome["cancelled"] ? outcome : { ...outcome, value: checkedCopy(outcome["value"]) };
}
