import type { Fields } from "../../validation/fields.js";
import { cloneJson } from "../../validation/json.js";
import { invalidResult } from "../failures.js";
import type { Hook } from "../hook.js";
import { type Progress, refusal, type Rule } from "../rule.js";

/** Each handler gets the value that the one before it gave. */
export const filter: Rule = {
  copy: cloneJson,
  accept(progress, result) {
    const { hook } = progress;
    if (result === false && hook.cancellable) return cancel(progress);
    const value = result === undefined ? kept(progress) : result;
    // Not through `checked`, which the sync filter benchmark would pay for at every handler.
    const issues = hook.result.issuesIn(value);
    if (issues) throw invalidResult(progress, issues);
    progress.input =
      hook.value === undefined ? value : withField(progress.input as Fields, hook.value, value);
    return false;
  },
  finish({ hook, input, outcome }) {
    const value = valueIn(hook, input);
    return hook.cancellable ? (outcome ?? { cancelled: false, value }) : value;
  },
};

function cancel(progress: Progress): true {
  progress.outcome = { cancelled: true, by: progress.from.owner.id };
  return true;
}

/** The value that a filter's handler was given. It may have changed it in place, so it is checked like a result. */
function kept(progress: Progress): unknown {
  const { hook, copy, input } = progress;
  if (hook.definition.onVoid === "error")
    throw refusal(progress, "must be the value, but nothing was returned");
  return valueIn(hook, copy ?? input);
}

function withField(input: Fields, field: string, value: unknown): Fields {
  if (input[field] === value) return input;
  const next: Record<string, unknown> = { ...input };
  next[field] = value;
  return next;
}

function valueIn(hook: Hook, input: unknown): unknown {
  return hook.value === undefined ? input : (input as Fields)[hook.value];
}
