import type { Role } from "../../contract/roles.js";
import type { Tenant } from "../../contract/transport.js";
import { addressOf, cancelled, nameProblem, type Job, type Owned, type Schedule } from "../jobs/job.js";
import { firstOccurrenceOf, withSchedule } from "./schedules.js";
import { asHookError, type EngineContext } from "../jobs/engine-context.js";

/** A kind of job that plugins declare by answering a role. */
interface Declarable<Item> {
  readonly role: Role;
  readonly shelf: "schedule" | "check";
  nameOf(item: Item): string;
  isDeclared(job: Job): boolean;
  /** The job as the item would have it. Throws if the item is no good. */
  apply(engine: EngineContext, job: Job | undefined, owned: Owned, item: Item): Job;
}

const tasks: Declarable<{ taskId: string; name: string; schedule: { cron: string; timezone?: string } }> = {
  role: "listTasks",
  shelf: "schedule",
  nameOf: (item) => item.taskId,
  isDeclared: (job) => job.plan?.form === "declared",
  apply({ port }, job, owned, { name, schedule: { cron, timezone = "UTC" } }) {
    const hook = port.hookOf("runTask");
    if (hook === undefined) throw new Error("The catalog has no runTask role.");
    if (job?.plan && job.plan.form !== "declared")
      throw new Error("ctx.cron has made a schedule of that name.");
    // A single time would be declared, and run, again and again.
    if (cron.includes(":"))
      throw new Error("A declared task needs a cron expression. Use ctx.cron for one run.");
    const plan: Schedule = { form: "declared", hook, title: name, schedule: cron.trim(), timezone };
    return withSchedule(job, owned, plan, firstOccurrenceOf(owned, plan));
  },
};

const checks: Declarable<{ checkId: string; name: string; intervalMs: number }> = {
  role: "listHealthChecks",
  shelf: "check",
  nameOf: (item) => item.checkId,
  isDeclared: () => true,
  apply(_shop, job, owned, item) {
    const intervalMs = Math.ceil(item.intervalMs);
    const problem =
      intervalMs > 0 && intervalMs < 2 ** 40 ? nameProblem(owned.name) : "its intervalMs is out of range";
    if (problem) throw new Error(`Cannot run the check: ${problem}.`);
    const nextAt = job?.check?.intervalMs === intervalMs ? job.nextAt : Date.now();
    return { runs: [], ...job, ...owned, check: { ...job?.check, title: item.name, intervalMs }, nextAt };
  },
};

/** Asks a tenant's plugins for their tasks, and makes the stored ones agree. */
export const readTasks = (engine: EngineContext, tenant: Tenant): Promise<void> =>
  reconcile(engine, tenant, tasks);

/** Asks a tenant's plugins for their health checks, and makes the stored ones agree. */
export const readChecks = (engine: EngineContext, tenant: Tenant): Promise<void> =>
  reconcile(engine, tenant, checks);

async function reconcile<Item>(engine: EngineContext, tenant: Tenant, kind: Declarable<Item>): Promise<void> {
  const { port, jobs } = engine;
  const hook = port.hookOf(kind.role);
  if (hook === undefined) return;
  const handlers = await port.handlersOf(hook, tenant);
  const stored = await jobs.list(tenant.id, kind.shelf);
  const declared = stored.filter((job) => kind.isDeclared(job));

  for (const plugin of new Set([...handlers, ...declared].map((owner) => owner.plugin))) {
    const slots = handlers.filter((handler) => handler.plugin === plugin).map((handler) => handler.slot);
    const items = await ask<Item>(engine, hook, tenant, plugin, slots);
    if (!items) continue;
    const byName = new Map(items.map((item) => [kind.nameOf(item), item]));

    for (const [name, item] of byName) {
      const known = stored.find((job) => job.plugin === plugin && job.name === name);
      // A tenant named by its id alone must not erase a slug or plan that the job knows.
      const owned = {
        tenant: { ...known?.tenant, ...(JSON.parse(JSON.stringify(tenant)) as Tenant) },
        plugin,
        name,
      };
      const edit = (job: Job | undefined): { job: Job } | undefined => {
        try {
          const next = kind.apply(engine, job, owned, item);
          return JSON.stringify(next) === JSON.stringify(job) ? undefined : { job: next };
        } catch (err) {
          port.logger.error(
            { hook, plugin, tenant: tenant.id, err },
            `${plugin} declares "${name}" in vain.`,
          );
          return undefined;
        }
      };
      if (edit(known)) await jobs.update(addressOf(kind.shelf, owned), edit);
    }
    for (const gone of declared.filter((job) => job.plugin === plugin && !byName.has(job.name))) {
      await jobs.update(addressOf(kind.shelf, gone), (job) =>
        job && kind.isDeclared(job) ? { job: cancelled(job) } : undefined,
      );
    }
  }
}

/** Resolves to nothing if the plugin cannot say what it declares, so that what it declared before stands. */
async function ask<Item>(
  { port }: EngineContext,
  hook: string,
  tenant: Tenant,
  plugin: string,
  slots: readonly number[],
): Promise<Item[] | undefined> {
  const items: Item[] = [];
  try {
    // With no handler listed, the failure tells a plugin that has dropped its handler from one that is not enabled.
    for (const slot of slots.length > 0 ? slots : [undefined]) {
      items.push(...((await port.run(hook, {}, { tenant, plugin, slot })) as Item[]));
    }
    return items;
  } catch (thrown) {
    const err = asHookError(thrown);
    if (slots.length === 0) return err.code === "NotImplemented" ? [] : undefined;
    // The plugin was disabled after its handlers were listed. What a handler throws has a cause.
    if (err.code === "TargetNotAvailable" && err.cause === undefined) return undefined;
    port.logger.error({ hook, plugin, tenant: tenant.id, err }, `${plugin} failed to answer ${hook}.`);
    return undefined;
  }
}
