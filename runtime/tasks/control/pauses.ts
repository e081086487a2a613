import { hostId } from "../../dispatch/hook.js";
import { addressOf, cancelled, unfinishedCategories, type Job, type Owned } from "../jobs/job.js";
import type { Address, Category } from "../../contract/storage/queue.js";
import { occurrenceAfter } from "../jobs/occurrences.js";
import type { EngineContext } from "../jobs/engine-context.js";

/** Tells which plugins a tenant has enabled. It asks the store, since this node's own view may lag. */
export async function enabledIn(
  { port }: EngineContext,
  tenant: string,
): Promise<(plugin: string) => boolean> {
  const { plugins } = await port.store.readTenant(tenant);
  // The host itself has a status only while the tenant is being deleted.
  return (plugin) => plugins.get(plugin) === (plugin === hostId ? undefined : "enabled");
}

/** A job that has fallen due while its plugin is not enabled. */
export const pausedWhenDue = (job: Job): Job => ({ ...job, paused: job.paused ?? "early" });

/** Deliveries may be many, so each pauses itself when it falls due. */
export async function pausePlugin({ jobs }: EngineContext, tenant: string, plugin: string): Promise<void> {
  for (const category of ["schedule", "check"] as const) {
    for (const listed of await jobs.list(tenant, category, { plugin })) {
      await jobs.update(addressOf(category, listed), (job) => job && { job: { ...job, paused: "disabled" } });
    }
  }
}

export async function removePlugin({ jobs }: EngineContext, tenant: string, plugin: string): Promise<void> {
  for (const category of unfinishedCategories) {
    for (const listed of await jobs.list(tenant, category, { plugin })) {
      await jobs.update(addressOf(category, listed), (job) => job && { job: cancelled(job) });
    }
  }
}

/** Removes the inputs that an uninstalled plugin's runs have left: in the history, and in the runs still under way. */
export async function erasePlugin(
  { jobs, history }: EngineContext,
  tenant: string,
  plugin: string,
): Promise<void> {
  const erased = (job: Job): Job => ({
    ...job,
    runs: job.runs.map((run) => ({
      ...run,
      data: undefined,
      origin: undefined,
      error: undefined,
      erased: true,
    })),
  });
  for (const category of unfinishedCategories) {
    for (const listed of await jobs.list(tenant, category, { plugin })) {
      await jobs.update(addressOf(category, listed), (job) => job && { job: erased(cancelled(job)) });
    }
  }
  await history.erase(tenant, plugin);
}

/** Resumes the paused jobs of a tenant's enabled plugins, or of one. `listed` has any category that was just read. */
export async function resumeEnabled(
  engine: EngineContext,
  tenant: string,
  plugin?: string,
  listed: Partial<Record<Category, readonly Job[] | undefined>> = {},
): Promise<void> {
  for (const category of unfinishedCategories) {
    const jobs = listed[category] ?? (await engine.jobs.list(tenant, category, { plugin, asleep: true }));
    const paused = jobs.filter((job) => job.paused);
    if (paused.length === 0) continue;
    const isEnabled = await enabledIn(engine, tenant);
    for (const job of paused) if (isEnabled(job.plugin)) await resume(engine, addressOf(category, job));
  }
}

/** For a job that has just been paused: a `resumeEnabled` that ran a moment before has missed it. */
export async function resumeIfEnabled(
  engine: EngineContext,
  address: Address,
  { plugin }: Owned,
): Promise<void> {
  if ((await enabledIn(engine, address.tenant))(plugin)) await resume(engine, address);
}

async function resume({ jobs }: EngineContext, address: Address): Promise<void> {
  await jobs.update(address, (job) =>
    job?.paused ? { job: { ...job, paused: undefined, nextAt: nextAfterPause(job) } } : undefined,
  );
}

/** The occurrences of a pause are not made up for, unless no other is to come. */
function nextAfterPause({ plan, nextAt, paused }: Job): number | undefined {
  const now = Date.now();
  if (paused === "early") return nextAt;
  return plan && nextAt !== undefined && nextAt < now ? (occurrenceAfter(plan, now) ?? nextAt) : nextAt;
}
