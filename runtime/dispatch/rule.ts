import { invalidResult } from "./failures.js";
import type { Turn } from "./hook.js";

/** The state of a dispatch that a rule works on. */
export interface Progress extends Turn {
  /** What the next handler gets. Only a filter changes it. */
  input: unknown;
  /** What the present handler got in place of `input`, if it works on a copy. */
  readonly copy: unknown;
  /** What the handlers have come to so far. */
  outcome: unknown;
}

/** What sets one kind apart from the others. */
export interface Rule {
  /** Copies the input for a handler whose failure is passed over, where that must leave no trace. */
  readonly copy?: (input: unknown) => unknown;
  /** Takes one handler's result, and says whether the dispatch stops. It changes nothing if it throws. */
  accept(progress: Progress, result: unknown): boolean;
  /** What the caller gets. */
  finish(progress: Progress): unknown;
}

/** Gives back a handler's result, or throws `InvalidResult`. */
export function checked(turn: Turn, result: unknown): unknown {
  const issues = turn.hook.result.issuesIn(result);
  if (issues) throw invalidResult(turn, issues);
  return result;
}

/** The `InvalidResult` of a result that is wrong as a whole. */
export function refusal(turn: Turn, message: string): Error {
  return invalidResult(turn, [{ path: "", message }]);
}
