import type { HookError } from "../contract/hook-error.js";
import { AsyncContext } from "./async-context.js";
import { abortedSignal, type Cancellable, unwatchSignal, watchSignal } from "./cancellation.js";
import { setDeadline } from "./deadline.js";
import { aborted, thrownBy, timedOut } from "./failures.js";
import type { HandlerRun, Registration } from "./hook.js";
import type { Invocation } from "./invocation.js";
import type { Waiter, WaitingList } from "./waiting-list.js";

/** Knows the work that has gone asynchronous, so that a host can wait for it before it closes. */
export interface WorkTracker {
  readonly waiting: WaitingList<Suspension>;
  enter(): void;
  leave(): void;
}

/** A dispatch, as seen by what waits on its behalf. */
export interface Resumable extends HandlerRun {
  readonly host: WorkTracker;
  readonly invocation: Invocation;
  readonly remaining: readonly Registration[];
  /** When the present handler began, if the host is observed. */
  readonly startedAt: number | undefined;
  accept(result: unknown): void;
  /** Throws if the failure ends the dispatch. */
  fail(error: HookError): void;
  /** Tells the observer how a handler's run ended. */
  report(end: HookError): void;
  advance(): boolean;
  finish(): unknown;
  controllerOf(from: Registration): AbortController;
}

type Callback = (value: unknown) => void;

/**
 * A dispatch that has had to wait. It goes on when the handler settles or times out, and ends if it is cancelled.
 * Other requests may set any of that off, but it all happens in the async context of this dispatch's caller.
 */
export class Suspension implements Waiter<Suspension>, Cancellable {
  readonly dispatch: Resumable;
  older: Suspension | undefined = undefined;
  newer: Suspension | undefined = undefined;
  isTimed = false;

  private readonly context = new AsyncContext();
  private isWaiting = false;
  private clearDeadline: (() => void) | undefined = undefined;
  // One pair of callbacks serves every handler, until a timeout disowns it to drop the late result.
  private onResult: Callback | undefined = undefined;
  private onThrow: Callback | undefined = undefined;
  private resolve: Callback | undefined = undefined;
  private reject: Callback | undefined = undefined;

  constructor(dispatch: Resumable) {
    this.dispatch = dispatch;
  }

  /** Gives the caller's promise. It follows the first `waitFor`. */
  start(): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const { host, invocation } = this.dispatch;
      this.resolve = resolve;
      this.reject = reject;
      host.enter();
      host.waiting.add(this);
      if (invocation.signals === undefined) return;
      for (const signal of invocation.signals) watchSignal(signal, this);
      this.cancelIfAborted();
    });
  }

  waitFor(promise: PromiseLike<unknown>): void {
    if (this.onResult === undefined) this.listen();
    // Another library's thenable may call back at once, twice, or in a context of its own.
    void (promise.constructor === Promise ? promise : Promise.resolve(promise)).then(
      this.onResult,
      this.onThrow,
    );
    this.isWaiting = true;
    if (this.isTimed) this.timeHandler();
  }

  startTiming(): void {
    this.isTimed = true;
    this.context.run(() => this.timeHandler());
  }

  cancel(reason: unknown): void {
    // With a handler on the stack, the loop sees the signal as soon as that returns.
    if (!this.isWaiting) return;
    const error = aborted(this.dispatch.hook, reason);
    this.abandon();
    this.abortHandler(error);
    this.context.run(() => {
      this.dispatch.report(error);
      this.end(this.reject, error);
    });
  }

  /** Aborts the `ctx.signal` of the handler that is being waited for. */
  abortHandler(reason: HookError): void {
    const { dispatch } = this;
    const { from } = dispatch;
    this.context.run(() => dispatch.controllerOf(from).abort(reason));
  }

  private timeHandler(): void {
    if (!this.isWaiting || this.clearDeadline) return;
    const { invocation, from } = this.dispatch;
    if (from.timeout > 0) this.clearDeadline = setDeadline(invocation, from.timeout, () => this.expire());
  }

  private expire(): void {
    const error = timedOut(this.dispatch);
    this.abandon();
    this.dispatch.controllerOf(this.dispatch.from).abort(error);
    this.resume(error, true);
  }

  private listen(): void {
    const onResult = (result: unknown): void => {
      if (this.onResult === onResult) this.resume(result, false);
    };
    this.onResult = onResult;
    this.onThrow = (thrown) => {
      if (this.onResult === onResult) this.resume(thrownBy(this.dispatch, thrown), true);
    };
  }

  private resume(value: unknown, failed: boolean): void {
    const { dispatch } = this;
    this.stopWaiting();
    try {
      if (failed) dispatch.fail(value as HookError);
      else dispatch.accept(value);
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

  private stopWaiting(): void {
    this.isWaiting = false;
    if (this.clearDeadline === undefined) return;
    this.clearDeadline();
    this.clearDeadline = undefined;
  }

  private abandon(): void {
    this.onResult = undefined;
    this.stopWaiting();
  }

  private end(settle: Callback | undefined, value: unknown): void {
    const { host, invocation } = this.dispatch;
    host.waiting.delete(this);
    if (invocation.signals) for (const signal of invocation.signals) unwatchSignal(signal, this);
    settle?.(value);
    host.leave();
  }
}
