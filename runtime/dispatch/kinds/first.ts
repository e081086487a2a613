import { checked, type Rule } from "../rule.js";

/** The handlers run until one answers. */
export const first: Rule = {
  accept(progress, result) {
    if (result === undefined || result === null) return false;
    progress.outcome = checked(progress, result);
    return true;
  },
  finish: ({ outcome }) => outcome,
};
