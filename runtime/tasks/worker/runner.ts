import { attempt, interrupted, type Outcome } from "./attempt.js";
import { newRun, type Job, type Run } from "../jobs/job.js";
import { recorded, type Edit } from "../jobs/job-store.js";
import { enabledIn, pausedWhenDue, resumeIfEnabled } from "../control/pauses.js";
import type { Address } from "../../contract/queue.js";
import { latestOccurrence, occurrenceAfter } from "../jobs/occurrences.js";
import { fireRole, type EngineContext } from "../jobs/engine-context.js";

/** An occurrence that waited this long for a free worker counts as missed. One that waited less keeps its own run. */
const missedAfter = 10_000;

/** How long a run kept its schedule busy, retries included. */
interface Span {
  readonly from: number | undefined;
  readonly to: number;
}

interface Step extends Edit {
  readonly begun?: Run;
  readonly ended?: Outcome & { readonly shelf: "succeeded" | "failed" | undefined };
}

/** Answers the alarm of a schedule or a delivery: stores that an attempt begins, makes it, and stores its end. */
export async function runJob(
  engine: EngineContext,
  address: Address,
  alarm: string,
  signal: AbortSignal,
): Promise<void> {
  let step = await engine.jobs.update<Step>(address, async (job, currentAlarm) => {
    if (!job || currentAlarm !== alarm) return undefined;
    const [run] = job.runs;
    if (run?.holder) {
      const over = ended(job, interrupted(run), { from: run.startedAt, to: Date.now() });
      if (over.ended?.shelf) return over;
      job = over.job;
    }
    const isEnabled = await enabledIn(engine, address.tenant);
    return isEnabled(job.plugin) ? begun(engine, job) : { job: pausedWhenDue(job), alarmFired: true };
  });

  if (step?.begun) {
    const { holder, attempts, startedAt } = step.begun;
    const outcome = await attempt(engine, step.job, step.begun, signal);
    const span = { from: attempts === 1 ? outcome.began : startedAt, to: Date.now() };
    step = await engine.jobs.update(address, (job) =>
      job && job.runs[0]?.holder === holder ? ended(job, outcome, span) : undefined,
    );
  }

  if (step?.ended) await reportOutcome(engine, step.job, step.ended);
  if (step?.job.paused) await resumeIfEnabled(engine, address, step.job);
}

function begun(engine: EngineContext, job: Job): Step {
  const now = Date.now();
  let { nextAt } = job;
  let [run] = job.runs;
  if (!run && job.plan && nextAt !== undefined) {
    const isMissed = nextAt < engine.connectedSince || nextAt < now - missedAfter;
    run = newRun(job.plan, isMissed ? latestOccurrence(job.plan, nextAt, now) : nextAt);
    nextAt = occurrenceAfter(job.plan, run.scheduledAt);
  }
  if (!run) throw new Error(`The stored job ${job.name} of ${job.plugin} has nothing to run.`);
  run = { ...run, attempts: run.attempts + 1, startedAt: run.startedAt ?? now, holder: crypto.randomUUID() };
  return { job: { ...job, paused: undefined, nextAt, runs: [run, ...job.runs.slice(1)] }, begun: run };
}

function ended(job: Job, outcome: Outcome, span: Span): Step {
  const now = Date.now();
  const [current, ...rest] = job.runs;
  const run = { ...outcome.run, holder: undefined };
  if ("error" in outcome && outcome.retryIn !== undefined && !current?.cancelled) {
    const runs = [{ ...run, dueAt: now + outcome.retryIn }, ...rest];
    return { job: { ...job, runs }, alarmFired: true, ended: { ...outcome, shelf: undefined } };
  }
  const shelf = "error" in outcome ? "failed" : "succeeded";
  const { tenant, plugin, name } = job;
  return {
    job: { ...job, nextAt: nextAfterRun(job, span), runs: rest },
    also: [recorded(shelf, { tenant, plugin, name, run, finishedAt: now })],
    alarmFired: true,
    ended: { ...outcome, shelf },
  };
}

/** The occurrences that a slow run has held up become one. */
function nextAfterRun({ plan, nextAt }: Job, { from, to }: Span): number | undefined {
  if (!plan || nextAt === undefined || nextAt > to) return nextAt;
  const first = occurrenceAfter(plan, from ?? to) ?? to;
  const latest = latestOccurrence(plan, nextAt, to);
  return latest > first ? latest : nextAt;
}

async function reportOutcome(
  engine: EngineContext,
  job: Job,
  outcome: NonNullable<Step["ended"]>,
): Promise<void> {
  const { port, jobs, settings } = engine;
  const { run, shelf } = outcome;
  if ("error" in outcome) {
    const { hook, id, attempts } = run;
    const fields = { hook, plugin: job.plugin, tenant: job.tenant.id, run: id, attempts, err: outcome.error };
    const what = run.form === "delivery" ? `A delivery of ${hook}` : `The task ${job.name}`;
    if (shelf) port.logger.error(fields, `${what} failed, and is given up.`);
    else port.logger.warn(fields, `${what} failed, and will be retried.`);
  } else if (run.form !== "delivery") {
    await fireRole(engine, "taskCompleted", job, { taskId: job.name, result: outcome.result });
  }
  if (shelf)
    await jobs.queue.trim(
      job.tenant.id,
      shelf,
      shelf === "failed" ? settings.keepFailed : settings.keepSucceeded,
    );
}
