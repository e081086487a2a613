import type { Address } from "../../contract/storage/queue.js";
import { asDeclaredHere } from "../control/declarations.js";
import { enabledIn, pausedWhenDue, resumeIfEnabled } from "../control/pauses.js";
import { type EngineContext, fireRole } from "../jobs/engine-context.js";
import { type HistoryCategory, recorded } from "../jobs/history.js";
import { type Job, newRun, type Run, unparked, withFirstRun } from "../jobs/job.js";
import type { Committed, Edit } from "../jobs/job-store.js";
import { latestOccurrence, occurrenceAfter } from "../jobs/occurrences.js";
import { attempt, interrupted, type Outcome } from "./attempt.js";
import { obstacleTo, parked } from "./parking.js";

/** An occurrence that waited this long for a free worker counts as missed. One that waited less keeps its own run. */
const missedAfter = 10_000;

/** How long a run kept its schedule busy, retries included. */
interface Span {
  readonly from: number | undefined;
  readonly to: number;
}

/** A run's admission by the quarantine, once it has one. */
interface Turn {
  end?: (() => void) | undefined;
}

interface Step extends Edit {
  readonly begun?: Run;
  readonly ended?: Outcome & { readonly category: HistoryCategory | undefined };
}

/** Answers the alarm of a schedule or a delivery: stores that an attempt begins, makes it, and stores its end. */
export async function runJob(
  engine: EngineContext,
  address: Address,
  alarm: string,
  signal: AbortSignal,
): Promise<void> {
  const turn: Turn = {};
  let step: Committed<Step> | undefined;
  try {
    step = await engine.jobs.update(address, (job, currentAlarm) =>
      job && currentAlarm === alarm ? nextStep(engine, job, turn, signal) : undefined,
    );
    if (step?.begun) {
      const { holder, attempts, startedAt } = step.begun;
      const began = Date.now();
      const outcome = await attempt(engine, step.job, step.begun, signal);
      const span = { from: attempts === 1 ? began : startedAt, to: Date.now() };
      step = await engine.jobs.update(
        address,
        (job) => (job && job.runs[0]?.holder === holder ? ended(job, outcome, span) : undefined),
        step.entry,
      );
    }
  } finally {
    turn.end?.();
  }

  if (step?.ended) await reportOutcome(engine, step.job, step.ended);
  if (step?.job.paused) await resumeIfEnabled(engine, address, step.job);
}

/** What becomes of a job that is due: it begins an attempt, unless it is paused, parked, held back or over. */
async function nextStep(engine: EngineContext, stored: Job, turn: Turn, signal: AbortSignal): Promise<Step> {
  // Without its lease, this node must not take another node's attempt for an interrupted one.
  signal.throwIfAborted();
  let job = stored;
  const [first] = job.runs;
  if (first?.holder) {
    const over = ended(job, interrupted(first), { from: first.startedAt, to: Date.now() });
    if (over.ended?.category) return over;
    job = over.job;
  }
  const isEnabled = await enabledIn(engine, job.tenant.id);
  if (!isEnabled(job.plugin)) return { job: pausedWhenDue(job), alarmFired: true };

  job = withDueRun(engine, { ...(await asDeclaredHere(engine, job)), paused: undefined });
  if (!job.runs[0]) return { job, alarmFired: true };
  const due = await engine.handlerCounts.completed(job, job.runs[0]);
  const obstacle = await obstacleTo(engine, job, due);
  if (obstacle !== undefined) return { job: parked(engine, job, due, obstacle), alarmFired: true };
  turn.end ??= await engine.quarantine.admit(job, due);
  if (!turn.end) return { job: withFirstRun(job, unparked(due)), alarmFired: true };

  const begun: Run = {
    ...due,
    parked: undefined,
    attempts: due.attempts + 1,
    startedAt: due.startedAt ?? Date.now(),
    holder: crypto.randomUUID(),
  };
  return { job: withFirstRun(job, begun), begun };
}

/** Makes a run of a schedule's due occurrence, unless an earlier run is unfinished. */
function withDueRun({ connectedSince }: EngineContext, job: Job): Job {
  const { plan, nextAt, runs } = job;
  if (runs.length > 0 || !plan || nextAt === undefined) return job;
  const now = Date.now();
  const isMissed = nextAt < connectedSince || nextAt < now - missedAfter;
  const run = newRun(plan, isMissed ? latestOccurrence(plan, nextAt, now) : nextAt);
  return { ...job, nextAt: occurrenceAfter(plan, run.scheduledAt), runs: [run] };
}

function ended(job: Job, outcome: Outcome, span: Span): Step {
  const now = Date.now();
  const [current, ...rest] = job.runs;
  const run = { ...outcome.run, holder: undefined };
  if ("error" in outcome && outcome.retryIn !== undefined && !current?.cancelled) {
    const runs = [{ ...run, dueAt: now + outcome.retryIn }, ...rest];
    return { job: { ...job, runs }, alarmFired: true, ended: { ...outcome, category: undefined } };
  }
  const category = "error" in outcome ? "failed" : "succeeded";
  const { tenant, plugin, name } = job;
  return {
    job: { ...job, nextAt: nextAfterRun(job, span), runs: rest },
    also: current?.erased ? [] : [recorded(category, { tenant, plugin, name, run, finishedAt: now })],
    alarmFired: true,
    ended: { ...outcome, category: category },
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
  const { port, history } = engine;
  const { run, category } = outcome;
  if ("error" in outcome) {
    const { hook, id, attempts } = run;
    const fields = { hook, plugin: job.plugin, tenant: job.tenant.id, run: id, attempts, err: outcome.error };
    const what = run.form === "delivery" ? `A delivery of ${hook}` : `The task ${job.name}`;
    if (category) port.logger.error(fields, `${what} failed, and is given up.`);
    else if (!outcome.untried) port.logger.warn(fields, `${what} failed, and will be retried.`);
  } else if (run.form !== "delivery") {
    await fireRole(engine, "taskCompleted", job, { taskId: job.name, result: outcome.result });
  }
  if (category) history.trimSoon(job, category);
}
