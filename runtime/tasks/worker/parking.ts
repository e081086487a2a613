import type { Entry } from "../../contract/storage/queue.js";
import { isFromLaterVersion } from "../control/declarations.js";
import type { EngineContext } from "../jobs/engine-context.js";
import { handlerOf, inputOf, type Job, type Run, unparked, withFirstRun } from "../jobs/job.js";

/** A parked run is looked at again after as long as it has been parked, within these bounds. */
const recheckMs = { least: 2000, most: 3_600_000 };
const logEveryMs = 60_000;
const pollMs = 1000;
/** How far a poll looks back before the last one, for slow commits and clocks that differ. */
const overlapMs = 2000;
const pageSize = 200;

/** Why this node cannot make a run, if it cannot. */
export async function obstacleTo(engine: EngineContext, job: Job, run: Run): Promise<string | undefined> {
  const { tenant, plugin, name, declaredBy } = job;
  const input = inputOf(name, { ...run, attempts: run.attempts + 1 });
  const obstacle = await engine.port.obstacleTo({
    tenant,
    plugin,
    hook: run.hook,
    input,
    handler: handlerOf(run),
  });
  if (obstacle !== undefined || !isFromLaterVersion(engine, job)) return obstacle;
  return `${plugin} ${declaredBy} declared the task "${name}", and ${engine.port.versionOf(plugin, tenant.id)} does not.`;
}

/** A job whose first run waits for a node that can make it. */
export function parked({ port, parkingLogs }: EngineContext, job: Job, run: Run, reason: string): Job {
  const now = Date.now();
  const { tenant, plugin } = job;
  const key = `${plugin} ${run.hook}`;
  if (now - (parkingLogs.get(key) ?? -Infinity) >= logEveryMs) {
    parkingLogs.set(key, now);
    const fields = { hook: run.hook, plugin, tenant: tenant.id, run: run.id };
    port.logger.warn(fields, `Work for ${plugin} is parked until a node can run it. ${reason}`);
  }
  const at = run.parked?.at ?? now;
  const dueAt = now + Math.min(Math.max(now - at, recheckMs.least), recheckMs.most);
  return withFirstRun(job, { ...run, dueAt, parked: { reason: reason.slice(0, 2000), at } });
}

/** Makes due the parked runs that this node can take, so that they need not wait to be looked at again. */
export class ParkedWork {
  readonly #engine: EngineContext;
  readonly #onError: (error: unknown) => void;
  /** The tenants that have parked runs which this node could not take. */
  readonly #tenants = new Set<string>();
  readonly #poll: ReturnType<typeof setInterval> | undefined;
  /** The next scan reads what was parked from this time on. */
  #since = 0;
  #isWanted = false;
  #isStopped = false;
  #scanning: Promise<void> | undefined;

  constructor(engine: EngineContext, onError: (error: unknown) => void) {
    this.#engine = engine;
    this.#onError = onError;
    // Only a store's own queue is shared with other processes. The one in memory must hold no timer when idle.
    this.#poll = engine.port.store.queue?.listParked && setInterval(() => this.#scan(), pollMs);
    this.#scan();
  }

  /** Reads all parked work again, since this node's handlers have changed, or the plugins of one tenant. */
  reconsider(tenant?: string): void {
    const isAffected =
      tenant === undefined ? this.#tenants.size > 0 || this.#scanning : this.#tenants.has(tenant);
    if (this.#poll && !isAffected) return;
    this.#since = 0;
    if (!this.#poll) this.#scan();
  }

  async stop(): Promise<void> {
    this.#isStopped = true;
    clearInterval(this.#poll);
    await this.#scanning;
  }

  #scan(): void {
    this.#isWanted = true;
    this.#scanning ??= Promise.resolve()
      .then(async () => {
        while (this.#isWanted) await this.#scanOnce();
      })
      .catch(this.#onError)
      .finally(() => (this.#scanning = undefined));
  }

  async #scanOnce(): Promise<void> {
    const since = this.#since;
    this.#isWanted = false;
    this.#since = Date.now() - overlapMs;
    if (since === 0) this.#tenants.clear();
    try {
      let after: Pick<Entry, "parkedAt" | "revision"> | undefined = { parkedAt: since, revision: "" };
      while (after && !this.#isStopped) {
        const page: Entry[] = (await this.#engine.jobs.queue.listParked?.(after, pageSize)) ?? [];
        await Promise.all(page.map((entry) => this.#offer(entry)));
        after = page[pageSize - 1];
      }
    } catch (error) {
      this.#since = Math.min(this.#since, since);
      throw error;
    }
  }

  async #offer(entry: Entry): Promise<void> {
    const editor = async (job: Job | undefined): Promise<{ job: Job } | undefined> => {
      const run = job?.runs[0];
      if (!job || !run?.parked || run.holder) return undefined;
      if ((await obstacleTo(this.#engine, job, run)) === undefined)
        return { job: withFirstRun(job, unparked(run)) };
      this.#tenants.add(entry.tenant);
      return undefined;
    };
    await this.#engine.jobs.update(entry, editor, entry);
  }
}
