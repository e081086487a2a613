import { hostId } from "../dispatch/hook.js";
import { addressOf, cancelled, liveShelves, type Job, type Owned } from "./job.js";
import type { Address } from "../contract/queue.js";
import { tickAfter } from "./ticks.js";
import type { Workshop } from "./workshop.js";

/** Tells which plugins a tenant has enabled. It asks the store, since this node's own view may lag. */
export async function enabledIn({ port }: Workshop, tenant: string): Promise<(plugin: string) => boolean> {
  const { plugins } = await port.store.readTenant(tenant);
  return (plugin) => plugin === hostId || plugins.get(plugin) === "enabled";
}

/** A job that has fallen due while its plugin is not enabled. */
export const held = (job: Job): Job => ({ ...job, paused: job.paused ?? "early" });

/** Deliveries may be many, so each pauses itself when it falls due. */
export async function pausePlugin({ ledger }: Workshop, tenant: string, plugin: string): Promise<void> {
  for (const shelf of ["schedule", "check"] as const) {
    for (const listed of await ledger.jobs(tenant, shelf, { plugin })) {
      await ledger.update(addressOf(shelf, listed), (job) => job && { job: { ...job, paused: "disabled" } });
    }
  }
}

export async function removePlugin({ ledger }: Workshop, tenant: string, plugin: string): Promise<void> {
  for (const shelf of liveShelves) {
    for (const listed of await ledger.jobs(tenant, shelf, { plugin })) {
      await ledger.update(addressOf(shelf, listed), (job) => job && { job: cancelled(job) });
    }
  }
}

/** Wakes the paused jobs of a tenant's enabled plugins, or of one of them. */
export async function resumeEnabled(shop: Workshop, tenant: string, plugin?: string): Promise<void> {
  for (const shelf of liveShelves) {
    const asleep = await shop.ledger.jobs(tenant, shelf, { plugin, asleep: true });
    if (asleep.length === 0) continue;
    const isEnabled = await enabledIn(shop, tenant);
    for (const job of asleep) if (isEnabled(job.plugin)) await resume(shop, addressOf(shelf, job));
  }
}

/** For a job that has just fallen asleep: a `resumeEnabled` that ran a moment before has missed it. */
export async function resumeIfEnabled(shop: Workshop, address: Address, { plugin }: Owned): Promise<void> {
  if ((await enabledIn(shop, address.tenant))(plugin)) await resume(shop, address);
}

async function resume({ ledger }: Workshop, address: Address): Promise<void> {
  await ledger.update(address, (job) =>
    job?.paused ? { job: { ...job, paused: undefined, nextAt: nextAfterPause(job) } } : undefined,
  );
}

/** The ticks of a pause are not made up for, unless no other is to come. */
function nextAfterPause({ plan, nextAt, paused }: Job): number | undefined {
  const now = Date.now();
  if (paused === "early") return nextAt;
  return plan && nextAt !== undefined && nextAt < now ? (tickAfter(plan, now) ?? nextAt) : nextAt;
}
