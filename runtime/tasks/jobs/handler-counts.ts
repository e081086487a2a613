import { type History, historyCategories } from "./history.js";
import type { Job, Owned, Run } from "./job.js";
import type { JobStore } from "./job-store.js";

/** By run id. `undefined` where the count cannot be known. */
type Counts = Map<string, number | undefined>;

const cacheMs = 60_000;
/** The deliveries of one dispatch are made in one loop, far closer together than this. */
const sameDispatchMs = 1000;

/**
 * A delivery in format 1 has its handler's position, but not how many handlers there were. Its dispatch stored one
 * delivery for each, so they can be counted while all of those are waiting or in the history.
 */
export class HandlerCounts {
  readonly #jobs: JobStore;
  readonly #history: History;
  readonly #byTenant = new Map<string, Promise<Counts>>();
  #clearedAt = 0;

  constructor(jobs: JobStore, history: History) {
    this.#jobs = jobs;
    this.#history = history;
  }

  /** A delivery in format 1 with its `handlerIds`, if they can be known. Any other run as it is. */
  async completed({ tenant }: Owned, run: Run): Promise<Run> {
    if (run.form !== "delivery" || run.handlerIds) return run;
    if (Date.now() - this.#clearedAt > cacheMs) {
      this.#byTenant.clear();
      this.#clearedAt = Date.now();
    }
    const cached = this.#byTenant.get(tenant.id);
    let counts = await cached?.catch(() => undefined);
    if (!counts?.has(run.id)) {
      if (this.#byTenant.get(tenant.id) === cached) this.#byTenant.delete(tenant.id);
      const reading = this.#byTenant.get(tenant.id) ?? this.#count(tenant.id);
      this.#byTenant.set(tenant.id, reading);
      counts = await reading;
    }
    const length = counts.get(run.id);
    return length === undefined ? run : { ...run, handlerIds: Array.from({ length }, () => null) };
  }

  async #count(tenant: string): Promise<Counts> {
    const ofJob = ({ plugin, runs }: Job) => runs.map((run) => ({ plugin, run }));
    const waiting = (await this.#jobs.list(tenant, "delivery")).flatMap(ofJob);
    let known = waiting;
    let completeSince = -Infinity;
    for (const category of historyCategories) {
      const finished = await this.#history.list(tenant, category);
      known = known.concat(finished);
      // This release trims each plugin's runs, and earlier ones the tenant's. Neither has touched the newest of all.
      const limit = this.#history.limitOf(category);
      if (finished.length >= limit)
        completeSince = Math.max(completeSince, finished[limit - 1]?.finishedAt ?? Infinity);
    }

    const keyOf = ({ plugin, run }: (typeof known)[number], offset = 0): string =>
      JSON.stringify([
        plugin,
        run.hook,
        run.origin?.correlationId,
        Math.floor(run.scheduledAt / sameDispatchMs) + offset,
      ]);
    const highest = new Map<string, number>();
    for (const each of known)
      highest.set(keyOf(each), Math.max(highest.get(keyOf(each)) ?? 0, each.run.slot ?? 0));
    const countFor = (each: (typeof known)[number]): number =>
      1 + Math.max(...[-1, 0, 1].map((offset) => highest.get(keyOf(each, offset)) ?? 0));
    return new Map(
      waiting.map((each) => [each.run.id, each.run.scheduledAt > completeSince ? countFor(each) : undefined]),
    );
  }
}
