import { HookError } from "../../contract/hook-error.js";
import type { Tenant } from "../../contract/transport.js";
import {
  addressOf,
  cancelled,
  inputOf,
  iso,
  nameProblem,
  newRun,
  unparked,
  type Job,
  type Owned,
  type Schedule,
} from "../jobs/job.js";
import type { Cron, ScheduleInfo, Timing } from "../api/task-types.js";
import { firstOccurrence } from "../jobs/occurrences.js";
import type { EngineContext } from "../jobs/engine-context.js";

type ScheduleOptions = Timing & { readonly hook?: string | undefined; readonly data?: unknown };

/** The `ctx.cron` of one plugin in one tenant. */
export function cronFor(engine: EngineContext, tenant: Tenant, plugin: string): Cron {
  const { jobs } = engine;
  return {
    async schedule(name: string, options: ScheduleOptions) {
      const owned = { tenant, plugin, name };
      const plan = readSchedule(engine, owned, options);
      const first = firstOccurrenceOf(owned, plan);
      await jobs.update(addressOf("schedule", owned), (job) => {
        if (job?.plan?.form === "declared")
          throw refusal(owned, plan.hook, "the plugin declares a task of that id");
        return { job: withSchedule(job, owned, plan, first) };
      });
    },
    async cancel(name) {
      if (nameProblem(name)) return false;
      const edit = await jobs.update(addressOf("schedule", { tenant, plugin, name }), (job) =>
        job?.plan && job.plan.form !== "declared" ? { job: cancelled(job) } : undefined,
      );
      return edit !== undefined;
    },
    list: () => listSchedules(engine, tenant.id, plugin, (plan) => plan.form !== "declared"),
  };
}

function readSchedule({ port }: EngineContext, owned: Owned, options: ScheduleOptions | undefined): Schedule {
  const { schedule, timezone = "UTC", hook = port.hookOf("cron"), data, ...rest } = { ...options };
  const refuse = (reason: string): HookError => refusal(owned, hook ?? "cron", reason);
  const [stray] = Object.keys(rest);
  if (stray) throw refuse(`there is no option ${stray}, only schedule, timezone, data and hook`);
  if (typeof schedule !== "string") throw refuse("schedule must be a cron expression or an ISO time");
  if (hook === undefined) throw refuse("the catalog has no cron role, so name a task as its hook");
  const kind = port.catalog.hooks.find((definition) => definition.name === hook)?.kind;
  if (kind && kind !== "task") throw refuse(`${hook} is of kind ${kind}, not task`);

  const work = { form: hook === port.hookOf("cron") ? "cron" : "task", hook, data } as const;
  const input = port.checkInput(hook, inputOf(String(owned.name), newRun(work, 0)));
  if (!port.handles(owned.plugin, hook)) throw refuse(`${owned.plugin} has no handler of ${hook}`);
  // The copy keeps out what the caller does to `data` while the store is being read.
  const checked = data && (work.form === "task" ? input : (input as { data: unknown }).data);
  return JSON.parse(
    JSON.stringify({ ...work, data: checked, schedule: schedule.trim(), timezone }),
  ) as Schedule;
}

/** Throws `InvalidParams` for a schedule that could never run. */
export function firstOccurrenceOf(owned: Owned, plan: Schedule): number {
  const problem = nameProblem(owned.name);
  if (problem) throw refusal(owned, plan.hook, problem);
  try {
    return firstOccurrence(plan, Date.now());
  } catch (error) {
    throw refusal(owned, plan.hook, (error as Error).message);
  }
}

/** A job under a new schedule. With its timing unchanged it keeps its next occurrence, which may be one that it missed. */
export function withSchedule(job: Job | undefined, owned: Owned, plan: Schedule, first: number): Job {
  const isSame = job?.plan?.schedule === plan.schedule && job.plan.timezone === plan.timezone;
  const { form, hook, data } = plan;
  const isSameWork = hook === job?.plan?.hook && JSON.stringify(data) === JSON.stringify(job.plan.data);
  // A parked run would otherwise hold up the new schedule for ever.
  const runs = job?.runs.map((run) =>
    run.parked && !isSameWork ? { ...unparked(run), form, hook, data } : run,
  );
  return { ...job, ...owned, runs: runs ?? [], plan, nextAt: isSame ? job.nextAt : first };
}

function refusal({ plugin, name }: Owned, hook: string, reason: string): HookError {
  return new HookError("InvalidParams", `Cannot schedule "${String(name)}": ${reason}.`, { hook, plugin });
}

/** A tenant's schedules, by plugin and name. */
export async function listSchedules(
  engine: EngineContext,
  tenant: string,
  owner: string | undefined,
  isWanted: (plan: Schedule) => boolean = () => true,
): Promise<ScheduleInfo[]> {
  const stored = await engine.jobs.list(tenant, "schedule", { plugin: owner });

  return stored.sort(byOwnerAndName).flatMap(({ plugin, name, plan, nextAt, paused }) => {
    if (!plan || !isWanted(plan)) return [];
    const { title, hook, schedule, timezone, data } = plan;

    return {
      plugin,
      name,
      ...(title !== undefined && { title }),
      hook,
      schedule,
      timezone,
      ...(data !== undefined && { data }),
      paused: paused === "disabled",
      ...(paused !== "disabled" && nextAt !== undefined && { nextRunAt: iso(nextAt) }),
    };
  });
}

export function byOwnerAndName(a: Owned, b: Owned): number {
  const [left, right] = a.plugin === b.plugin ? [a.name, b.name] : [a.plugin, b.plugin];
  return left < right ? -1 : 1;
}
