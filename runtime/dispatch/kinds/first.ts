import { checked } from "../failures.js";
import type { Rule } from "../hook.js";

/** The handlers run until one answers. */
export const first: Rule = {
  accept(state, result) {
    if (result === undefined || result === null) return false;
    state.outcome = checked(state, result);
    return true;
  },
  finish: ({ outcome }) => outcome,
};
