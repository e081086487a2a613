import { optionsFault } from "../contract/options.js";

/** What a sandboxed plugin may use. Past a limit, that run fails with `LimitExceeded`. */
export interface SandboxLimits {
  /** How long the code of one run may execute, not counting its waits. Default: 1,000. */
  readonly cpuMs?: number | undefined;
  /** How long one run may last, with its waits, whatever its hook's timeout. Default: 300,000. */
  readonly wallMs?: number | undefined;
  /** The memory of one instance, in MiB. Default: 32. */
  readonly memoryMb?: number | undefined;
  /** The size of a handler's result as JSON. Default: 1 MiB. */
  readonly resultBytes?: number | undefined;
  /** How many `ctx` calls, log lines and timers one run may make. Default: 1,000. */
  readonly hostCalls?: number | undefined;
  /** How much JSON those calls may send, and how much they may get back. Default: 32 MiB. */
  readonly transferBytes?: number | undefined;
  /** What the plugin may store in one tenant. Default: 10 MiB. */
  readonly storageBytes?: number | undefined;
  /** How many schedules it may have in one tenant. Default: 20. */
  readonly schedules?: number | undefined;
  /** How many idle instances, one for each tenant, are kept in memory. Default: 1,000. */
  readonly instances?: number | undefined;
}

export type Limits = Readonly<Record<keyof SandboxLimits, number>>;

const ranges: Record<keyof Limits, { usual: number; min: number; max?: number }> = {
  cpuMs: { usual: 1000, min: 1 },
  wallMs: { usual: 300_000, min: 1 },
  // Past 2 GiB, the engine's pointers would read as negative numbers.
  memoryMb: { usual: 32, min: 1, max: 2000 },
  resultBytes: { usual: 2 ** 20, min: 1 },
  hostCalls: { usual: 1000, min: 0 },
  transferBytes: { usual: 32 * 2 ** 20, min: 0 },
  storageBytes: { usual: 10 * 2 ** 20, min: 0 },
  schedules: { usual: 20, min: 0 },
  instances: { usual: 1000, min: 0 },
};

/** The limits with their defaults. Throws a `TypeError` for one that is misspelt or out of range. */
export function limitsOf(given: SandboxLimits | undefined): Limits {
  const fault = optionsFault(given, Object.keys(ranges));
  if (fault !== undefined) throw new TypeError(`The limits of the sandbox are wrong. ${fault}`);
  const entries = Object.entries(ranges).map(([name, { usual, min, max }]) => {
    const value: unknown = given?.[name as keyof Limits] ?? usual;
    if (typeof value === "number" && value >= min && value <= (max ?? Infinity)) return [name, value];
    const range = max === undefined ? `of at least ${min}` : `from ${min} to ${max}`;
    throw new TypeError(`The limit ${name} must be a number ${range}.`);
  });
  return Object.fromEntries(entries) as Limits;
}
