import type { HookError } from "../contract/hook-error.js";
import type { Role } from "../contract/catalog/roles.js";
import type { Hook } from "../dispatch/hook.js";
import type { Invocation } from "../dispatch/invocation.js";
import { outcomeOf } from "../dispatch/outcome.js";
import type { ExtensionHost } from "../host/extension.js";
import type { DispatchRecord } from "./api-types.js";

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
/** The host fires these by itself, so often that they would crowd out everything else. */
const routine: readonly (Role | undefined)[] = ["listTasks", "listHealthChecks", "runHealthCheck"];

const logs = new WeakMap<ExtensionHost, readonly DispatchLog[]>();

/** The latest dispatches of each tenant on this node. */
export class DispatchLog {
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
    if (limit === 0) return;
    core.extend({
      observe: (invocation, from, startedAt: number | undefined, end) => {
        // A handler that began before anything observed has no starting time.
        if (startedAt !== undefined) this.#add(invocation, from.owner.id, startedAt, end);
      },
    });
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

  #add(invocation: Invocation, plugin: string, start: number, ending: HookError | boolean): void {
    const { hook, tenantId } = invocation;
    const hasFailed = typeof ending !== "boolean";
    if (!hasFailed && routine.includes(hook.definition.role)) return;
    const end = performance.now();
    const run = { plugin, duration: end - start, outcome: outcomeOf(ending) };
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
