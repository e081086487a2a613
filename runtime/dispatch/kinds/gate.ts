import type { GateOutcome } from "../../contract/catalog/shapes.js";
import type { Fields } from "../../validation/fields.js";
import { checked, refusal } from "../failures.js";
import type { Rule } from "../hook.js";

/** The handlers run until one denies. */
export const gate: Rule = {
  needsEveryPlugin: true,
  accept(state, result) {
    if (result === true || result === undefined) return false;
    const { allow, reason, details } = (result === false ? { allow: false } : Object(result)) as Fields;
    if (typeof allow !== "boolean" || (reason != null && typeof reason !== "string")) {
      throw refusal(state, "must be true, false, nothing or { allow, reason?, details? }");
    }
    checked(state, { details });
    if (allow) return false;
    const outcome: GateOutcome = { allow, blockedBy: state.from.owner.id };
    if (reason != null) outcome.reason = reason;
    if (details !== undefined) outcome.details = details;
    state.outcome = outcome;
    return true;
  },
  finish: ({ outcome }) => outcome ?? { allow: true },
};
