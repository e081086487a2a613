import { type DefaultRetry, maxAttempts, type RetryPolicy } from "../../contract/catalog/retry.js";
import type { BackgroundOptions } from "../api/task-types.js";

/** A host's `tasks` option, with its defaults. */
export type Settings = { readonly [Name in keyof BackgroundOptions]-?: NonNullable<BackgroundOptions[Name]> };

const defaults: Settings = {
  worker: true,
  concurrency: 10,
  attempts: 5,
  retryDelay: 1000,
  maxRetryDelay: 3_600_000,
  keepSucceeded: 100,
  keepFailed: 1000,
  slowCheck: 1000,
};

export function readSettings(options: BackgroundOptions): Settings {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  for (const [name, value] of given) {
    const problem = problemOf(name, value);
    if (problem) throw new TypeError(`The option tasks.${name} ${problem}.`);
  }
  return { ...defaults, ...Object.fromEntries(given) };
}

function problemOf(name: string, value: unknown): string | undefined {
  if (!Object.hasOwn(defaults, name)) return `does not exist. There are: ${Object.keys(defaults).join(", ")}`;
  if (name === "worker") return typeof value === "boolean" ? undefined : "must be true or false";
  const least = name === "concurrency" || name === "attempts" ? 1 : 0;
  if (!Number.isSafeInteger(value) || Number(value) < least) return `must be an integer of ${least} or more`;
  return name === "attempts" && Number(value) > maxAttempts ? `must be ${maxAttempts} or less` : undefined;
}

/** A retry policy with nothing left open. */
export type Retry = { readonly [Name in keyof DefaultRetry]-?: number };

/** Each field is the catalog's, else the one that the host has set, else the handler's own, else the default. */
export function retryUnder(
  host: BackgroundOptions,
  catalog: RetryPolicy = {},
  own: DefaultRetry = {},
): Retry {
  const inherited = host.maxRetryDelay ?? own.maxDelay ?? defaults.maxRetryDelay;
  return {
    attempts: catalog.attempts ?? host.attempts ?? own.attempts ?? defaults.attempts,
    delay: catalog.delay ?? host.retryDelay ?? own.delay ?? defaults.retryDelay,
    maxDelay: catalog.maxDelay ?? Math.max(inherited, catalog.delay ?? 0),
    jitter: own.jitter ?? 0,
  };
}

/** How long a run waits after its latest failure. */
export function backOff({ delay, maxDelay, jitter }: Retry, failures: number): number {
  return Math.min(delay * 2 ** (failures - 1), maxDelay) * (1 - jitter * Math.random());
}
