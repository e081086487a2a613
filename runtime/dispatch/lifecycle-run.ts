import { HookError } from "../contract/hook-error.js";

/** So that a handler which polls the store for ever still times out, and frees its tenant's lock. */
const maxWaitedMs = 5 * 60_000;

/** One plugin's handlers of a lifecycle role, and all that they invoke. It tells their own failures from the rest. */
export class LifecycleRun {
  readonly plugin: string;
  /** The first failure of the store. */
  storeFailure: { readonly cause: unknown } | undefined = undefined;
  /** It asked a gate whose plugin was not running. */
  metClosedGate = false;

  #calls = 0;
  #waitingSince = 0;
  #waited = 0;

  constructor(plugin: string) {
    this.plugin = plugin;
  }

  /** The milliseconds spent waiting for the store, which count against no timeout. */
  get waited(): number {
    const present = this.#calls > 0 ? performance.now() - this.#waitingSince : 0;
    return Math.min(this.#waited + present, maxWaitedMs);
  }

  async useStore<Result>(call: () => Promise<Result>): Promise<Result> {
    if (this.#calls++ === 0) this.#waitingSince = performance.now();
    try {
      return await call();
    } catch (cause) {
      // A `HookError` is a refusal of what the plugin asked for.
      if (!(cause instanceof HookError)) this.storeFailure ??= { cause };
      throw cause;
    } finally {
      if (--this.#calls === 0) this.#waited += performance.now() - this.#waitingSince;
    }
  }
}
