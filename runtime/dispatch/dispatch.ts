import { HookError } from "../contract/hook-error.js";
import { cloneJson } from "../validation/json.js";
import { throwIfAborted } from "./cancellation.js";
import { isFinal, thrownBy } from "./failures.js";
import { type Hook, isActive, type Lineup, type Registration } from "./hook.js";
import type { Invocation } from "./invocation.js";
import { type Progress, type Rule, rules } from "./rules.js";
import { type Resumable, Suspension, type Tally } from "./suspension.js";

/** What a dispatch needs of its host. */
export interface Dispatcher extends Tally {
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
}

/**
 * One run of a hook's handlers. It stays synchronous until a handler returns a promise. Its methods are short, and
 * the rare cases kept apart, so that the engine inlines them in the filter benchmarks.
 */
export class Dispatch implements Progress, Resumable {
  readonly invocation: Invocation;
  readonly hook: Hook;
  input: unknown;
  given: unknown = undefined;
  outcome: unknown = undefined;

  private readonly host: Dispatcher;
  private readonly rule: Rule;
  private readonly handlers: readonly Registration[];
  private readonly lineup: Lineup | undefined;
  private index = 0;
  private startedAt: number | undefined = undefined;
  private suspension: Suspension | undefined = undefined;
  private controllers: Map<Registration, AbortController> | undefined = undefined;

  constructor(host: Dispatcher, invocation: Invocation, handlers: readonly Registration[], input: unknown) {
    this.host = host;
    this.invocation = invocation;
    this.hook = invocation.hook;
    this.rule = rules[invocation.hook.kind];
    this.lineup = invocation.roster?.lineup;
    this.handlers = handlers;
    this.input = input;
  }

  /** Throws where the dispatch fails before it has had to wait. */
  start(): Promise<unknown> {
    return this.advance() ? Promise.resolve(this.finish()) : (this.suspension as Suspension).start(this.host);
  }

  /** The loop that all kinds share. Returns `false` when it has to wait, and throws when the dispatch fails. */
  advance(): boolean {
    const { host, handlers, invocation } = this;
    const outer = host.running;
    host.running = invocation;
    try {
      while (this.index < handlers.length) {
        const from = handlers[this.index++] as Registration;
        if (this.prepare(from) && !this.call(from)) return false;
      }
      return true;
    } finally {
      host.running = outer;
    }
  }

  finish(): unknown {
    if (this.invocation.signals) throwIfAborted(this.invocation);
    return this.rule.finish(this);
  }

  accept(from: Registration, result: unknown): void {
    let stops: boolean;
    try {
      stops = this.rule.accept(this, result, from);
    } catch (thrown) {
      // Anything but the rule's own refusal came from a getter on the result.
      return this.fail(from, thrown instanceof HookError ? thrown : thrownBy(from, this.hook, thrown));
    }
    if (stops) this.index = this.handlers.length;
    if (this.startedAt !== undefined) this.report(from, stops);
  }

  fail(from: Registration, error: HookError): void {
    this.report(from, error);
    if (from.errorPolicy === "abort" || isFinal(error)) throw this.host.reveal(error, this.invocation);
    this.host.passOver(error, this.invocation);
  }

  report(from: Registration, end: HookError | boolean): void {
    this.host.observe?.(this.invocation, from, this.startedAt as number, end);
  }

  /** The controller behind one handler's `ctx.signal`. */
  controllerOf(from: Registration): AbortController {
    const controllers = (this.controllers ??= new Map<Registration, AbortController>());
    if (!controllers.has(from)) controllers.set(from, new AbortController());
    return controllers.get(from) as AbortController;
  }

  /** Readies a handler's turn, and says whether it still has one. */
  private prepare(from: Registration): boolean {
    const { invocation } = this;
    if (from.removed || (invocation.roster?.lineup !== this.lineup && this.wasDisabled(from))) return false;
    if (invocation.signals) throwIfAborted(invocation);
    if (this.host.observe) this.startedAt = performance.now();
    this.given = from.getsCopy ? cloneJson(this.input) : this.input;
    return true;
  }

  /** Returns `false` if the handler's result is still to come. */
  private call(from: Registration): boolean {
    const { handler } = from;
    let result: unknown;
    try {
      result = handler(this.given, new this.host.Context(this, from));
      if (isThenable(result)) {
        (this.suspension ??= new Suspension(this)).waitFor(from, result);
        return false;
      }
    } catch (thrown) {
      this.fail(from, thrownBy(from, this.hook, thrown));
      return true;
    }
    this.accept(from, result);
    return true;
  }

  private wasDisabled({ owner }: Registration): boolean {
    return (
      isActive(owner, this.lineup as Lineup) && !isActive(owner, this.invocation.roster?.lineup as Lineup)
    );
  }
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as { then?: unknown } | null | undefined)?.then === "function";
}
