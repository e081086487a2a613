import { defaultRetryKey, retryAdviceKey } from "../symbols.js";

/** How a failed delivery is retried. Times are in milliseconds. */
export interface RetryPolicy {
  /** How often it may fail before it is given up. */
  readonly attempts?: number | undefined;
  /** The wait after the first failure. It doubles with each further one. */
  readonly delay?: number | undefined;
  /** Where the doubling stops. */
  readonly maxDelay?: number | undefined;
}

/** No run fails more often than this, whatever its policy or a `taskFailed` handler says. */
export const maxAttempts = 100;

/** A handler's own policy. The catalog's `retry` and the host's `tasks` option override it, field by field. */
export interface DefaultRetry extends RetryPolicy {
  /** From 0 to 1: each wait is shortened by a random share of up to this much. */
  readonly jitter?: number | undefined;
}

/** A guest's process or instance ended while the run was under way. */
export interface Crash {
  /** Which of the plugin's runs end together: all on this node, as in a process, or those of one tenant. */
  readonly reach: "plugin" | "tenant";
  /** This run is known to be the cause, or no other was under way. Only then does it use an attempt. */
  readonly isCulprit: boolean;
}

/** What one failure says about the next attempt. */
export type RetryAdvice =
  /** Give the run up now. */
  | { readonly retry: false }
  | {
      readonly retry: true;
      /** The least wait, in milliseconds. */
      readonly after: number;
      /** The handler did none of its work, so no attempt is used. */
      readonly untried?: boolean | undefined;
      /** The run is retried alone, so that a second crash shows whose fault it is. */
      readonly crash?: Crash | undefined;
    };

/** Gives a handler its own retry policy. */
export function withDefaultRetry<Handler extends object>(handler: Handler, policy: DefaultRetry): Handler {
  return Object.defineProperty(handler, defaultRetryKey, { value: policy });
}

export function defaultRetryOf(handler: object): DefaultRetry | undefined {
  return (handler as { [defaultRetryKey]?: DefaultRetry })[defaultRetryKey];
}

/** Marks an error that a handler is about to throw. */
export function withRetryAdvice<Failure extends Error>(error: Failure, advice: RetryAdvice): Failure {
  return Object.defineProperty(error, retryAdviceKey, { value: advice });
}

/** The advice on what the handler itself threw. That of a dispatch which it made lies deeper, and does not count. */
export function retryAdviceOf(error: Error): RetryAdvice | undefined {
  type Advised = { [retryAdviceKey]?: RetryAdvice } | null | undefined;
  return (error as Advised)?.[retryAdviceKey] ?? (error.cause as Advised)?.[retryAdviceKey];
}
