import { checked, type Rule } from "../rule.js";

/** A call, a provider or a task: the caller gets what the one handler gives. */
export const exclusive: Rule = {
  accept(progress, result) {
    if (progress.hook.definition.result) progress.outcome = checked(progress, result);
    return false;
  },
  finish: ({ outcome }) => outcome,
};
