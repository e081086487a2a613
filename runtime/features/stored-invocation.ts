import type { Hook } from "../dispatch/hook.js";
import { Invocation } from "../dispatch/invocation.js";
import type { BackgroundRun } from "../tasks/api/background.js";

/** A dispatch that the background asks for. What led to it comes from the queue, not from a parent. */
export class StoredInvocation extends Invocation {
  readonly #run: BackgroundRun;

  constructor(hook: Hook, run: BackgroundRun) {
    super(hook, run.tenant, run.caller === undefined ? undefined : { id: run.caller }, run, undefined);
    this.#run = run;
    this.signals = run.signal && [run.signal];
  }

  override get causationId(): string | undefined {
    return this.#run.causationId;
  }

  override get idempotencyKey(): string {
    return this.#run.idempotencyKey ?? this.dispatchId;
  }

  override get chain(): string[] {
    return [...(this.#run.chain ?? []), this.hook.name];
  }
}
