import { HookError } from "../contract/hook-error.js";
import type { Change } from "../contract/storage/queue.js";
import type { StatusEntry, Store, StoredStatus } from "../contract/storage/store.js";
import type { Connectable } from "../host/api/host-types.js";
import { closureOf, type ExtensionHost, extensionHostOf } from "../host/extension.js";
import { historyCategories, recorded } from "../tasks/jobs/history.js";
import { entryOf, JobStore } from "../tasks/jobs/job-store.js";
import { addressOf, type Finished, type Job, unfinishedCategories, unparked } from "../tasks/jobs/job.js";
import { isFields } from "../validation/fields.js";
import { erase } from "./deletion.js";
import { type Exported, format, isRecordOf } from "./records.js";
import { inBatches, queueOf, type ScannableQueue, storeWith } from "./store-methods.js";

/** A batch is written once it has this many records, or this many characters of JSON. */
const batch = { records: 100, characters: 2 ** 20 };

const refusal = (fault: string): HookError =>
  new HookError("InvalidParams", `${fault} Nothing was imported.`);

/**
 * Restores the records of `exportTenant`, on any store, under the same id. The tenant must have no data. Its requests
 * fail with `TenantNotFound` until all is there, and a failure undoes the import.
 */
export async function importTenant(
  host: Connectable,
  records: AsyncIterable<unknown> | Iterable<unknown>,
): Promise<void> {
  const parts = extensionHostOf(host, "importTenant");
  const store = storeWith(parts.store, "importTenant", "scanTenant", "deleteTenant");
  const queue = queueOf(store, "importTenant");
  const source = (async function* () {
    yield* records;
  })();
  try {
    const id = tenantIn((await source.next()).value);
    await parts.inTenant({ tenant: { id } }, async () => {
      const closure = await closeEmpty(parts, queue, id);
      try {
        await restore(new Writer(store, queue, id), source, id);
        if ((await store.get(closure, closure.key)) !== closure.json)
          throw refusal(`The tenant ${id} was deleted meanwhile.`);
      } catch (error) {
        // If this fails too, the tenant stays closed, and says what to do.
        await erase(parts, id).catch((err: unknown) =>
          parts.logger.error({ tenant: id, err }, "Could not undo an import."),
        );
        throw error;
      }
      await store.delete(closure, closure.key);
      await wake(queue, id);
    });
  } finally {
    await source.return();
  }
}

function tenantIn(first: unknown): string {
  if (!isFields(first) || first.type !== "tenant" || typeof first.id !== "string")
    throw refusal("The records must be the objects that exportTenant gives, from the first on.");
  if (first.format !== format)
    throw refusal(
      `The export has format ${String(first.format)}, and this release of hookspec knows format ${format}.`,
    );
  return first.id;
}

async function closeEmpty(
  host: ExtensionHost,
  queue: ScannableQueue,
  id: string,
): Promise<ReturnType<typeof closureOf>> {
  const store = storeWith(host.store, "importTenant", "scanTenant");
  const closure = closureOf(id, "is being imported. If that has failed, call deleteTenant");
  await host.tenants.change({ id }, async ({ record }) => {
    const work = [...unfinishedCategories, ...historyCategories].map((each) => queue.scan(id, each));
    const hasData =
      record.plugins.size + record.providers.size > 0 || (await hasAny([store.scanTenant(id), ...work]));
    // So that this is no first use of it.
    host.tenants.invalidate(id);
    if (hasData) throw refusal(`The tenant ${id} has data already. Call deleteTenant first, to replace it.`);
    await store.set(closure, closure.key, closure.json);
  });
  return closure;
}

async function hasAny(sources: readonly AsyncIterable<unknown>[]): Promise<boolean> {
  for (const source of sources) for await (const _ of source) return true;
  return false;
}

async function restore(writer: Writer, records: AsyncIterable<unknown>, id: string): Promise<void> {
  let count = 1;
  let hasEnded = false;
  for await (const record of records) {
    if (hasEnded || !isRecordOf(id, record))
      throw refusal(`Record ${count + 1} does not belong in an export of ${id}.`);
    if (record.type !== "end") await writer.add(record);
    else if (record.count === count) hasEnded = true;
    else throw refusal(`The export of ${id} had ${record.count + 1} records, and this one has ${count + 1}.`);
    count++;
  }
  if (!hasEnded) throw refusal(`The export of ${id} is cut off after ${count} records.`);
  await writer.flush();
}

/** Writes records in batches. */
class Writer {
  readonly #store: Store;
  readonly #queue: ScannableQueue;
  readonly #tenant: string;
  readonly #entries: StatusEntry[] = [];
  readonly #jobs: Change[] = [];
  readonly #runs: Extract<Exported, { type: "run" }>[] = [];
  /** A store writes many entries in one step only together with a status. */
  #anyStatus: Map<string, StoredStatus> | undefined;
  #held = { records: 0, characters: 0 };

  constructor(store: Store, queue: ScannableQueue, tenant: string) {
    this.#store = store;
    this.#queue = queue;
    this.#tenant = tenant;
  }

  async add(record: Exclude<Exported, { type: "tenant" | "end" }>): Promise<void> {
    switch (record.type) {
      case "plugin":
        this.#anyStatus = new Map([[record.plugin, record.status]]);
        return this.#store.setStatus(this.#tenant, record.plugin, record.status);
      case "provider":
        return this.#store.setProvider(this.#tenant, record.hook, record.plugin);
      case "job": {
        const job = asleep(record.job);
        if (job.runs.length === 0 && job.nextAt === undefined) return;
        this.#jobs.push({ before: undefined, after: entryOf(addressOf(record.category, job), job) });
        break;
      }
      case "entry":
        this.#entries.push({
          plugin: record.plugin,
          space: record.space,
          key: record.key,
          json: JSON.stringify(record.value),
        });
        break;
      case "run":
        this.#runs.push(record);
    }
    this.#held.characters += JSON.stringify(record).length;
    if (++this.#held.records >= batch.records || this.#held.characters >= batch.characters)
      await this.flush();
  }

  async flush(): Promise<void> {
    this.#held = { records: 0, characters: 0 };
    const [store, tenant, entries] = [this.#store, this.#tenant, this.#entries.splice(0)];
    if (store.setStatuses && this.#anyStatus && entries.length > 0)
      await store.setStatuses(tenant, this.#anyStatus, entries);
    else
      for (const { plugin, space, key, json } of entries)
        await store.set({ tenant, plugin, space }, key, json);
    await this.#commit(this.#jobs.splice(0));

    const runs = this.#runs.splice(0);
    const isRepeated = await Promise.all(runs.map(({ finished }) => this.#isUnfinished(finished)));
    await this.#commit(
      runs.flatMap(({ category, finished }, index) =>
        isRepeated[index] ? [] : recorded(category, finished),
      ),
    );
  }

  /** A run that ended during the export is in it twice. It will run again, and record itself then. */
  async #isUnfinished(finished: Finished): Promise<boolean> {
    const entry = await this.#queue.get(
      addressOf(finished.run.form === "delivery" ? "delivery" : "schedule", finished),
    );
    return (
      entry !== undefined && (JSON.parse(entry.json) as Job).runs.some(({ id }) => id === finished.run.id)
    );
  }

  async #commit(changes: readonly Change[]): Promise<void> {
    if (changes.length > 0 && !(await this.#queue.commit(changes)))
      throw refusal(`The export of ${this.#tenant} has a run or a schedule twice.`);
  }
}

/** A job that no worker takes yet. If the import dies before it is woken, the tenant's next load wakes it. */
function asleep(job: Job): Job {
  const runs = job.runs
    .filter((run) => !run.cancelled)
    .map((run) => ({ ...(run.parked ? unparked(run) : run), holder: undefined }));
  return { ...job, runs, paused: job.paused ?? "early" };
}

async function wake(queue: ScannableQueue, tenant: string): Promise<void> {
  const jobs = new JobStore(queue);
  const woken = (job: Job | undefined): { job: Job } | undefined =>
    job?.paused === "early" ? { job: { ...job, paused: undefined } } : undefined;
  for (const category of unfinishedCategories)
    for await (const entries of inBatches(queue.scan(tenant, category)))
      await Promise.all(entries.map((entry) => jobs.update(entry, woken, entry)));
}
