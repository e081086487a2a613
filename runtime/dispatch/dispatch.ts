import { HookError } from "../contract/hook-error.js";
import { throwIfAborted } from "./cancellation.js";
import { isFinal, thrownBy } from "./failures.js";
import type { HandlerList } from "./handler-list.js";
import type { DispatchState, EnabledPlugins, Hook, Registration } from "./hook.js";
import type { Invocation } from "./invocation.js";
import { withoutNullFields } from "./null-fields.js";
import { type Resumable, Suspension, type WorkTracker } from "./suspension.js";

/**
 * Counts up whenever a handler is removed, or its plugin may have been disabled. A dispatch that sees no change
 * need not check each of its handlers before it runs.
 */
export const removals = { count: 0 };

const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as { then?: unknown } | null | undefined)?.then === "function";

/** What a dispatch needs of its host. */
export interface Dispatcher extends WorkTracker {
  /** The invocation whose handler is running, so that one started without `ctx.client` still nests. */
  current: Invocation | undefined;
  readonly Context: new (dispatch: Dispatch, registration: Registration) => object;
  /**
   * Present only if someone observes, so that nobody else pays for the clock. If it gives the time at which it was done,
   * that is the next handler's start, which halves the readings of the clock: the main cost of a monitored filter.
   */
  readonly observe:
    | ((
        invocation: Invocation,
        from: Registration,
        startedAt: number,
        end: HookError | boolean,
        outcome?: unknown,
      ) => number | void)
    | undefined;
  /** Logs a failure that the dispatch goes past. */
  logFailure(error: HookError, invocation: Invocation): void;
  /** The error as the caller may see it. */
  mask(error: HookError, invocation: Invocation): HookError;
}

/**
 * One run of a hook's handlers. It stays synchronous until a handler returns a promise. Its methods are short, and
 * the rare cases kept apart, so that the engine inlines them in the filter benchmarks.
 */
export class Dispatch implements DispatchState, Resumable {
  readonly host: Dispatcher;
  readonly invocation: Invocation;
  readonly hook: Hook;
  /** The count of `removals` when it began. */
  readonly removalsSeen = removals.count;
  input: unknown;
  ownsInput = false;
  copy: unknown = undefined;
  outcome: unknown = undefined;
  startedAt: number | undefined = undefined;

  private readonly list: HandlerList;
  private readonly enabled: EnabledPlugins | undefined;
  /** Each handler's run needs preparing, even if none is removed. */
  private readonly isCareful: boolean;
  private index = -1;
  private observedAt: number | void = undefined;
  private suspension: Suspension | undefined = undefined;
  private controllers: Map<Registration, AbortController> | undefined = undefined;

  constructor(host: Dispatcher, invocation: Invocation, list: HandlerList, input: unknown) {
    this.host = host;
    this.invocation = invocation;
    this.hook = invocation.hook;
    this.enabled = invocation.tenantView?.enabled;
    this.list = list;
    this.input = input;
    this.isCareful = list.copies || invocation.signals !== undefined || host.observe !== undefined;
  }

  get from(): Registration {
    return this.list.registrations[this.index] as Registration;
  }

  /** The handler that is running, and those after it. */
  get remaining(): readonly Registration[] {
    return this.list.registrations.slice(this.index);
  }

  /** Throws where the dispatch fails before it has had to wait. */
  start(): Promise<unknown> {
    return this.advance() ? Promise.resolve(this.finish()) : (this.suspension as Suspension).start();
  }

  /** The loop that all kinds share. Returns `false` when it has to wait, and throws when the dispatch fails. */
  advance(): boolean {
    const { host } = this;
    const { Context } = host;
    const { registrations, handlers } = this.list;
    const outer = host.current;
    host.current = this.invocation;
    try {
      while (++this.index < registrations.length) {
        if ((this.isCareful || this.removalsSeen !== removals.count) && !this.prepare()) continue;
        const from = registrations[this.index] as Registration;
        const handler = handlers[this.index] as Registration["handler"];
        let result: unknown;
        try {
          result = handler(this.copy ?? this.input, new Context(this, from));
          if (isThenable(result)) {
            (this.suspension ??= new Suspension(this)).waitFor(result);
            return false;
          }
        } catch (thrown) {
          this.fail(thrownBy(this, thrown));
          continue;
        }
        this.accept(result);
      }
      return true;
    } finally {
      host.current = outer;
    }
  }

  finish(): unknown {
    if (this.invocation.signals) throwIfAborted(this.invocation);
    return this.hook.rule.finish(this);
  }

  accept(result: unknown): void {
    let stops: boolean;
    try {
      stops = this.hook.rule.accept(this, result);
    } catch (thrown) {
      return this.refuse(thrown, result);
    }
    if (this.startedAt !== undefined) this.observedAt = this.report(stops);
    if (stops) this.index = this.list.registrations.length;
  }

  fail(error: HookError): void {
    this.report(error);
    if (this.from.errorPolicy === "abort" || isFinal(error)) throw this.host.mask(error, this.invocation);
    this.host.logFailure(error, this.invocation);
  }

  report(end: HookError | boolean): number | void {
    return this.host.observe?.(this.invocation, this.from, this.startedAt as number, end, this.outcome);
  }

  /** The controller behind one handler's `ctx.signal`. */
  controllerOf(from: Registration): AbortController {
    const controllers = (this.controllers ??= new Map<Registration, AbortController>());
    if (!controllers.has(from)) controllers.set(from, new AbortController());
    return controllers.get(from) as AbortController;
  }

  /** Prepares a handler's run, and says whether it is still to run. */
  private prepare(): boolean {
    const { invocation, from } = this;
    if (this.removalsSeen !== removals.count && this.hasLeft(from)) return false;
    if (invocation.signals) throwIfAborted(invocation);
    if (this.host.observe) this.startedAt = this.observedAt ?? performance.now();
    this.observedAt = undefined;
    this.copy = from.getsCopy ? this.hook.rule.copy?.(this.input, this.hook.input) : undefined;
    return true;
  }

  /** Whether a handler has been removed, or its plugin disabled, since the dispatch began. */
  private hasLeft({ owner, removed }: Registration): boolean {
    const wasEnabled = owner.type === "plugin" && this.enabled?.has(owner.id) === true;
    return removed || (wasEnabled && !this.invocation.tenantView?.hasEnabled(owner.id));
  }

  /** Anything but the rule's own refusal came from a getter on the result. */
  private refuse(thrown: unknown, result: unknown): void {
    if (!(thrown instanceof HookError)) return this.fail(thrownBy(this, thrown));
    const mended = this.hook.definition.role && withoutNullFields(result, thrown.issues ?? []);
    if (mended) this.accept(mended);
    else this.fail(thrown);
  }
}
