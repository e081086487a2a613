import type { ErrorCode } from "../contract/error-codes.js";
import type { HookError } from "../contract/hook-error.js";

/** `stopped`: it denied a gate, cancelled a filter or answered a first. */
export type Outcome = "ok" | "stopped" | "rejected" | "error" | "timeout" | "aborted";

const outcomes: Partial<Record<ErrorCode, Outcome>> = {
  Rejected: "rejected",
  Aborted: "aborted",
  HandlerTimeout: "timeout",
  TargetTimeout: "timeout",
};

/** How a handler's run ended, from its error or from whether it stopped the dispatch. */
export function outcomeOf(end: HookError | boolean): Outcome {
  if (typeof end === "boolean") return end ? "stopped" : "ok";
  return outcomes[end.code] ?? "error";
}
