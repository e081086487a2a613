import { HookError } from "../../contract/hook-error.js";
import type { Role } from "../../contract/catalog/roles.js";
import type { Tenant } from "../../contract/transport.js";
import { isNewer } from "../../contract/catalog/versions.js";
import type { HandlerRef } from "../api/background.js";
import { addressOf, cancelled, nameProblem, type Job, type Owned, type Schedule } from "../jobs/job.js";
import { firstOccurrenceOf, withSchedule } from "./schedules.js";
import { asHookError, type EngineContext } from "../jobs/engine-context.js";

/** A kind of job that plugins declare by answering a role. */
interface Declarable<Item> {
  readonly role: Role;
  readonly category: "schedule" | "check";
  nameOf(item: Item): string;
  isDeclared(job: Job): boolean;
  /** The job as the item would have it. Throws if the item is no good. */
  apply(engine: EngineContext, job: Job | undefined, owned: Owned, item: Item): Job;
}

const tasks: Declarable<{ taskId: string; name: string; schedule: { cron: string; timezone?: string } }> = {
  role: "listTasks",
  category: "schedule",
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
  category: "check",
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

/** Asks a tenant's plugins for their tasks, and makes the stored ones agree. Gives the schedules that it found. */
export const readTasks = (engine: EngineContext, tenant: Tenant): Promise<Job[] | undefined> =>
  reconcile(engine, tenant, tasks);

/** The same for health checks. */
export const readChecks = (engine: EngineContext, tenant: Tenant): Promise<Job[] | undefined> =>
  reconcile(engine, tenant, checks);

/** Whether a job was declared by a version of its plugin that may know more than the one on this node. */
export function isFromLaterVersion({ port }: EngineContext, { tenant, plugin, declaredBy }: Job): boolean {
  // A release that this node has, and the tenant does not run, is one that the tenant has left on purpose.
  if (declaredBy === undefined || port.hasVersion(plugin, declaredBy)) return false;
  const here = port.versionOf(plugin, tenant.id) ?? "";
  return declaredBy !== here && !isNewer(here, declaredBy);
}

/**
 * A job that is due, as this node's version of its plugin declares it. So what is stored comes to agree with the
 * version that stays, after a deploy or a rollback. The occurrence that is due is kept.
 */
export async function asDeclaredHere(engine: EngineContext, job: Job): Promise<Job> {
  const { tenant, plugin, name, declaredBy, nextAt } = job;
  if (declaredBy === undefined || declaredBy === engine.port.versionOf(plugin, tenant.id)) return job;
  const kind: Declarable<unknown> = job.check ? checks : tasks;
  const hook = engine.port.hookOf(kind.role);
  if (hook === undefined || !kind.isDeclared(job)) return job;
  const items = await ask(engine, hook, tenant, plugin, await engine.port.handlersOf(hook, tenant));
  const item = items?.findLast((each) => kind.nameOf(each) === name);
  if (item) return { ...(declared(engine, kind, job, { tenant, plugin, name }, item) ?? job), nextAt };
  return (items && withdrawn(engine, kind, job)) ?? job;
}

async function reconcile<Item>(
  engine: EngineContext,
  tenant: Tenant,
  kind: Declarable<Item>,
): Promise<Job[] | undefined> {
  const { port, jobs } = engine;
  const hook = port.hookOf(kind.role);
  if (hook === undefined) return undefined;
  const handlers = await port.handlersOf(hook, tenant);
  const stored = await jobs.list(tenant.id, kind.category);
  const storedDeclared = stored.filter((job) => kind.isDeclared(job));

  for (const plugin of new Set([...handlers, ...storedDeclared].map((owner) => owner.plugin))) {
    const items = await ask<Item>(engine, hook, tenant, plugin, handlers);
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
        const by = job?.declaredBy ?? "";
        if (isNewer(by, port.versionOf(plugin, tenant.id) ?? "") && !port.hasVersion(plugin, by))
          return undefined;
        const next = declared(engine, kind, job, owned, item);
        return !next || JSON.stringify(next) === JSON.stringify(job) ? undefined : { job: next };
      };
      if (edit(known)) await jobs.update(addressOf(kind.category, owned), edit);
    }
    for (const gone of storedDeclared.filter((job) => job.plugin === plugin && !byName.has(job.name))) {
      await jobs.update(addressOf(kind.category, gone), (job) => {
        const next = job && withdrawn(engine, kind, job);
        return next && { job: next };
      });
    }
  }
  return stored;
}

/** The job as an item declares it. An item that is no good is logged, and gives nothing. */
function declared<Item>(
  engine: EngineContext,
  kind: Declarable<Item>,
  job: Job | undefined,
  owned: Owned,
  item: Item,
): Job | undefined {
  const { port } = engine;
  const { tenant, plugin, name } = owned;
  try {
    return { ...kind.apply(engine, job, owned, item), declaredBy: port.versionOf(plugin, owned.tenant.id) };
  } catch (err) {
    const fields = { hook: port.hookOf(kind.role), plugin, tenant: tenant.id, err };
    port.logger.error(fields, `${plugin} declares "${name}" in vain.`);
    return undefined;
  }
}

/** What is left of a job that this node's plugin does not declare. It gives nothing if the job must stay. */
function withdrawn<Item>(engine: EngineContext, kind: Declarable<Item>, job: Job): Job | undefined {
  if (!kind.isDeclared(job) || isFromLaterVersion(engine, job)) return undefined;
  const { tenant, plugin, name } = job;
  engine.port.logger.info(
    { plugin, tenant: tenant.id },
    `${plugin} no longer declares "${name}", so it is removed.`,
  );
  return cancelled(job);
}

/** Resolves to nothing if the plugin cannot say what it declares, so that what it declared before stands. */
async function ask<Item>(
  { port }: EngineContext,
  hook: string,
  tenant: Tenant,
  plugin: string,
  handlers: readonly HandlerRef[],
): Promise<Item[] | undefined> {
  const own = handlers.filter((handler) => handler.plugin === plugin);
  const items: Item[] = [];
  try {
    // With no handler listed, the failure tells a plugin that has dropped its handler from one that is not enabled.
    for (const handler of own.length > 0 ? own : [undefined]) {
      items.push(...((await port.run(hook, {}, { tenant, plugin, handler })) as Item[]));
    }
    const max = port.maxDeclaredBy(plugin, tenant.id);
    if (items.length <= max) return items;
    throw new HookError(
      "LimitExceeded",
      `${plugin} declares ${items.length}, and its limit schedules is ${max}.`,
    );
  } catch (thrown) {
    const err = asHookError(thrown);
    if (own.length === 0) return err.code === "NotImplemented" ? [] : undefined;
    // The plugin was disabled after its handlers were listed. What a handler throws has a cause.
    if (err.code === "TargetNotAvailable" && err.cause === undefined) return undefined;
    port.logger.error({ hook, plugin, tenant: tenant.id, err }, `${plugin} failed to answer ${hook}.`);
    return undefined;
  }
}
