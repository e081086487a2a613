import { HookError } from "../contract/hook-error.js";
import { throwIfAborted } from "./cancellation.js";
import { isFinal, thrownBy } from "./failures.js";
import { type Hook, isActive, type Lineup, type Registration } from "./hook.js";
import type { Invocation } from "./invocation.js";
import type { Plan } from "./plan.js";
import type { Progress } from "./rule.js";
import { type Resumable, Suspension, type Tally } from "./suspension.js";

/**
 * Counts up whenever a handler may have lost its turn: it was removed, or its plugin disabled. A dispatch that sees
 * no change need not ask after each of its handlers.
 */
export const withdrawals = { count: 0 };

const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as { then?: unknown } | null | undefined)?.then === "function";

/** What a dispatch needs of its host. */
export interface Dispatcher extends Tally {
  /** `top` is the invocation whose handler is running, so that one started without `ctx.client` still nests. */
  readonly stack: { top: Invocation | undefined };
  readonly Context: new (dispatch: Dispatch, registration: Registration) => object;
  /** Present only if someone observes, so that nobody else pays for the clock. */
  readonly observe:
    | ((invocation: Invocation, from: Registration, startedAt: number, end: HookError | boolean) => void)
    | undefined;
  /** Logs a failure that the dispatch goes past. */
  passOver(error: HookError, invocation: Invocation): void;
  /** The error as the caller may see it. */
  reveal(error: HookError, invocation: Invocation): HookError;
}

/**
 * One run of a hook's handlers. It stays synchronous until a handler returns a promise. Its methods are short, and
 * the rare cases kept apart, so that the engine inlines them in the filter benchmarks.
 */
export class Dispatch implements Progress, Resumable {
  readonly invocation: Invocation;
  readonly hook: Hook;
  input: unknown;
  copy: unknown = undefined;
  outcome: unknown = undefined;

  private readonly host: Dispatcher;
  private readonly plan: Plan;
  private readonly lineup: Lineup | undefined;
  /** While the count of withdrawals is this, a turn needs no preparing. */
  private readonly calm: number;
  private index = -1;
  private startedAt: number | undefined = undefined;
  private suspension: Suspension | undefined = undefined;
  private controllers: Map<Registration, AbortController> | undefined = undefined;

  constructor(host: Dispatcher, invocation: Invocation, plan: Plan, input: unknown) {
    this.host = host;
    this.invocation = invocation;
    this.hook = invocation.hook;
    this.lineup = invocation.roster?.lineup;
    this.plan = plan;
    this.input = input;
    this.calm = plan.copies || invocation.signals || host.observe ? -1 : withdrawals.count;
  }

  get from(): Registration {
    return this.plan.registrations[this.index] as Registration;
  }

  /** Throws where the dispatch fails before it has had to wait. */
  start(): Promise<unknown> {
    return this.advance() ? Promise.resolve(this.finish()) : (this.suspension as Suspension).start(this.host);
  }

  /** The loop that all kinds share. Returns `false` when it has to wait, and throws when the dispatch fails. */
  advance(): boolean {
    const { host } = this;
    const { handlers, contexts } = this.plan;
    const outer = host.stack.top;
    host.stack.top = this.invocation;
    try {
      while (++this.index < handlers.length) {
        if (this.calm !== withdrawals.count && !this.prepare()) continue;
        const handler = handlers[this.index] as Registration["handler"];
        let result: unknown;
        try {
          const ctx = contexts & (1 << this.index) ? new host.Context(this, this.from) : undefined;
          result = handler(this.copy ?? this.input, ctx as object);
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
      host.stack.top = outer;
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
      return this.refuse(thrown);
    }
    if (this.startedAt !== undefined) this.report(stops);
    if (stops) this.index = this.plan.handlers.length;
  }

  fail(error: HookError): void {
    this.report(error);
    if (this.from.errorPolicy === "abort" || isFinal(error)) throw this.host.reveal(error, this.invocation);
    this.host.passOver(error, this.invocation);
  }

  report(end: HookError | boolean): void {
    this.host.observe?.(this.invocation, this.from, this.startedAt as number, end);
  }

  /** The controller behind one handler's `ctx.signal`. */
  controllerOf(from: Registration): AbortController {
    const controllers = (this.controllers ??= new Map<Registration, AbortController>());
    if (!controllers.has(from)) controllers.set(from, new AbortController());
    return controllers.get(from) as AbortController;
  }

  /** Readies a handler's turn, and says whether it still has one. */
  private prepare(): boolean {
    const { invocation, from, lineup } = this;
    const now = invocation.roster?.lineup as Lineup;
    if (from.removed || (lineup && isActive(from.owner, lineup) && !isActive(from.owner, now))) return false;
    throwIfAborted(invocation);
    if (this.host.observe) this.startedAt = performance.now();
    this.copy = from.getsCopy ? this.hook.rule.copy?.(this.input) : undefined;
    return true;
  }

  /** Anything but the rule's own refusal came from a getter on the result. */
  private refuse(thrown: unknown): void {
    this.fail(thrown instanceof HookError ? thrown : thrownBy(this, thrown));
  }
}
