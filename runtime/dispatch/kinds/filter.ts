import { cloneJson, hasHiddenFields } from "../../validation/copy.js";
import type { Fields } from "../../validation/fields.js";
import { invalidResult, refusal } from "../failures.js";
import type { DispatchState, Hook, Rule } from "../hook.js";

/** Each handler gets the value that the one before it gave. */
export const filter: Rule = {
  copy: cloneJson,
  accept(state, result) {
    const { hook } = state;
    if (result === false && hook.cancellable) return cancel(state);
    let value = result === undefined ? kept(state) : result;
    if (hook.result.fill) value = hook.result.fill(value);
    // Not through `checked`, which the sync filter benchmark would pay for at every handler.
    const issues = hook.result.issuesIn(value);
    if (issues) throw invalidResult(state, issues);
    state.input = hook.value === undefined ? value : withField(state, hook.value, value);
    return false;
  },
  finish({ hook, input, outcome }) {
    const value = valueIn(hook, input);
    return hook.cancellable ? (outcome ?? { cancelled: false, value }) : value;
  },
};

function cancel(state: DispatchState): true {
  state.outcome = { cancelled: true, by: state.from.owner.id };
  return true;
}

/** The value that a filter's handler was given. It may have changed it in place, so it is checked like a result. */
function kept(state: DispatchState): unknown {
  const { hook, copy, input } = state;
  if (hook.definition.onVoid === "error") throw refusal(state, "must be the value, but nothing was returned");
  return valueIn(hook, copy ?? input);
}

function withField(state: DispatchState, field: string, value: unknown): Fields {
  const input = state.input as Fields;
  if (input[field] === value) return input;
  const next: Record<string, unknown> =
    !state.ownsInput && hasHiddenFields(input)
      ? { ...(cloneJson(input, state.hook.input) as Fields), ...input }
      : { ...input };
  state.ownsInput = true;
  next[field] = value;
  return next;
}

function valueIn(hook: Hook, input: unknown): unknown {
  return hook.value === undefined ? input : (input as Fields)[hook.value];
}
