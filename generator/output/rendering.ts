import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import type { OutputFile } from "../emit/emitter.js";
import type { Assignment } from "./file-list.js";
import { hasPlugins } from "./prettier-settings.js";
import { drain, type Job, type Outcome, type Queue, runJob } from "./render-queue.js";

/** Below either of these, a second thread spends longer on loading its libraries than it saves. */
const threshold = { hooks: 80, jobs: 20 };

/** Makes files, on two threads if there is enough work. The bytes do not depend on which thread made them. */
export async function renderAll(
  jobs: readonly Job[],
  files: ReadonlyMap<string, OutputFile>,
  assignment: Assignment,
  onProgress?: (done: number, total: number) => void,
): Promise<Map<string, Outcome>> {
  const outcomes = new Map<string, Outcome>();
  const shared = jobs.filter(({ builtIn, settings }) => builtIn && !hasPlugins(settings));
  const queue: Queue = { jobs: shared, taken: new Int32Array(new SharedArrayBuffer(4 * shared.length)) };
  const { promise: settled, resolve: settle } = deferred();

  function deliver(outcome: Outcome): void {
    outcomes.set(outcome.path, outcome);
    onProgress?.(outcomes.size, jobs.length);
    if (outcomes.size === shared.length) settle();
  }

  const isLarge = assignment.model.hooks.length >= threshold.hooks && shared.length >= threshold.jobs;
  const worker = isLarge ? startWorker() : undefined;
  try {
    worker?.on("message", deliver).on("error", settle).postMessage({ assignment, queue });
    await drain(queue, "front", files, deliver);
    if (worker) await settled;
  } finally {
    void worker?.off("message", deliver).terminate();
  }
  // What only this thread can make, and whatever a failed worker left undone.
  for (const job of jobs) if (!outcomes.has(job.path)) deliver(await runJob(job, files));
  return outcomes;
}

function startWorker(): Worker | undefined {
  // A worker cannot load TypeScript, so a run from the source stays on one thread.
  if (availableParallelism() < 2 || !import.meta.url.endsWith(".js")) return undefined;
  return new Worker(new URL("worker-thread.js", import.meta.url));
}

function deferred(): { promise: Promise<void>; resolve: () => void } {
  let resolve = (): void => {};
  const promise = new Promise<void>((done) => (resolve = done));
  return { promise, resolve };
}
