import type { Kind } from "../contract/catalog/kinds.js";
import type { GateOutcome } from "../contract/catalog/shapes.js";
import { HookError, type WireError } from "../contract/hook-error.js";
import type { Hook, Registration } from "../dispatch/hook.js";
import type { Invocation } from "../dispatch/invocation.js";
import { type Outcome, outcomeOf } from "../dispatch/outcome.js";
import type { ExtensionHost } from "../host/extension.js";
import { causesOf, cut } from "./line-text.js";
import { isRoutine, readersOf, type RunReader } from "./recorder.js";

/** A failure. A text that was cut ends in `…`. */
export interface RecordedError extends Pick<WireError, "code" | "message"> {
  readonly causes?: string;
}

/** One handler's run that has ended. */
export interface RecordedRun {
  readonly plugin: string;
  readonly duration: number;
  readonly outcome: Outcome;
  readonly error?: RecordedError;
  /** Why it denied a gate. */
  readonly reason?: string;
}

/** The handlers that ran in one dispatch. */
export interface DispatchRecord {
  readonly id: string;
  /** The dispatch whose handler made this one. */
  readonly parentId?: string;
  /** The plugin or the outside caller that made it. Absent: the host. */
  readonly caller?: string;
  readonly correlationId: string;
  readonly hook: string;
  readonly kind: Kind;
  readonly startedAt: string;
  /** Milliseconds from the start of its first handler to the end of its last, or until now. */
  readonly duration: number;
  readonly handlers: readonly RecordedRun[];
  /** The handlers that it is waiting for. */
  readonly running?: readonly Pick<RecordedRun, "plugin" | "duration">[];
  /** Why no handler ran. */
  readonly error?: RecordedError;
  readonly isSlow?: true;
  /** How many of the dispatches under it are not listed. */
  readonly omitted?: number;
}

/** A dispatch, without its input or anything that leads to it. Times are those of `performance.now`. */
interface Entry {
  readonly id: string;
  readonly correlationId: string;
  readonly caller: string | undefined;
  readonly hook: Hook;
  readonly parent: Entry | undefined;
  start: number;
  end: number;
  readonly handlers: RecordedRun[];
  error: RecordedError | undefined;
  /** Of an outermost entry: those under it that are listed, and the count of all. */
  nested: Set<Entry> | undefined;
  nestedCount: number;
}

/** A tenant's outermost entries, oldest first. Those that were slow or failed are also in `notable`. */
interface Recent {
  readonly latest: Entry[];
  readonly notable: Set<Entry>;
}

const maxTenants = 1000;
const maxText = 500;
/** How many nested dispatches are listed under one, and how many more if they are slow or fail. */
const maxNested = 20;
const slowMs = 1000;

const rootOf = (entry: Entry): Entry => (entry.parent ? rootOf(entry.parent) : entry);

/** Whether a dispatch is, or is part of, one that the host makes all the time. */
const isInRoutine = ({ hook, parent }: Invocation): boolean =>
  isRoutine(hook) || (parent !== undefined && isInRoutine(parent));

const logs = new WeakMap<ExtensionHost, readonly DispatchLog[]>();

/** The latest dispatches of each tenant on this node, and as many again of those that were slow or failed. */
export class DispatchLog implements RunReader {
  readonly #core: ExtensionHost;
  readonly #limit: number;
  readonly #tenants = new Map<string, Recent>();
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
    readersOf(core).push(this);
    core.extend({ refused: (invocation, error) => this.#refused(invocation, error) });
  }

  /** Newest first, the nested ones among the others. */
  list(tenant: string): DispatchRecord[] {
    const now = performance.now();
    const running = this.#runningIn(tenant, now);
    const { latest = [], notable = [] } = this.#tenants.get(tenant) ?? {};
    const roots = new Set([...latest.slice(-this.#limit), ...notable, ...[...running.keys()].map(rootOf)]);
    return [...roots]
      .flatMap((root) => [root, ...(root.nested ?? [])])
      .sort((a, b) => b.start - a.start)
      .map((entry) => recordOf(entry, running.get(entry), now));
  }

  add(
    invocation: Invocation,
    from: Registration,
    start: number,
    end: number,
    ending: HookError | boolean,
    soFar: unknown,
  ): void {
    const hasFailed = typeof ending !== "boolean";
    if (!hasFailed && isInRoutine(invocation)) return;
    const outcome = outcomeOf(ending);
    const run = { plugin: from.owner.id, duration: end - start, outcome };
    const reason = ending === true && invocation.hook.kind === "gate" && (soFar as GateOutcome).reason;
    const entry = this.#entryOf(invocation, start);
    if (hasFailed) entry.handlers.push({ ...run, error: recorded(ending) });
    else entry.handlers.push(reason ? { ...run, reason: cut(reason, maxText) } : run);
    entry.end = end;
    if (outcome === "error" || outcome === "timeout" || end - entry.start >= slowMs)
      this.#keep(invocation.tenantId, entry);
  }

  #refused(invocation: Invocation, error: unknown): void {
    if (!(error instanceof HookError)) return;
    const entry = this.#entryOf(invocation, performance.now());
    entry.error = recorded(error);
    this.#keep(invocation.tenantId, entry);
  }

  /** A parent's entry is made with its first child's, since that ends before any of the parent's handlers may have. */
  #entryOf(invocation: Invocation, start: number): Entry {
    const slots = invocation as unknown as Record<symbol, Entry | undefined>;
    const known = slots[this.#entryKey];
    if (known) {
      known.start = Math.min(known.start, start);
      return known;
    }
    const { dispatchId: id, correlationId, caller, hook, tenantId, parent: cause } = invocation;
    const parent = cause?.tenantId === tenantId ? this.#entryOf(cause, start) : undefined;
    const entry: Entry = {
      id,
      correlationId,
      caller: caller?.id,
      hook,
      parent,
      start,
      end: start,
      handlers: [],
      error: undefined,
      nested: undefined,
      nestedCount: 0,
    };
    slots[this.#entryKey] = entry;
    if (parent) {
      rootOf(parent).nestedCount++;
      nest(entry, maxNested);
      return entry;
    }
    const { latest } = this.#recentIn(tenantId);
    latest.push(entry);
    // In batches, so that a dispatch does not pay for moving all the others.
    if (latest.length >= 2 * this.#limit) latest.splice(0, this.#limit);
    return entry;
  }

  /** Keeps an entry, and all that it is part of, from being pushed out by the ordinary ones. */
  #keep(tenant: string, entry: Entry): void {
    nest(entry, 2 * maxNested);
    const { notable } = this.#recentIn(tenant);
    if (notable.add(rootOf(entry)).size > this.#limit) notable.delete(notable.values().next().value as Entry);
  }

  /** The handlers that have begun and not ended, by the entry of their dispatch. */
  #runningIn(tenant: string, now: number): Map<Entry, DispatchRecord["running"] & {}> {
    const running = new Map<Entry, DispatchRecord["running"] & {}>();
    // The oldest first, since they are the ones that hold things up.
    for (const { dispatch } of [...this.#core.waiting].reverse()) {
      const { invocation, from, startedAt } = dispatch;
      if (running.size >= this.#limit) break;
      if (invocation.tenantId !== tenant || startedAt === undefined || isInRoutine(invocation)) continue;
      const entry = this.#entryOf(invocation, startedAt);
      nest(entry, 3 * maxNested);
      running.set(entry, [
        ...(running.get(entry) ?? []),
        { plugin: from.owner.id, duration: now - startedAt },
      ]);
    }
    return running;
  }

  /** At twice `maxTenants`, the half that has been quiet for longest is forgotten. */
  #recentIn(tenant: string): Recent {
    let recent = this.#tenants.get(tenant);
    if (recent) return recent;
    if (this.#tenants.size >= 2 * maxTenants) {
      const lastUse = ([, { latest }]: [string, Recent]): number => latest.at(-1)?.end ?? 0;
      const quietest = [...this.#tenants].sort((a, b) => lastUse(a) - lastUse(b)).slice(0, maxTenants);
      for (const [id] of quietest) this.#tenants.delete(id);
    }
    this.#tenants.set(tenant, (recent = { latest: [], notable: new Set() }));
    return recent;
  }
}

/** Lists an entry under its outermost one, with those between, unless that has `limit` already. */
function nest(entry: Entry, limit: number): void {
  if (!entry.parent) return;
  const nested = (rootOf(entry).nested ??= new Set());
  if (nested.size < limit) for (let each = entry; each.parent; each = each.parent) nested.add(each);
}

function recorded(error: HookError): RecordedError {
  const causes = causesOf(error);
  return { code: error.code, message: cut(error.message, maxText), ...(causes && { causes }) };
}

function recordOf(entry: Entry, running: DispatchRecord["running"], now: number): DispatchRecord {
  const { id, parent, caller, correlationId, hook, start, end, handlers, error, nested, nestedCount } = entry;
  const duration = (running ? now : end) - start;
  const omitted = nestedCount - (nested?.size ?? 0);
  return {
    id,
    ...(parent && { parentId: parent.id }),
    ...(caller !== undefined && { caller }),
    correlationId,
    hook: hook.name,
    kind: hook.kind,
    startedAt: new Date(Date.now() - now + start).toISOString(),
    duration,
    handlers,
    ...(running && { running }),
    ...(error && { error }),
    ...(duration >= slowMs && { isSlow: true }),
    ...(omitted > 0 && { omitted }),
  };
}
