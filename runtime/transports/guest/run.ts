import { HookError } from "../../contract/hook-error.js";
import { AsyncContext } from "../../dispatch/async-context.js";
import type { Invocation } from "../../dispatch/invocation.js";
import type { BaseContext } from "../../host/api/plugin-types.js";
import { Context } from "../../host/context/context.js";
import { Semaphore } from "./semaphore.js";

/** How many fetches a run has going at once, and how many reads of its state. */
const maxAtOnce = 6;

/** By dispatch and plugin: how many hooks that plugin has invoked there, and in all that is nested there. */
const invokeCounts = new WeakMap<Invocation, Map<string, { count: number }>>();

/** One run of a guest's handler: what the guest's requests are served from while it lasts. */
export class Run {
  /** How many requests and log lines the guest has sent for it. */
  hostCalls = 0;
  /** How much JSON the host has sent in answer to them. */
  answerBytes = 0;
  readonly #given: BaseContext;
  readonly #guard: ((ctx: BaseContext) => BaseContext) | undefined;
  readonly #asyncContext = new AsyncContext();
  #ctx: BaseContext | undefined;
  #ending: AbortController | undefined;
  #queues: Partial<Record<"fetch" | "read", Semaphore>> | undefined;
  #invokes: { count: number } | undefined;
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

  /** Waits for a turn, so that the answers which a run holds in memory are few. It gets none once it has ended. */
  queue<Result>(what: "fetch" | "read", work: () => Promise<Result>): Promise<Result> {
    return ((this.#queues ??= {})[what] ??= new Semaphore(maxAtOnce)).run(async () => {
      if (this.#hasEnded) throw this.ended.reason;
      return work();
    });
  }

  /**
   * Counts an `invoke`, together with those of the plugin's runs that led to this one. A plugin that handles what it
   * fires would otherwise multiply its limit at each level.
   */
  countInvoke(): number {
    return ++(this.#invokes ??= invokeCountOf(this.#given)).count;
  }
}

function invokeCountOf(ctx: BaseContext): { count: number } {
  const { id } = ctx.plugin;
  const own = Context.invocationOf(ctx);
  for (let invocation = own; invocation; invocation = invocation.parent) {
    const found = invokeCounts.get(invocation)?.get(id);
    if (found) return found;
  }
  const made = { count: 0 };
  if (own) invokeCounts.set(own, (invokeCounts.get(own) ?? new Map()).set(id, made));
  return made;
}
