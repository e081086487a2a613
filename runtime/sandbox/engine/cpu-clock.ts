/** Asking the system costs as much as a small run, so a run is timed by the wall clock alone for this long. */
const shortMs = 2;

type Usage = () => { readonly user: number; readonly system: number };

const node = globalThis.process as { threadCpuUsage?: Usage; cpuUsage?: Usage } | undefined;
const usage = node?.threadCpuUsage ?? node?.cpuUsage;

/** The CPU time of this thread. Before Node 22.19 it is that of the process, and a browser tells none: both are more. */
function cpuNow(): number {
  const used = usage?.();
  return used ? (used.user + used.system) / 1000 : performance.now();
}

/** How long one run has executed, less the time that a busy system gave to others. */
export class CpuClock {
  isRunning = false;
  #elapsed = 0;
  /** How much of that the thread did not run. A coarse system clock makes it stray both ways, which evens out. */
  #stalled = 0;
  #since = 0;
  #cpuSince: number | undefined;

  start(now: number): void {
    this.isRunning = true;
    this.#since = now;
    this.#cpuSince = this.#elapsed > shortMs ? cpuNow() : undefined;
  }

  stop(now: number): void {
    if (!this.isRunning) return;
    this.isRunning = false;
    this.#elapsed += now - this.#since;
    if (this.#cpuSince !== undefined) this.#stalled += now - this.#since - (cpuNow() - this.#cpuSince);
  }

  /** Whether it is running, and has counted more than `limit` milliseconds. */
  isPast(limit: number, now: number): boolean {
    if (!this.isRunning) return false;
    const next = this.#cpuSince === undefined ? Math.min(shortMs, limit) : limit;
    if (this.#used + now - this.#since <= next) return false;
    this.stop(now);
    this.start(now);
    return this.#used > limit;
  }

  get #used(): number {
    return this.#elapsed - Math.max(this.#stalled, 0);
  }
}
