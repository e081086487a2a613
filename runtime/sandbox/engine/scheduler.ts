/** What takes turns on a thread: one instance. */
export interface Job {
  readonly tenant: string;
}

/** What a tenant, or one of its jobs, has lately had of the thread, in milliseconds. */
interface Usage {
  /** All its time. It halves in each period. */
  recent: number;
  /** Its longest turn. It halves in about five seconds. */
  longest: number;
  lastTurn: number;
}

interface Turn<Own> {
  readonly job: Own;
  readonly usages: readonly [tenant: Usage, job: Usage];
  /** Until it has lasted this long, it makes way only for jobs that have just shown themselves to be short. */
  readonly protectedMs: number;
  elapsed: number;
  /** How long it has made way for each other tenant, and for each other job of its own tenant. */
  yielded?: Map<string | Own, number>;
}

const periodMs = 100;
const periodsPerHalvingOfLongest = 50;
/** Less than this counts as nothing. */
const negligibleMs = 0.5;
/** How long to wait for a light tenant's next message, before a long turn begins or goes on. */
const anticipationMs = 1;
/** A job whose turns are shorter than this may finish one before a job of unknown length begins. */
const maxProtectedMs = 100;
const unused: Readonly<Usage> = { recent: 0, longest: 0, lastTurn: 0 };

/**
 * Shares one thread equally between tenants, and a tenant's time between its jobs: whoever has lately used least goes
 * next.
 *
 * A machine cannot be suspended. A long turn makes way by running others on top of itself, on the stack, and it cannot
 * go on until they end. So a turn begins on top of another only if it is likely to be much shorter.
 */
export class Scheduler<Own extends Job> {
  readonly #ready = new Set<Own>();
  readonly #usages = new Map<string | Own, Usage>();
  /** The turns that have begun. Only the last one is running. */
  readonly #stack: Turn<Own>[] = [];
  #previous: Turn<Own> | undefined;
  #chargedAt = 0;
  #decayedAt = 0;

  /** Says whether a job has work. One that is in its turn must not be ready. */
  setReady(job: Own, isReady: boolean): void {
    if (isReady) this.#ready.add(job);
    else this.#ready.delete(job);
  }

  /**
   * The job that should run now, if any. `collect` takes in new work, on a thread that can look for it.
   *
   * A tenant that sends one small request after another is never ready at the end of its own turn. Beside long turns
   * it would get almost nothing, so the thread waits a moment for it, at that tenant's cost.
   */
  next(collect: (() => void) | undefined): Own | undefined {
    const top = this.#stack.at(-1);
    const previous = this.#previous;
    this.#previous = undefined;
    if (top) this.#charge(top);
    for (const until = this.#chargedAt + anticipationMs; ;) {
      collect?.();
      const job = this.#lightest(top);
      if (!collect || !previous || !this.#isWorthWaiting(previous.job, job, top)) return job;
      if (this.#charge(previous, false) > until) return job;
    }
  }

  /** Gives a job its turn. */
  run(job: Own, work: (job: Own) => void): void {
    this.#ready.delete(job);
    // A job that interrupts another pays for the switch. `next` has charged the other up to there.
    if (this.#stack.length === 0) this.#charge(undefined);
    const { lastTurn } = this.#usageOf(job);
    const protectedMs = lastTurn < maxProtectedMs ? Math.min(2 * lastTurn, maxProtectedMs) : 0;
    const turn: Turn<Own> = {
      job,
      usages: [this.#open(job.tenant), this.#open(job)],
      protectedMs,
      elapsed: 0,
    };
    this.#stack.push(turn);
    try {
      work(job);
    } finally {
      this.#charge(turn);
      this.#previous = this.#stack.pop();
      const below = this.#stack.at(-1);
      if (below) {
        const rival = rivalOf(job, below.job);
        (below.yielded ??= new Map()).set(rival, (below.yielded.get(rival) ?? 0) + turn.elapsed);
      }
    }
  }

  /** Drops all that refers to a job. Its tenant's usage stays. */
  forget(job: Own): void {
    this.#ready.delete(job);
    this.#usages.delete(job);
  }

  #lightest(top: Turn<Own> | undefined): Own | undefined {
    let best: Own | undefined;
    for (const job of this.#ready) {
      if (best && !this.#isLighter(job, best)) continue;
      if (top && !this.#mayInterrupt(job, top)) continue;
      best = job;
      if (this.#usageOf(job.tenant).recent < negligibleMs) break;
    }
    return best;
  }

  #isLighter(job: Own, other: Own): boolean {
    const [own, others] = this.#compared(job, other);
    return own.recent < others.recent;
  }

  #mayInterrupt(job: Own, top: Turn<Own>): boolean {
    const { tenant } = job;
    // With many plugins, a tenant could otherwise pile turn upon turn over another's.
    if (tenant === top.job.tenant && this.#stack.some((turn) => turn.job.tenant !== tenant)) return false;
    if ((top.yielded?.get(rivalOf(job, top.job)) ?? 0) > top.elapsed) return false;
    const [own, others] = this.#compared(job, top.job);
    if (own.recent < negligibleMs && top.elapsed < top.protectedMs) return false;
    return own.recent < others.recent && 2 * own.longest <= Math.max(top.elapsed, others.longest);
  }

  #isWorthWaiting(absent: Own, next: Own | undefined, top: Turn<Own> | undefined): boolean {
    if (next === absent || (top && !this.#mayInterrupt(absent, top))) return false;
    if (!next) return top !== undefined;
    return this.#usageOf(next).lastTurn > anticipationMs && this.#isLighter(absent, next);
  }

  #compared(job: Own, other: Own): [Usage, Usage] {
    return [this.#usageOf(rivalOf(job, other)), this.#usageOf(rivalOf(other, job))];
  }

  #usageOf(key: string | Own): Usage {
    return this.#usages.get(key) ?? unused;
  }

  #open(key: string | Own): Usage {
    let usage = this.#usages.get(key);
    if (!usage) this.#usages.set(key, (usage = { ...unused }));
    return usage;
  }

  /** Charges the time since the last charge, and gives the present time. */
  #charge(turn: Turn<Own> | undefined, isRunning = true): number {
    const now = performance.now();
    const spent = now - this.#chargedAt;
    this.#chargedAt = now;
    if (turn) {
      if (isRunning) turn.elapsed += spent;
      for (const usage of turn.usages) {
        usage.recent += spent;
        usage.lastTurn = turn.elapsed;
        usage.longest = Math.max(usage.longest, turn.elapsed);
      }
    }
    if (now - this.#decayedAt >= periodMs) this.#decay(now);
    return now;
  }

  #decay(now: number): void {
    const periods = (now - this.#decayedAt) / periodMs;
    this.#decayedAt = now;
    const inUse = this.#stack.flatMap(({ usages }) => usages);
    for (const [key, usage] of this.#usages) {
      usage.recent /= 2 ** periods;
      usage.longest /= 2 ** (periods / periodsPerHalvingOfLongest);
      if (usage.recent + usage.longest < negligibleMs && !inUse.includes(usage)) this.#usages.delete(key);
    }
  }
}

/** Who `other` competes with in `job`: its tenant, or within one tenant the job itself. */
function rivalOf<Own extends Job>(job: Own, other: Own): string | Own {
  return job.tenant === other.tenant ? job : job.tenant;
}
