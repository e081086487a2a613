import type { Kind } from "../contract/catalog/kinds.js";
import type { HookError, WireError } from "../contract/hook-error.js";
import type { Hook, Registration } from "../dispatch/hook.js";
import type { Invocation } from "../dispatch/invocation.js";
import { type Outcome, outcomeOf } from "../dispatch/outcome.js";
import type { ExtensionHost } from "../host/extension.js";
import { isRoutine, readersOf, type RunReader } from "./recorder.js";

/** The handlers that ran in one dispatch. */
export interface DispatchRecord {
  readonly id: string;
  readonly correlationId: string;
  readonly hook: string;
  readonly kind: Kind;
  readonly startedAt: string;
  /** Milliseconds from the start of its first handler to the end of its last. */
  readonly duration: number;
  readonly handlers: readonly {
    readonly plugin: string;
    readonly duration: number;
    readonly outcome: Outcome;
    readonly error?: Pick<WireError, "code" | "message">;
  }[];
}

type Run = DispatchRecord["handlers"][number];

/** A dispatch, without its input or anything that leads to it. Times are those of `performance.now`. */
interface Entry {
  readonly id: string;
  readonly correlationId: string;
  readonly hook: Hook;
  start: number;
  end: number;
  readonly handlers: Run[];
}

const maxTenants = 1000;
const maxText = 500;

const logs = new WeakMap<ExtensionHost, readonly DispatchLog[]>();

/** The latest dispatches of each tenant on this node. */
export class DispatchLog implements RunReader {
  readonly #core: ExtensionHost;
  readonly #limit: number;
  readonly #entries = new Map<string, Entry[]>();
  /** Where a dispatch under way has its entry. With a `WeakMap`, a recorded dispatch took 1.7 times as long. */
  readonly #entryKey = Symbol("entry");

  /** Consoles on one host share a log, so that making one per request does not add an observer each time. */
  static of(core: ExtensionHost, limit: number): DispatchLog {
    const known = logs.get(core) ?? [];
    const log = known.find((each) => each.#limit === limit) ?? new DispatchLog(core, limit);
    if (!known.includes(log)) logs.set(core, [...known, log]);
    return log;
  }

  private constructor(core: ExtensionHost, limit: number) {
    this.#core = core;
    this.#limit = limit;
    if (limit > 0) readersOf(core).push(this);
  }

  /** Newest first. */
  list(tenant: string): DispatchRecord[] {
    const epoch = Date.now() - performance.now();
    return (this.#entries.get(tenant) ?? [])
      .slice(-this.#limit)
      .sort((a, b) => b.start - a.start)
      .map(({ id, correlationId, hook, start, end, handlers }) => ({
        id,
        correlationId,
        hook: hook.name,
        kind: hook.kind,
        startedAt: new Date(epoch + start).toISOString(),
        duration: end - start,
        handlers,
      }));
  }

  add(
    invocation: Invocation,
    from: Registration,
    start: number,
    end: number,
    ending: HookError | boolean,
  ): void {
    const { hook, tenantId } = invocation;
    const hasFailed = typeof ending !== "boolean";
    if (!hasFailed && isRoutine(hook)) return;
    const run = { plugin: from.owner.id, duration: end - start, outcome: outcomeOf(ending) };
    const handler = hasFailed ? { ...run, error: this.#shown(ending) } : run;

    const slots = invocation as unknown as Record<symbol, Entry | undefined>;
    const entry = slots[this.#entryKey];
    if (entry) {
      entry.handlers.push(handler);
      entry.start = Math.min(entry.start, start);
      entry.end = end;
      return;
    }
    const { dispatchId: id, correlationId } = invocation;
    const first = { id, correlationId, hook, start, end, handlers: [handler] };
    const entries = this.#entriesOf(tenantId);
    slots[this.#entryKey] = first;
    entries.push(first);
    // In batches, so that a dispatch does not pay for moving all the others.
    if (entries.length >= 2 * this.#limit) entries.splice(0, this.#limit);
  }

  /** At twice `maxTenants`, the half that has been quiet for longest is forgotten. */
  #entriesOf(tenant: string): Entry[] {
    let entries = this.#entries.get(tenant);
    if (entries) return entries;
    if (this.#entries.size >= 2 * maxTenants) {
      const lastUse = ([, each]: [string, Entry[]]): number => each.at(-1)?.end ?? 0;
      const quietest = [...this.#entries].sort((a, b) => lastUse(a) - lastUse(b)).slice(0, maxTenants);
      for (const [id] of quietest) this.#entries.delete(id);
    }
    this.#entries.set(tenant, (entries = []));
    return entries;
  }

  /** A tenant's administrator is not the host's operator, so `maskErrors` holds here too. */
  #shown({ code, message }: HookError): NonNullable<Run["error"]> {
    const isMasked = this.#core.options.maskErrors && code === "HandlerError";
    return { code, message: isMasked ? "The host's log has the cause." : message.slice(0, maxText) };
  }
}
