import { checked } from "../failures.js";
import type { Rule } from "../hook.js";

/** A call, a provider or a task: the caller gets what the one handler gives. */
export const exclusive: Rule = {
  accept(state, result) {
    if (state.hook.definition.result) state.outcome = checked(state, result);
    return false;
  },
  finish: ({ outcome }) => outcome,
};
