import type { Connectable } from "../host/api/host-types.js";
import { type ExtensionHost, extensionHostOf, readRecord } from "../host/extension.js";
import { historyCategories } from "../tasks/jobs/history.js";
import { type Finished, type Job, unfinishedCategories } from "../tasks/jobs/job.js";
import { type Exported, format, type TenantExportRecord } from "./records.js";
import { queueOf, storeWith } from "./store-methods.js";

/**
 * All that a host's store holds of a tenant, as JSON records for `importTenant`. Secret settings stay encrypted. It is
 * no snapshot: what changes meanwhile may or may not be in it.
 */
export async function* exportTenant(host: Connectable, id: string): AsyncIterable<TenantExportRecord> {
  const parts = extensionHostOf(host, "exportTenant");
  const records = recordsOf(parts, parts.tenantOf({ id }).id);
  try {
    for (let count = 0; ; count++) {
      const { done, value } = await parts.guard(undefined, () => records.next());
      if (done) return yield { type: "end", count } satisfies Exported;
      yield value;
    }
  } finally {
    await records.return();
  }
}

/** Unfinished work is read before the state, so a run that ends in between is repeated after an import, and not lost. */
async function* recordsOf(host: ExtensionHost, id: string): AsyncGenerator<Exported, void> {
  const store = storeWith(host.store, "exportTenant", "scanTenant");
  const queue = queueOf(store, "exportTenant");
  const { plugins, providers } = await readRecord(store, id);
  yield { type: "tenant", format, id };
  for (const [plugin, status] of plugins) yield { type: "plugin", plugin, status };
  for (const [hook, plugin] of providers) yield { type: "provider", hook, plugin };
  for (const category of unfinishedCategories)
    for await (const { json } of queue.scan(id, category))
      yield { type: "job", category: category, job: JSON.parse(json) as Job };
  for await (const { plugin, space, key, json } of store.scanTenant(id))
    yield { type: "entry", plugin, space, key, value: JSON.parse(json) };
  for (const category of historyCategories)
    for await (const { json } of queue.scan(id, category))
      yield { type: "run", category: category, finished: JSON.parse(json) as Finished };
}
