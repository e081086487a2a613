import { HookError } from "../../contract/hook-error.js";
import type { Address } from "../../contract/storage/queue.js";
import type { Tenant } from "../../contract/transport.js";
import { hostId } from "../../dispatch/hook.js";
import type { HandlerRef, Origin } from "../api/background.js";
import {
  addressOf,
  cancelled,
  iso,
  nameProblem,
  newRun,
  type Finished,
  type Job,
  type Owned,
  type Run,
} from "../jobs/job.js";
import { historyCategories } from "../jobs/history.js";
import { entryOf } from "../jobs/job-store.js";
import type { RunFilter, RunInfo, RunStatus } from "../api/task-types.js";
import type { EngineContext } from "../jobs/engine-context.js";

const statuses: readonly RunStatus[] = ["waiting", "running", "succeeded", "failed"];
const maxBacklog = 100;
/** Runs are stored in nearly the order of their times. Reading this many more makes pages of any length agree on it. */
const margin = 100;

const isRunId = (id: string): boolean => /^[\da-f-]{36}$/.test(id);

/** Stores a delivery for each handler of a durable action: all of them, or none. */
export async function addDeliveries(
  { jobs }: EngineContext,
  hook: string,
  data: unknown,
  handlers: readonly HandlerRef[],
  { tenant, ...origin }: Origin,
): Promise<void> {
  if (handlers.length === 0) return;
  const changes = handlers.map(({ plugin, slot, handlerIds }) => {
    const run = { ...newRun({ form: "delivery", hook, data }, Date.now()), slot, handlerIds, origin };
    const job = { tenant, plugin, name: run.id, runs: [run] };
    return { before: undefined, after: entryOf(addressOf("delivery", job), job) };
  });
  await jobs.queue.commit(changes);
}

/** Adds a run to a schedule, behind those that it has. */
export async function runNow({ jobs }: EngineContext, owned: Owned): Promise<string> {
  const edit = nameProblem(owned.name)
    ? undefined
    : await jobs.update(addressOf("schedule", owned), (job) => {
        const run = job?.plan && newRun(job.plan, Date.now());
        return run && { job: withRun(job, run), run };
      });
  if (edit) return edit.run.id;
  const { tenant, plugin, name } = owned;
  throw new HookError("InvalidParams", `${plugin} has no schedule "${name}" in tenant ${tenant.id}.`, {
    plugin,
  });
}

/** Moves a failed run out of the history and back to its job, which it makes anew if need be. */
export async function retryRun({ jobs }: EngineContext, tenant: Tenant, id: string): Promise<void> {
  const record = { tenant: tenant.id, shelf: "failed", id } as const;
  const found = isRunId(id) ? await jobs.queue.get(record) : undefined;
  if (found) {
    const { run, finishedAt: _, ...owned } = JSON.parse(found.json) as Finished;
    const address = addressOf(run.form === "delivery" ? "delivery" : "schedule", owned);
    const fresh = { ...run, dueAt: Date.now(), startedAt: undefined, failures: 0, losses: 0 };
    const edit = await jobs.update(address, async (job) => {
      if ((await jobs.queue.get(record))?.revision !== found.revision) return undefined;
      return {
        job: withRun(job ?? { ...owned, runs: [] }, fresh),
        also: [{ before: found, after: undefined }],
      };
    });
    if (edit) return;
  }
  throw new HookError("InvalidParams", `Tenant ${tenant.id} has no failed run "${id}" on record.`);
}

/** Removes a waiting run. A declared task that is parked goes with it, until a plugin declares it again. */
export async function discardRun(
  engine: EngineContext,
  tenant: Tenant,
  id: string,
  status = "waiting",
): Promise<void> {
  if (status === "failed") return discardFailed(engine, tenant, id);
  if (status !== "waiting") throw new HookError("InvalidParams", "The status must be waiting or failed.");
  for (const address of isRunId(id) ? await placesOf(engine, tenant.id, id) : []) {
    const edit = await engine.jobs.update(address, (job) => {
      const run = job?.runs.find((each) => each.id === id);
      if (!job || !run || run.holder) return undefined;
      if (run.parked && run.form === "declared") return { job: cancelled(job) };
      return { job: { ...job, runs: job.runs.filter((each) => each !== run) } };
    });
    if (edit) return;
  }
  throw new HookError("InvalidParams", `Tenant ${tenant.id} has no waiting run "${id}".`);
}

async function discardFailed({ jobs: { queue } }: EngineContext, tenant: Tenant, id: string): Promise<void> {
  const before = isRunId(id) ? await queue.get({ tenant: tenant.id, shelf: "failed", id }) : undefined;
  if (before && (await queue.commit([{ before, after: undefined }]))) return;
  throw new HookError("InvalidParams", `Tenant ${tenant.id} has no failed run "${id}" on record.`);
}

/** Where an unfinished run may be: in a schedule, or in a delivery to any of the tenant's plugins. */
async function placesOf({ port, jobs }: EngineContext, tenant: string, id: string): Promise<Address[]> {
  const { plugins } = await port.store.readTenant(tenant);
  const schedules = await jobs.list(tenant, "schedule");
  return [
    ...schedules
      .filter(({ runs }) => runs.some((run) => run.id === id))
      .map((job) => addressOf("schedule", job)),
    ...[hostId, ...plugins.keys()].map((plugin) =>
      addressOf("delivery", { tenant: { id: tenant }, plugin, name: id }),
    ),
  ];
}

function withRun(job: Job, run: Run): Job {
  if (job.runs.length < maxBacklog) return { ...job, runs: [...job.runs, run] };
  const message = `The schedule "${job.name}" already has ${maxBacklog} runs waiting.`;
  throw new HookError("LimitExceeded", message, { hook: run.hook, plugin: job.plugin });
}

export async function listRuns(engine: EngineContext, tenant: string, filter: RunFilter): Promise<RunInfo[]> {
  const { status, before, limit = 100 } = filter;
  if (!Number.isSafeInteger(limit) || limit < 1) {
    throw new HookError("InvalidParams", "The limit must be an integer of 1 or more.");
  }
  if (status !== undefined && !statuses.includes(status)) {
    throw new HookError("InvalidParams", `The status must be one of ${statuses.join(", ")}.`);
  }

  if (before === undefined) return firstRuns(engine, tenant, filter, limit);

  const anchor = await findRun(engine, tenant, before);
  if (!anchor)
    throw new HookError(
      "InvalidParams",
      `Tenant ${tenant} has no run "${String(before)}" to list runs before.`,
    );
  // No finished run comes before an unfinished one, so those need not be read.
  const isPastOpen = anchor.finishedAt !== undefined && status === undefined;
  for (let length = 2 * limit; ; length *= 4) {
    const runs = await firstRuns(engine, tenant, filter, length, isPastOpen);
    const rest = runsAfter(runs, anchor);
    if (runs.length < length || rest.length >= limit) return rest.slice(0, limit);
  }
}

/** What follows a run in a list. The list may lack the run, which may have changed its status since its page was read. */
function runsAfter(runs: RunInfo[], { id, scheduledAt, finishedAt }: RunInfo): RunInfo[] {
  const index = runs.findIndex((run) => run.id === id);
  if (index >= 0) return runs.slice(index + 1);
  return runs.filter((run) =>
    run.finishedAt === undefined
      ? run.scheduledAt < scheduledAt
      : finishedAt === undefined || run.finishedAt < finishedAt,
  );
}

async function findRun(engine: EngineContext, tenant: string, id: string): Promise<RunInfo | undefined> {
  if (!isRunId(id)) return undefined;
  const { queue } = engine.jobs;
  for (const address of await placesOf(engine, tenant, id)) {
    const job = JSON.parse((await queue.get(address))?.json ?? "null") as Job | null;
    const run = job?.runs.find((each) => each.id === id);
    if (job && run) return infoOf(job, run, "waiting");
  }
  for (const category of historyCategories) {
    const entry = await queue.get({ tenant, shelf: category, id });
    if (entry) return finishedInfo(JSON.parse(entry.json) as Finished, category);
  }
  return undefined;
}

async function firstRuns(
  engine: EngineContext,
  tenant: string,
  filter: RunFilter,
  limit: number,
  isPastOpen = false,
): Promise<RunInfo[]> {
  const { plugin, status } = filter;
  const open =
    isPastOpen || status === "succeeded" || status === "failed"
      ? []
      : await openRuns(engine, tenant, filter, limit + margin);
  const finished: RunInfo[] = [];
  for (const category of historyCategories) {
    if (status !== undefined && status !== category) continue;
    for (const record of await engine.history.list(tenant, category, { plugin, limit: limit + margin }))
      finished.push(finishedInfo(record, category));
  }
  // A run that ended between the two reads is in both.
  const ended = new Set(finished.map((run) => run.id));
  const unfinished = open.filter((run) => !ended.has(run.id));
  return [...newestFirst(unfinished, "scheduledAt"), ...newestFirst(finished, "finishedAt")].slice(0, limit);
}

async function openRuns(
  engine: EngineContext,
  tenant: string,
  filter: RunFilter,
  limit: number,
): Promise<RunInfo[]> {
  const { plugin, status } = filter;
  const runsOf = (jobs: Job[]): RunInfo[] =>
    jobs
      .flatMap((job) => job.runs.map((run) => infoOf(job, run, run.holder ? "running" : "waiting")))
      .filter((run) => status === undefined || run.status === status);
  const occurrences = runsOf(await engine.jobs.list(tenant, "schedule", { plugin }));
  for (let page = limit; ; page *= 8) {
    const stored = await engine.jobs.list(tenant, "delivery", { plugin, limit: page });
    const deliveries = runsOf(stored);
    if (stored.length < page || deliveries.length >= limit) return [...occurrences, ...deliveries];
  }
}

const newestFirst = (runs: RunInfo[], by: "scheduledAt" | "finishedAt"): RunInfo[] =>
  runs.sort((a, b) => Date.parse(b[by] ?? "") - Date.parse(a[by] ?? ""));

const finishedInfo = (record: Finished, status: RunStatus): RunInfo => ({
  ...infoOf(record, record.run, status),
  finishedAt: iso(record.finishedAt),
});

function infoOf({ plugin, name }: Owned, run: Run, status: RunStatus): RunInfo {
  const { id, hook, data, attempts, startedAt, parked, error, origin } = run;
  return {
    id,
    plugin,
    hook,
    ...(run.form !== "delivery" && { name }),
    ...(data !== undefined && { data }),
    status,
    attempts,
    scheduledAt: iso(run.scheduledAt),
    ...(startedAt !== undefined && { startedAt: iso(startedAt) }),
    ...(status === "waiting" && { nextAttemptAt: iso(run.dueAt) }),
    ...(origin?.correlationId !== undefined && { correlationId: origin.correlationId }),
    ...(parked && status === "waiting" && { parked: parked.reason }),
    ...(error && { error }),
  };
}
