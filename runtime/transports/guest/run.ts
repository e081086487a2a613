import { HookError } from "../../contract/hook-error.js";
import { KeyedMutex } from "../../contract/keyed-mutex.js";
import { AsyncContext } from "../../dispatch/async-context.js";
import type { BaseContext } from "../../host/api/plugin-types.js";

const parallelFetches = 6;

/** One run of a guest's handler: what the guest's requests are served from while it lasts. */
export class Run {
  /** How many requests and log lines the guest has sent for it. */
  hostCalls = 0;
  readonly #given: BaseContext;
  readonly #guard: ((ctx: BaseContext) => BaseContext) | undefined;
  readonly #asyncContext = new AsyncContext();
  #ctx: BaseContext | undefined;
  #ending: AbortController | undefined;
  #fetches: KeyedMutex | undefined;
  #fetchCount = 0;
  #hasEnded = false;

  constructor(ctx: BaseContext, guard: ((ctx: BaseContext) => BaseContext) | undefined) {
    this.#given = ctx;
    this.#guard = guard;
  }

  get ctx(): BaseContext {
    return (this.#ctx ??= this.#guard?.(this.#given) ?? this.#given);
  }

  /** Aborts when the run ends, however it ends. */
  get ended(): AbortSignal {
    this.#ending ??= new AbortController();
    if (this.#hasEnded) this.end();
    return this.#ending.signal;
  }

  end(): void {
    this.#hasEnded = true;
    this.#ending?.abort(new HookError("Aborted", "The handler's run has ended."));
  }

  /** Does work in the async context of the dispatch's caller. A message arrives in that of whoever opened the channel. */
  within<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    return new Promise((resolve) => this.#asyncContext.run(() => resolve((async () => work())())));
  }

  /** Waits for a turn, so that the responses which a run holds in memory are few. */
  queueFetch<Result>(work: () => Promise<Result>): Promise<Result> {
    return (this.#fetches ??= new KeyedMutex()).run(String(this.#fetchCount++ % parallelFetches), work);
  }
}
