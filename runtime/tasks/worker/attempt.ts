import { HookError } from "../../contract/hook-error.js";
import { maxAttempts, retryAdviceOf } from "../../contract/catalog/retry.js";
import { handlerOf, inputOf, type Job, type Run } from "../jobs/job.js";
import { backOff, type Retry, retryUnder } from "../jobs/settings.js";
import { fireRole, isUnreached, type EngineContext } from "../jobs/engine-context.js";

/** What the `runTask` role returns, and `taskCompleted` is told. */
interface TaskResult {
  readonly success: boolean;
  readonly data?: unknown;
  readonly errorMessage?: string;
  readonly durationMs?: number;
}

/** How an attempt ended. A failed run with no `retryIn` is given up. */
export type Outcome =
  | { readonly run: Run; readonly result: TaskResult }
  | {
      readonly run: Run;
      readonly error: HookError;
      readonly retryIn: number | undefined;
      readonly untried?: true;
    };

// Interruptions are counted apart from failures, so that a crash never uses up a run's attempts. They are bounded
// too, or a handler that kills its process would do so for ever.
const maxInterruptions = 20;
const longestDelay = 365 * 24 * 3_600_000;

/** Dispatches a run once, and decides what follows. */
export async function attempt(
  engine: EngineContext,
  job: Job,
  run: Run,
  signal: AbortSignal,
): Promise<Outcome> {
  const { tenant, plugin } = job;
  const began = Date.now();
  try {
    const options = {
      ...run.origin,
      tenant,
      plugin,
      handler: handlerOf(run),
      idempotencyKey: run.id,
      signal,
    };
    const output = await engine.port.run(run.hook, inputOf(job.name, run), options);
    const result: TaskResult =
      run.form === "declared"
        ? (output as TaskResult)
        : { success: true, ...(output !== undefined && { data: output }) };
    if (!result.success)
      throw new HookError("HandlerError", result.errorMessage ?? "The task reported failure.");
    const durationMs = result.durationMs ?? Math.max(0, Date.now() - began);
    return { run: { ...run, error: undefined }, result: { ...result, durationMs } };
  } catch (error) {
    signal.throwIfAborted();
    // Any other error is the store's, and no fault of the handler.
    if (!(error instanceof HookError)) throw error;
    return isUnreached(error, run.hook) ? lost(run, error) : failed(engine, job, run, error);
  }
}

/** The outcome of an attempt whose process never reported back. It is due again at once. */
export function interrupted(run: Run): Outcome {
  return lost(run, new HookError("Aborted", "Its process died, or lost the store, during the attempt."), 0);
}

function lost(run: Run, error: HookError, delay = 1000 * (run.losses + 1)): Outcome {
  const losses = run.losses + 1;
  return {
    run: { ...withError(run, error), losses },
    error,
    retryIn: losses < maxInterruptions ? delay : undefined,
  };
}

async function failed(engine: EngineContext, job: Job, run: Run, error: HookError): Promise<Outcome> {
  const advice = retryAdviceOf(error);
  if (advice?.retry && advice.untried) {
    const uncounted = { ...withError(run, error), attempts: run.attempts - 1 };
    return { run: uncounted, error, retryIn: bounded(advice.after), untried: true };
  }

  const crash = advice?.retry ? advice.crash : undefined;
  if (crash) run = { ...run, suspect: crash.reach };
  if (advice?.retry && crash?.isCulprit === false)
    return lost({ ...run, attempts: run.attempts - 1 }, error, bounded(advice.after));

  const failures = run.failures + 1;
  const report = { taskId: job.name, attempt: run.attempts, error: error.message };
  const decision = (
    run.form === "delivery" ? undefined : await fireRole(engine, "taskFailed", job, report)
  ) as { readonly retry: boolean; readonly delayMs?: number } | undefined;
  const policy = policyOf(engine, job, run);
  const isFinal = error.code === "Rejected" || advice?.retry === false || failures >= policy.attempts;
  const delay = decision?.delayMs ?? Math.max(backOff(policy, failures), advice?.retry ? advice.after : 0);
  const retryIn = (decision?.retry ?? !isFinal) && failures < maxAttempts ? bounded(delay) : undefined;
  return { run: { ...withError(run, error), failures }, error, retryIn };
}

function policyOf({ port }: EngineContext, { plugin, tenant }: Job, run: Run): Retry {
  const handler = handlerOf(run);
  const { catalog, own } = handler ? port.retryOf(run.hook, { plugin, ...handler }, tenant.id) : {};
  return retryUnder(port.options, catalog, own);
}

const bounded = (delay: number): number => Math.min(Math.max(Math.ceil(delay) || 0, 0), longestDelay);

const withError = (run: Run, { code, message }: HookError): Run => ({
  ...run,
  error: { code, message: message.slice(0, 2000) },
});
