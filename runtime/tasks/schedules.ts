import { HookError } from "../contract/hook-error.js";
import type { Tenant } from "../contract/transport.js";
import { inputOf } from "./attempt.js";
import { addressOf, cancelled, iso, nameProblem, newRun, type Job, type Owned, type Plan } from "./job.js";

import type { Cron, ScheduleInfo, Timing } from "./task-types.js";
import { firstTick } from "./ticks.js";
import type { Workshop } from "./workshop.js";

type ScheduleOptions = Timing & { readonly hook?: string | undefined; readonly data?: unknown };

/** The `ctx.cron` of one plugin in one tenant. */
export function cronFor(shop: Workshop, tenant: Tenant, plugin: string): Cron {
  const { ledger } = shop;
  return {
    async schedule(name: string, options: ScheduleOptions) {
      const owned = { tenant, plugin, name };
      const plan = readPlan(shop, owned, options);
      const first = firstTickOf(owned, plan);
      await ledger.update(addressOf("schedule", owned), (job) => {
        if (job?.plan?.form === "declared")
          throw refusal(owned, plan.hook, "the plugin declares a task of that id");
        return { job: planned(job, owned, plan, first) };
      });
    },
    async cancel(name) {
      if (nameProblem(name)) return false;
      const edit = await ledger.update(addressOf("schedule", { tenant, plugin, name }), (job) =>
        job?.plan && job.plan.form !== "declared" ? { job: cancelled(job) } : undefined,
      );
      return edit !== undefined;
    },
    list: () => listSchedules(shop, tenant.id, plugin, (plan) => plan.form !== "declared"),
  };
}

function readPlan({ port }: Workshop, owned: Owned, options: ScheduleOptions | undefined): Plan {
  const { schedule, timezone = "UTC", hook = port.hookOf("cron"), data, ...rest } = { ...options };
  const refuse = (reason: string): HookError => refusal(owned, hook ?? "cron", reason);
  const [stray] = Object.keys(rest);
  if (stray) throw refuse(`there is no option ${stray}, only schedule, timezone, data and hook`);
  if (typeof schedule !== "string") throw refuse("schedule must be a cron expression or an ISO time");
  if (hook === undefined) throw refuse("the catalog has no cron role, so name a task as its hook");
  const kind = port.catalog.hooks.find((definition) => definition.name === hook)?.kind;
  if (kind && kind !== "task") throw refuse(`${hook} is of kind ${kind}, not task`);

  const work = { form: hook === port.hookOf("cron") ? "cron" : "task", hook, data } as const;
  port.checkInput(hook, inputOf(String(owned.name), newRun(work, 0)));
  if (!port.handles(owned.plugin, hook)) throw refuse(`${owned.plugin} has no handler of ${hook}`);
  // The copy keeps out what the caller does to `data` while the store is being read.
  return JSON.parse(JSON.stringify({ ...work, schedule: schedule.trim(), timezone })) as Plan;
}

/** Throws `InvalidParams` for a schedule that could never run. */
export function firstTickOf(owned: Owned, plan: Plan): number {
  const problem = nameProblem(owned.name);
  if (problem) throw refusal(owned, plan.hook, problem);
  try {
    return firstTick(plan, Date.now());
  } catch (error) {
    throw refusal(owned, plan.hook, (error as Error).message);
  }
}

/** A job under a new plan. With its timing unchanged it keeps its next tick, which may be one that it missed. */
export function planned(job: Job | undefined, owned: Owned, plan: Plan, first: number): Job {
  const isSame = job?.plan?.schedule === plan.schedule && job.plan.timezone === plan.timezone;
  return { runs: [], ...job, ...owned, plan, nextAt: isSame ? job.nextAt : first };
}

function refusal({ plugin, name }: Owned, hook: string, reason: string): HookError {
  return new HookError("InvalidParams", `Cannot schedule "${String(name)}": ${reason}.`, { hook, plugin });
}

/** A tenant's schedules, by plugin and name. */
export async function listSchedules(
  shop: Workshop,
  tenant: string,
  owner: string | undefined,
  isWanted: (plan: Plan) => boolean = () => true,
): Promise<ScheduleInfo[]> {
  const jobs = await shop.ledger.jobs(tenant, "schedule", { plugin: owner });

  return jobs.sort(byOwnerAndName).flatMap(({ plugin, name, plan, nextAt, paused }) => {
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
