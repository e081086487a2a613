// Taken now, so that a test's fake timers do not stall the sandbox.
const { setImmediate } = globalThis;

/** About what the host's thread spends on one report. */
const reportMs = 0.02;

/**
 * Shares the host's own thread between the tenants whose instances report to it. A tenant's report is taken at once,
 * unless it has had one in this turn of the event loop. Its others wait, so a flood delays only the tenant that sends it.
 */
export class ReportQueue {
  /** The tenants that have had a report in this turn, each with those that wait. */
  readonly #waiting = new Map<string, (() => void)[]>();
  #isScheduled = false;
  #pausedAt = 0;

  add(tenant: string, take: () => void): void {
    const waiting = this.#waiting.get(tenant);
    if (waiting) return void waiting.push(take);
    this.#waiting.set(tenant, []);
    if (!this.#isScheduled) {
      this.#isScheduled = true;
      this.#pause();
    }
    take();
  }

  readonly #pause = (): void => {
    this.#pausedAt = performance.now();
    setImmediate(this.#resume);
  };

  /** Goes round the tenants once, or for about as long as the rest of the event loop took, so a busy host drains too. */
  readonly #resume = (): void => {
    let allowance = (performance.now() - this.#pausedAt) / reportMs;
    try {
      do {
        for (const [tenant, waiting] of this.#waiting) {
          const take = waiting.shift();
          if (take) take();
          else this.#waiting.delete(tenant);
          allowance--;
        }
      } while (allowance > 0 && this.#waiting.size > 0);
    } finally {
      this.#isScheduled = this.#waiting.size > 0;
      // The promises that the reports settle run first, and count as their time.
      if (this.#isScheduled) queueMicrotask(() => process.nextTick(this.#pause));
    }
  };
}
