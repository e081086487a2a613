import { hasPlugins } from "../format/prettier-settings.js";
import { drain, type FileOf, type Job, type Outcome, type Queue, runJob } from "./render-queue.js";
import type { SecondThread } from "./second-thread.js";

/** Makes files, with the second thread if it is running. The bytes do not depend on which thread made them. */
export async function renderAll(
  jobs: readonly Job[],
  fileOf: FileOf,
  thread: SecondThread,
  onProgress?: (done: number, total: number) => void,
): Promise<Map<string, Outcome>> {
  const outcomes = new Map<string, Outcome>();
  const shared = jobs
    .filter(({ builtIn, settings }) => builtIn && !hasPlugins(settings))
    .sort((a, b) => Number(b.isHeavy) - Number(a.isHeavy));
  const queue: Queue = { jobs: shared, taken: new Int32Array(new SharedArrayBuffer(4 * shared.length)) };
  let settle = (): void => {};
  const settled = new Promise<void>((resolve) => (settle = resolve));

  function deliver(outcome: Outcome): void {
    if (outcomes.set(outcome.path, outcome).size === shared.length) settle();
    onProgress?.(outcomes.size, jobs.length);
  }

  const release = shared.length > 1 ? thread.share(queue, deliver, settle) : undefined;
  try {
    await drain(queue, release ? "back" : "front", fileOf, deliver);
    if (release) await settled;
  } finally {
    release?.();
  }
  // What only this thread can make, and whatever a lost thread left undone.
  for (const job of jobs) if (!outcomes.has(job.path)) deliver(await runJob(job, fileOf));
  return outcomes;
}
