import type { GateOutcome } from "../../contract/shapes.js";
import type { Fields } from "../../validation/fields.js";
import { checked, refusal, type Rule } from "../rule.js";

/** The handlers run until one denies. */
export const gate: Rule = {
  accept(progress, result) {
    if (result === true || result === undefined) return false;
    const { allow, reason, details } = (result === false ? { allow: false } : Object(result)) as Fields;
    if (typeof allow !== "boolean" || (reason !== undefined && typeof reason !== "string")) {
      throw refusal(progress, "must be true, false, nothing or { allow, reason?, details? }");
    }
    checked(progress, { details });
    if (allow) return false;
    const outcome: GateOutcome = { allow, blockedBy: progress.from.owner.id };
    if (reason !== undefined) outcome.reason = reason;
    if (details !== undefined) outcome.details = details;
    progress.outcome = outcome;
    return true;
  },
  finish: ({ outcome }) => outcome ?? { allow: true },
};
