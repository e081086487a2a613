import { HookError } from "../contract/hook-error.js";
import type { Entry } from "../contract/storage/queue.js";
import type { Tenant } from "../contract/transport.js";
import type { Connectable } from "../host/api/host-types.js";
import { closureOf, type ExtensionHost, extensionHostOf, readRecord } from "../host/extension.js";
import { historyCategories } from "../tasks/jobs/history.js";
import { type Job, unfinishedCategories } from "../tasks/jobs/job.js";
import { inBatches, queueOf, type ScannableQueue, storeWith } from "./store-methods.js";

/** Within this time every node has heard of a change of a tenant. */
const noticeMs = 1000;
/** How long a deletion waits for the runs that it has aborted. After that, their writes are refused all the same. */
const patienceMs = 5000;

const pause = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

/**
 * Removes all that a host's store holds of a tenant. It aborts the tenant's handlers on every node, and runs no
 * lifecycle handler. Meanwhile the tenant's requests fail with `TenantNotFound`. One that comes later begins it anew.
 */
export async function deleteTenant(host: Connectable, id: string): Promise<void> {
  const parts = extensionHostOf(host, "deleteTenant");
  await parts.inTenant({ tenant: { id } }, async (tenant) => {
    const queue = queueOf(storeWith(parts.store, "deleteTenant", "deleteTenant"), "deleteTenant");
    const plugins = await close(parts, tenant);
    for (const plugin of plugins) await parts.uninstalls.cutOff(id, plugin);
    parts.registry.removeLocal(parts.registry.all, id, ({ owner }) => owner.type === "plugin");

    const noticed = parts.store.ephemeral ? undefined : pause(noticeMs);
    for (const giveUpAt = Date.now() + patienceMs; await removeWaiting(queue, id); await pause(50))
      if (Date.now() >= giveUpAt) break;
    await noticed;

    for (const plugin of plugins)
      for (const change of ["uninstalled", "deleted"] as const)
        for (const each of parts.extensions) await each.pluginChanged?.(tenant, plugin, change);
    await erase(parts, id);
  });
}

/** Removes a tenant that is closed and has nothing running, and so opens its id again. */
export async function erase(host: ExtensionHost, id: string): Promise<void> {
  const store = storeWith(host.store, "deleteTenant", "deleteTenant");
  const queue = queueOf(store, "deleteTenant");
  // A run that ends records itself only while its job is there, so the jobs go first.
  for (const category of [...unfinishedCategories, ...historyCategories])
    for await (const entries of inBatches(queue.scan(id, category))) await remove(queue, entries);
  await store.deleteTenant(id);
  host.tenants.invalidate(id);
  // So that what they have loaded for the tenant, such as its uploads, goes too.
  const record = await readRecord(store, id);
  for (const each of host.extensions) await each.tenantRead?.(id, record);
}

/** Has every node refuse the tenant's requests and its handlers' writes. Gives the ids of its plugins, and the host's. */
async function close(host: ExtensionHost, tenant: Tenant): Promise<string[]> {
  const { store } = host;
  const closure = closureOf(tenant.id, "is being deleted");
  let plugins: string[] = [];
  async function write(): Promise<void> {
    await store.set(closure, closure.key, closure.json);
    plugins = [...new Set([host.owner.id, ...(await store.readTenant(tenant.id)).plugins.keys()])];
    host.tenants.invalidate(tenant.id);
    // A status is what other nodes hear of, and what a store refuses a write by.
    for (const plugin of plugins) await store.setStatus(tenant.id, plugin, "uninstalled");
  }
  await host.tenants.change(tenant, write).catch((error: unknown) => {
    // An import or a deletion has closed it already, and may have died since.
    if (error instanceof HookError && error.code === "TenantNotFound") return write();
    throw error;
  });
  return plugins;
}

/** Removes the jobs that have no run under way, and says whether any has. */
async function removeWaiting(queue: ScannableQueue, tenant: string): Promise<boolean> {
  let isBusy = false;
  for (const category of unfinishedCategories) {
    for await (const entries of inBatches(queue.scan(tenant, category))) {
      const idle = entries.filter(({ json }) => !(JSON.parse(json) as Job).runs[0]?.holder);
      const isRemoved = await queue.commit(idle.map((before) => ({ before, after: undefined })));
      isBusy ||= !isRemoved || idle.length < entries.length;
    }
  }
  return isBusy;
}

async function remove(queue: ScannableQueue, entries: readonly Entry[]): Promise<void> {
  while (!(await queue.commit(entries.map((before) => ({ before, after: undefined })))))
    entries = (await Promise.all(entries.map((entry) => queue.get(entry)))).flatMap((entry) => entry ?? []);
}
