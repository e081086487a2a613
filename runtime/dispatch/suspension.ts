import type { HookError } from "../contract/hook-error.js";
import { abortedSignal, type Cancellable, unwatchSignal, watchSignal } from "./cancellation.js";
import { unwatchDeadline, type Waiter, watchDeadline } from "./deadlines.js";
import { aborted, thrownBy, timedOut } from "./failures.js";
import type { HandlerRun, Registration } from "./hook.js";
import type { Invocation } from "./invocation.js";

/** A dispatch, as seen by what waits on its behalf. */
export interface Resumable extends HandlerRun {
  readonly invocation: Invocation;
  accept(result: unknown): void;
  /** Throws if the failure ends the dispatch. */
  fail(error: HookError): void;
  /** Tells the observer how a handler's run ended. */
  report(end: HookError): void;
  advance(): boolean;
  finish(): unknown;
  controllerOf(from: Registration): AbortController;
}

/** Counts the work that has gone asynchronous, so that a host can wait for it before it closes. */
export interface WorkCounter {
  enter(): void;
  leave(): void;
}

type Callback = (value: unknown) => void;

/** A dispatch that has had to wait. It goes on when the handler settles or times out, and ends if it is cancelled. */
export class Suspension implements Waiter, Cancellable {
  since = -1;
  previous: Waiter | undefined = undefined;
  next: Waiter | undefined = undefined;

  readonly #dispatch: Resumable;
  #isWaiting = false;
  // One pair of callbacks serves every handler, until a timeout disowns it to drop the late result.
  #onResult: Callback | undefined = undefined;
  #onThrow: Callback | undefined = undefined;
  #resolve: Callback | undefined = undefined;
  #reject: Callback | undefined = undefined;
  #counter: WorkCounter | undefined = undefined;

  constructor(dispatch: Resumable) {
    this.#dispatch = dispatch;
  }

  get timeout(): number {
    return this.#isWaiting ? this.#dispatch.from.timeout : 0;
  }

  /** Gives the caller's promise. It follows the first `waitFor`. */
  start(counter: WorkCounter): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
      this.#counter = counter;
      counter.enter();
      watchDeadline(this);
      const { signals } = this.#dispatch.invocation;
      if (signals === undefined) return;
      for (const signal of signals) watchSignal(signal, this);
      this.#cancelIfAborted();
    });
  }

  waitFor(promise: PromiseLike<unknown>): void {
    if (this.#onResult === undefined) this.#listen();
    // Another library's thenable may call back at once, or twice.
    void (promise instanceof Promise ? promise : Promise.resolve(promise)).then(
      this.#onResult,
      this.#onThrow,
    );
    this.#isWaiting = true;
    this.since = -1;
  }

  expire(): void {
    const error = timedOut(this.#dispatch);
    this.#abandon(error);
    this.#resume(error, true);
  }

  cancel(reason: unknown): void {
    // With a handler on the stack, the loop sees the signal as soon as that returns.
    if (!this.#isWaiting) return;
    const error = aborted(this.#dispatch.hook, reason);
    this.#abandon(error);
    this.#dispatch.report(error);
    this.#end(this.#reject, error);
  }

  #listen(): void {
    const onResult = (result: unknown): void => {
      if (this.#onResult === onResult) this.#resume(result, false);
    };
    this.#onResult = onResult;
    this.#onThrow = (thrown) => {
      if (this.#onResult === onResult) this.#resume(thrownBy(this.#dispatch, thrown), true);
    };
  }

  #resume(value: unknown, failed: boolean): void {
    const dispatch = this.#dispatch;
    this.#isWaiting = false;
    try {
      if (failed) dispatch.fail(value as HookError);
      else dispatch.accept(value);
      if (dispatch.advance()) this.#end(this.#resolve, dispatch.finish());
      else if (dispatch.invocation.signals) this.#cancelIfAborted();
    } catch (error) {
      this.#end(this.#reject, error);
    }
  }

  #cancelIfAborted(): void {
    const signal = abortedSignal(this.#dispatch.invocation);
    if (signal) this.cancel(signal.reason);
  }

  #abandon(error: HookError): void {
    this.#onResult = undefined;
    this.#isWaiting = false;
    this.#dispatch.controllerOf(this.#dispatch.from).abort(error);
  }

  #end(settle: Callback | undefined, value: unknown): void {
    const { signals } = this.#dispatch.invocation;
    unwatchDeadline(this);
    if (signals) for (const signal of signals) unwatchSignal(signal, this);
    settle?.(value);
    this.#counter?.leave();
  }
}
