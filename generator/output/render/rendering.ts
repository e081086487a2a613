import { setImmediate } from "node:timers/promises";
import type { JoinedFile } from "../../emit/pieces.js";
import type { SourceFile } from "../../emit/typescript/source-file.js";
import { hasPlugins } from "../format/prettier-settings.js";
import { type Job, type Outcome, runJob } from "./job.js";
import { claim, type SecondThread } from "./second-thread.js";

type AnyJob = Job<JoinedFile & SourceFile>;

/** ts-morph and Prettier take as long to load as some twenty files take to make. */
const jobsWorthLoadingFor = 20;

/**
 * Makes files. If the second thread is running, it prints and formats the code, while this one makes the rest and
 * then helps. The bytes do not depend on which thread made them.
 */
export async function renderAll(
  jobs: readonly AnyJob[],
  thread: SecondThread,
  onProgress?: (done: number, total: number) => void,
): Promise<Map<string, Outcome>> {
  const outcomes = new Map<string, Outcome>();
  const shared = jobs.filter(
    ({ file, formatting }) => file.source && formatting.builtIn && !hasPlugins(formatting.settings),
  );
  const awaited = new Set(shared.map(({ file }) => file.path));
  const flags = new Int32Array(new SharedArrayBuffer(4 * shared.length));
  const flagOf = (index: number): Int32Array => flags.subarray(index, index + 1);
  let settle = (): void => {};
  const settled = new Promise<void>((resolve) => (settle = resolve));

  function deliver(outcome: Outcome): void {
    outcomes.set(outcome.path, outcome);
    if (awaited.delete(outcome.path) && awaited.size === 0) settle();
    onProgress?.(outcomes.size, jobs.length);
  }

  async function run(job: AnyJob): Promise<void> {
    deliver(await runJob(job));
    // Lets the other thread's results in.
    await setImmediate();
  }

  const link = shared.length > 0 ? thread.listen(deliver, settle) : undefined;
  if (link) {
    try {
      for (const [index, job] of shared.entries()) {
        const { file, formatting } = job;
        try {
          const { path, format = true } = file;
          link.send({ path, format, source: await file.source!(), formatting, flag: flagOf(index) });
        } catch {
          // Making it here gives the reason.
          claim(flagOf(index));
          await run(job);
        }
      }
      for (const job of jobs.filter(({ file }) => !awaited.has(file.path) && !outcomes.has(file.path)))
        await run(job);
      if (awaited.size > jobsWorthLoadingFor)
        for (const [index, job] of [...shared.entries()].reverse()) if (claim(flagOf(index))) await run(job);
      await settled;
    } finally {
      link.close();
    }
  }
  // Everything, if there is no second thread, or whatever a lost one left undone.
  for (const job of jobs) if (!outcomes.has(job.file.path)) deliver(await runJob(job));
  return outcomes;
}
