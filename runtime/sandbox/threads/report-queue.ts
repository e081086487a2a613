// Taken now, so that a test's fake timers do not stall the sandbox.
const { setImmediate, setTimeout } = globalThis;

/** How many reports of one tenant are taken at once, in one pass of the event loop. */
const maxAtOnce = 16;
/** The least time that a backlog gets in one go. */
const sliceMs = 1;
/** While another tenant is active, a backlog then pauses for this many times as long, up to a bound. */
const [pauseFactor, maxPauseMs] = [1.5, 20];
/** How long a tenant counts as active after a report. */
const activeMs = 5;

/**
 * Shares the host's own thread between the tenants whose instances report to it. Reports are taken at once, until a
 * tenant sends a flood. Its further ones then wait in a backlog, so the flood delays only the tenant that sends it.
 */
export class ReportQueue {
  /** By tenant, how many were taken at once in this pass of the event loop. */
  readonly #counts = new Map<string, number>();
  /** The tenant whose turn is next is first. */
  readonly #backlogs = new Map<string, (() => void)[]>();
  #lastTenant = "";
  #lastAt = 0;

  add(tenant: string, take: () => void): void {
    const backlog = this.#backlogs.get(tenant);
    if (backlog) return void backlog.push(take);
    const count = this.#counts.get(tenant) ?? 0;
    if (count === maxAtOnce) {
      if (this.#backlogs.set(tenant, [take]).size === 1) void this.#drain();
      return;
    }
    if (this.#counts.size === 0) setImmediate(() => this.#counts.clear());
    this.#counts.set(tenant, count + 1);
    this.#lastTenant = tenant;
    this.#lastAt = performance.now();
    take();
  }

  async #drain(): Promise<void> {
    for (let pauseMs = 0; ;) {
      const due = performance.now() + pauseMs;
      await new Promise((resolve) => (pauseMs > 0 ? setTimeout(resolve, pauseMs) : setImmediate(resolve)));
      const start = performance.now();
      const isShared = start - this.#lastAt < activeMs && !this.#backlogs.has(this.#lastTenant);
      // As long as the rest of the event loop took, so that a busy host drains too.
      const end = start + Math.max(sliceMs, start - due);
      for (const [tenant, backlog] of this.#backlogs) {
        backlog.shift()?.();
        // The promises that the report settles run first, and count as its time.
        await new Promise((resolve) => queueMicrotask(() => process.nextTick(resolve)));
        this.#backlogs.delete(tenant);
        if (backlog.length > 0) this.#backlogs.set(tenant, backlog);
        if (this.#backlogs.size === 0) return;
        if (performance.now() > end) break;
      }
      pauseMs = isShared ? Math.min(Math.ceil(pauseFactor * (performance.now() - start)), maxPauseMs) : 0;
    }
  }
}
