import { HookError } from "../contract/hook-error.js";
import { cloneJson } from "../validation/json.js";
import { type Cancellable, unwatchSignal, watchSignal } from "./cancellation.js";
import { unwatchDeadline, type Waiter, watchDeadline } from "./deadlines.js";
import { aborted, isFinal, thrownBy, timedOut } from "./failures.js";
import { type Hook, isActive, type Lineup, type Registration } from "./hook.js";
import type { Invocation } from "./invocation.js";
import { type Progress, type Rule, rules } from "./rules.js";

/** What a dispatch needs of its host. */
export interface Dispatcher {
  /** The invocation whose handler is on the stack, so that one started without `ctx.client` still nests. */
  running: Invocation | undefined;
  readonly Context: new (dispatch: Dispatch, registration: Registration) => object;
  /** Present only if someone observes, so that nobody else pays for the clock. */
  readonly observe:
    | ((invocation: Invocation, from: Registration, startedAt: number, end: HookError | boolean) => void)
    | undefined;
  /** Logs a failure that the dispatch goes past. */
  passOver(error: HookError, invocation: Invocation): void;
  /** The error as the caller may see it. */
  reveal(error: HookError, invocation: Invocation): HookError;
  /** Bracket work that has gone asynchronous, so that `close` can wait for it. */
  enter(): void;
  leave(): void;
}

/** One run of a hook's handlers. It stays synchronous until a handler returns a promise. */
export class Dispatch implements Progress, Waiter, Cancellable {
  readonly invocation: Invocation;
  readonly hook: Hook;
  input: unknown;
  given: unknown;
  outcome: unknown;
  timeout = 0;
  since = -1;
  previous: Waiter | undefined;
  next: Waiter | undefined;

  readonly #host: Dispatcher;
  readonly #rule: Rule;
  readonly #handlers: readonly Registration[];
  readonly #lineup: Lineup | undefined;
  #index = 0;
  #startedAt = 0;
  #waitingFor: Registration | undefined;
  #controllers: Map<Registration, AbortController> | undefined;
  // One pair of callbacks serves every handler, until a timeout disowns it to drop the late result.
  #onResult: ((result: unknown) => void) | undefined;
  #onThrow: ((thrown: unknown) => void) | undefined;
  #resolve: ((outcome: unknown) => void) | undefined;
  #reject: ((error: unknown) => void) | undefined;

  constructor(host: Dispatcher, invocation: Invocation, handlers: readonly Registration[], input: unknown) {
    this.#host = host;
    this.invocation = invocation;
    this.hook = invocation.hook;
    this.#rule = rules[invocation.hook.kind];
    this.#lineup = invocation.roster?.lineup;
    this.#handlers = handlers;
    this.input = input;
  }

  /** Throws where the dispatch fails before it has had to wait. */
  start(): Promise<unknown> {
    if (this.#advance()) return Promise.resolve(this.#rule.finish(this));
    return new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
      this.#host.enter();
      watchDeadline(this);
      const { signals } = this.invocation;
      if (signals === undefined) return;
      for (const signal of signals) watchSignal(signal, this);
      this.#cancelIfAborted();
    });
  }

  /** The controller behind one handler's `ctx.signal`. */
  controllerOf(registration: Registration): AbortController {
    let controller = (this.#controllers ??= new Map()).get(registration) as AbortController | undefined;
    if (!controller) this.#controllers.set(registration, (controller = new AbortController()));
    return controller;
  }

  expire(): void {
    const from = this.#waitingFor as Registration;
    const error = timedOut(from, this.hook);
    this.#abandon(from, error);
    this.#resume(from, error, true);
  }

  cancel(reason: unknown): void {
    const error = aborted(this.hook, reason);
    const from = this.#waitingFor;
    // With a handler on the stack, the loop sees the signal as soon as that returns.
    if (from === undefined) return;
    this.#abandon(from, error);
    this.#host.observe?.(this.invocation, from, this.#startedAt, error);
    this.#end(this.#reject, error);
  }

  /** The loop that all kinds share. Returns `false` when it has to wait, and throws when the dispatch fails. */
  #advance(): boolean {
    const host = this.#host;
    const handlers = this.#handlers;
    const { invocation } = this;
    while (this.#index < handlers.length) {
      const from = handlers[this.#index++] as Registration;
      if (from.removed || (invocation.roster?.lineup !== this.#lineup && this.#wasDisabled(from))) continue;
      if (invocation.signals) this.#throwIfCancelled();
      if (host.observe) this.#startedAt = performance.now();
      const isShielded = from.errorPolicy === "continue" && this.hook.kind === "filter";
      this.given = isShielded ? cloneJson(this.input) : this.input;

      const { handler } = from;
      const outer = host.running;
      host.running = invocation;
      let result: unknown;
      try {
        result = handler(this.given, new host.Context(this, from));
        host.running = outer;
        if (isThenable(result)) {
          this.#wait(from, result);
          return false;
        }
      } catch (thrown) {
        host.running = outer;
        this.#fail(from, thrownBy(from, this.hook, thrown));
        continue;
      }
      this.#accept(from, result);
    }
    if (invocation.signals) this.#throwIfCancelled();
    return true;
  }

  #accept(from: Registration, result: unknown): void {
    let stops: boolean;
    try {
      stops = this.#rule.accept(this, result, from);
    } catch (thrown) {
      // Anything but the rule's own refusal came from a getter on the result.
      return this.#fail(from, thrown instanceof HookError ? thrown : thrownBy(from, this.hook, thrown));
    }
    if (stops) this.#index = this.#handlers.length;
    this.#host.observe?.(this.invocation, from, this.#startedAt, stops);
  }

  #fail(from: Registration, error: HookError): void {
    this.#host.observe?.(this.invocation, from, this.#startedAt, error);
    if (from.errorPolicy === "abort" || isFinal(error)) throw this.#host.reveal(error, this.invocation);
    this.#host.passOver(error, this.invocation);
  }

  #wait(from: Registration, promise: PromiseLike<unknown>): void {
    if (this.#onResult === undefined) this.#listen();
    // Another library's thenable may call back at once, or twice.
    void (promise instanceof Promise ? promise : Promise.resolve(promise)).then(
      this.#onResult,
      this.#onThrow,
    );
    this.#waitingFor = from;
    this.timeout = from.timeout;
    this.since = -1;
  }

  #listen(): void {
    const onResult = (result: unknown): void => {
      if (this.#onResult === onResult) this.#resume(this.#waitingFor as Registration, result, false);
    };
    this.#onResult = onResult;
    this.#onThrow = (thrown) => {
      const from = this.#waitingFor as Registration;
      if (this.#onResult === onResult) this.#resume(from, thrownBy(from, this.hook, thrown), true);
    };
  }

  #resume(from: Registration, value: unknown, failed: boolean): void {
    this.#waitingFor = undefined;
    try {
      if (failed) this.#fail(from, value as HookError);
      else this.#accept(from, value);
      if (this.#advance()) this.#end(this.#resolve, this.#rule.finish(this));
      else if (this.invocation.signals) this.#cancelIfAborted();
    } catch (error) {
      this.#end(this.#reject, error);
    }
  }

  #abandon(from: Registration, error: HookError): void {
    this.#onResult = this.#waitingFor = undefined;
    this.controllerOf(from).abort(error);
  }

  #end(settle: ((value: unknown) => void) | undefined, value: unknown): void {
    this.timeout = 0;
    unwatchDeadline(this);
    if (this.invocation.signals) for (const signal of this.invocation.signals) unwatchSignal(signal, this);
    settle?.(value);
    this.#host.leave();
  }

  #wasDisabled({ owner }: Registration): boolean {
    return (
      isActive(owner, this.#lineup as Lineup) && !isActive(owner, this.invocation.roster?.lineup as Lineup)
    );
  }

  #throwIfCancelled(): void {
    const signal = this.invocation.signals?.find((each) => each.aborted);
    if (signal) throw aborted(this.hook, signal.reason);
  }

  #cancelIfAborted(): void {
    const signal = this.invocation.signals?.find((each) => each.aborted);
    if (signal) this.cancel(signal.reason);
  }
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return (
    typeof value === "object" && value !== null && typeof (value as { then?: unknown }).then === "function"
  );
}
