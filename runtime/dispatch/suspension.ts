import type { HookError } from "../contract/hook-error.js";
import { abortedSignal, type Cancellable, unwatchSignal, watchSignal } from "./cancellation.js";
import { unwatchDeadline, type Waiter, watchDeadline } from "./deadlines.js";
import { aborted, thrownBy, timedOut } from "./failures.js";
import type { Registration } from "./hook.js";
import type { Invocation } from "./invocation.js";

/** A dispatch, as seen by what waits on its behalf. */
export interface Resumable {
  readonly invocation: Invocation;
  accept(from: Registration, result: unknown): void;
  /** Throws if the failure ends the dispatch. */
  fail(from: Registration, error: HookError): void;
  /** Tells the observer how a handler's run ended. */
  report(from: Registration, end: HookError): void;
  advance(): boolean;
  finish(): unknown;
  controllerOf(from: Registration): AbortController;
}

/** Counts the work that has gone asynchronous, so that a host can wait for it before it closes. */
export interface Tally {
  enter(): void;
  leave(): void;
}

type Callback = (value: unknown) => void;

/** A dispatch that has had to wait. It goes on when the handler settles or times out, and ends if it is cancelled. */
export class Suspension implements Waiter, Cancellable {
  timeout = 0;
  since = -1;
  previous: Waiter | undefined = undefined;
  next: Waiter | undefined = undefined;

  private readonly dispatch: Resumable;
  private waitingFor: Registration | undefined = undefined;
  // One pair of callbacks serves every handler, until a timeout disowns it to drop the late result.
  private onResult: Callback | undefined = undefined;
  private onThrow: Callback | undefined = undefined;
  private resolve: Callback | undefined = undefined;
  private reject: Callback | undefined = undefined;
  private tally: Tally | undefined = undefined;

  constructor(dispatch: Resumable) {
    this.dispatch = dispatch;
  }

  /** Gives the caller's promise. It follows the first `waitFor`. */
  start(tally: Tally): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
      this.tally = tally;
      tally.enter();
      watchDeadline(this);
      const { signals } = this.dispatch.invocation;
      if (signals === undefined) return;
      for (const signal of signals) watchSignal(signal, this);
      this.cancelIfAborted();
    });
  }

  waitFor(from: Registration, promise: PromiseLike<unknown>): void {
    if (this.onResult === undefined) this.listen();
    // Another library's thenable may call back at once, or twice.
    void (promise instanceof Promise ? promise : Promise.resolve(promise)).then(this.onResult, this.onThrow);
    this.waitingFor = from;
    this.timeout = from.timeout;
    this.since = -1;
  }

  expire(): void {
    const from = this.waitingFor as Registration;
    const error = timedOut(from, this.dispatch.invocation.hook);
    this.abandon(from, error);
    this.resume(from, error, true);
  }

  cancel(reason: unknown): void {
    const from = this.waitingFor;
    // With a handler on the stack, the loop sees the signal as soon as that returns.
    if (from === undefined) return;
    const error = aborted(this.dispatch.invocation.hook, reason);
    this.abandon(from, error);
    this.dispatch.report(from, error);
    this.end(this.reject, error);
  }

  private listen(): void {
    const onResult = (result: unknown): void => {
      if (this.onResult === onResult) this.resume(this.waitingFor as Registration, result, false);
    };
    this.onResult = onResult;
    this.onThrow = (thrown) => {
      const from = this.waitingFor as Registration;
      if (this.onResult === onResult)
        this.resume(from, thrownBy(from, this.dispatch.invocation.hook, thrown), true);
    };
  }

  private resume(from: Registration, value: unknown, failed: boolean): void {
    const { dispatch } = this;
    this.waitingFor = undefined;
    try {
      if (failed) dispatch.fail(from, value as HookError);
      else dispatch.accept(from, value);
      if (dispatch.advance()) this.end(this.resolve, dispatch.finish());
      else if (dispatch.invocation.signals) this.cancelIfAborted();
    } catch (error) {
      this.end(this.reject, error);
    }
  }

  private cancelIfAborted(): void {
    const signal = abortedSignal(this.dispatch.invocation);
    if (signal) this.cancel(signal.reason);
  }

  private abandon(from: Registration, error: HookError): void {
    this.onResult = this.waitingFor = undefined;
    this.dispatch.controllerOf(from).abort(error);
  }

  private end(settle: Callback | undefined, value: unknown): void {
    const { signals } = this.dispatch.invocation;
    this.timeout = 0;
    unwatchDeadline(this);
    if (signals) for (const signal of signals) unwatchSignal(signal, this);
    settle?.(value);
    this.tally?.leave();
  }
}
