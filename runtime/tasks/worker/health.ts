import { HookError } from "../../contract/hook-error.js";
import type { Tenant } from "../../contract/transport.js";
import { cancelled, iso, type Check, type Job } from "../jobs/job.js";
import { asDeclaredHere, isFromLaterVersion } from "../control/declarations.js";
import { enabledIn, pausedWhenDue, resumeIfEnabled } from "../control/pauses.js";
import type { Address } from "../../contract/storage/queue.js";
import { byOwnerAndName } from "../control/schedules.js";
import type { HealthCheckInfo } from "../api/task-types.js";
import { fireRole, isUnreached, type EngineContext } from "../jobs/engine-context.js";

type Result = NonNullable<Check["result"]>;

const flapping = { window: 10, changes: 4 };

/** Answers the alarm of a health check: runs it, stores the result, and announces what has changed. */
export async function runCheck(
  engine: EngineContext,
  address: Address,
  alarm: string,
  signal: AbortSignal,
): Promise<void> {
  const entry = await engine.jobs.queue.get(address);
  if (entry?.alarm?.id !== alarm) return;
  const paused = !(await enabledIn(engine, address.tenant))(entry.plugin);
  const stored = JSON.parse(entry.json) as Job;
  const current = paused ? stored : await asDeclaredHere(engine, stored);
  const isUndeclared =
    !paused &&
    isFromLaterVersion(engine, current) &&
    engine.port.versionOf(entry.plugin, entry.tenant) !== undefined;
  const began = Date.now();
  const result = paused || isUndeclared || !current.check ? undefined : await probe(engine, current, signal);

  const edit = await engine.jobs.update(address, (latest, currentAlarm) => {
    if (!latest?.check || currentAlarm !== alarm) return undefined;
    const job = latest.declaredBy === stored.declaredBy && current !== stored ? current : latest;
    const before = latest.check;
    const undeclaredSince = isUndeclared ? (before.undeclaredSince ?? began) : undefined;
    // A check holds no work, so one that no node has been able to run for this long is dropped.
    if (!job.check || (undeclaredSince !== undefined && isOverdue(before, undeclaredSince)))
      return { job: cancelled(job), before, after: before };
    const recent = result && [...(before.recent ?? []), result.status].slice(-flapping.window);
    const after = { ...job.check, undeclaredSince, ...(result && { result, recent }) };
    const nextAt = paused ? began : began + (result ? after.intervalMs : 1000);
    const next = { ...job, check: after, nextAt };
    return { job: paused ? pausedWhenDue(next) : next, alarmFired: true, before, after };
  });

  if (edit && result) await fireChanges(engine, edit.job, edit.before, edit.after);
  if (edit?.job.paused) await resumeIfEnabled(engine, address, edit.job);
}

/** Resolves to nothing where this node could not reach the plugin, which says nothing of its health. */
async function probe({ port }: EngineContext, job: Job, signal: AbortSignal): Promise<Result | undefined> {
  const hook = port.hookOf("runHealthCheck");
  // The wait for the tenant to load is no part of the check's time.
  if (hook !== undefined) await port.handlersOf(hook, job.tenant);
  const began = Date.now();
  const timed = (found: Result): Result => ({
    ...found,
    checkedAt: iso(Date.now()),
    durationMs: Math.max(0, Date.now() - began),
  });
  if (hook === undefined)
    return timed({ status: "unknown", message: "The catalog has no runHealthCheck role." });
  try {
    const options = { tenant: job.tenant, plugin: job.plugin, signal };
    const { status, message, details } = (await port.run(hook, { checkId: job.name }, options)) as Result;
    return timed({
      status,
      ...(message !== undefined && { message }),
      ...(details !== undefined && { details }),
    });
  } catch (error) {
    signal.throwIfAborted();
    // Any other error is the store's, and no fault of the handler.
    if (!(error instanceof HookError)) throw error;
    return isUnreached(error, hook) ? undefined : timed({ status: "unhealthy", message: error.message });
  }
}

/** An anomaly is announced when it sets in, and not again while it lasts. */
async function fireChanges(engine: EngineContext, job: Job, before: Check, after: Check): Promise<void> {
  const checkId = job.name;
  const [previous, current] = [before, after].map((check) => check.result?.status ?? "unknown");
  if (previous !== current) await fireRole(engine, "healthChanged", job, { checkId, previous, current });

  if (changesIn(after) >= flapping.changes && changesIn(before) < flapping.changes) {
    const message = `Its status changed ${changesIn(after)} times in ${after.recent?.length} runs.`;
    await fireRole(engine, "healthAnomaly", job, { checkId, kind: "flapping", message });
  }
  const isSlow = (check: Check): boolean => (check.result?.durationMs ?? 0) > engine.settings.slowCheck;
  if (isSlow(after) && !isSlow(before)) {
    const message = `It took ${after.result?.durationMs} ms, which is over ${engine.settings.slowCheck} ms.`;
    await fireRole(engine, "healthAnomaly", job, { checkId, kind: "slow", message });
  }
}

const changesIn = ({ recent = [] }: Check): number =>
  recent.filter((status, index) => index > 0 && status !== recent[index - 1]).length;

/** The stored results of the enabled plugins' checks. */
export async function healthOf(engine: EngineContext, tenant: Tenant): Promise<HealthCheckInfo[]> {
  const stored = await engine.jobs.list(tenant.id, "check");
  const isEnabled = await enabledIn(engine, tenant.id);
  return stored
    .sort(byOwnerAndName)
    .flatMap(({ plugin, name, check }): HealthCheckInfo | [] =>
      check && isEnabled(plugin) ? { plugin, checkId: name, name: check.title, ...currentResult(check) } : [],
    );
}

const isOverdue = ({ intervalMs }: Check, since: number): boolean =>
  Date.now() - since > 2 * intervalMs + 60_000;

function currentResult(check: Check): Result {
  const { result } = check;
  if (!result?.checkedAt) return { status: "unknown" };
  const { checkedAt } = result;
  if (!isOverdue(check, Date.parse(checkedAt))) return result;
  return { status: "unknown", message: "No worker has run it in time.", checkedAt };
}
