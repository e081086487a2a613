import { setImmediate } from "node:timers/promises";
import type { OutputFile } from "../../emit/emitter.js";
import { type Formatting, renderFile } from "../format/formatting.js";
import { type Digest, digestOf } from "../write/digest.js";
import { reasonOf } from "./file-list.js";

/** One file to be made. */
export interface Job extends Formatting {
  readonly path: string;
  readonly emitter: string;
  /** It is formatted TypeScript, whose libraries take as long to load as some twenty such files take to make. */
  readonly isHeavy: boolean;
}

/** What came of a job. */
export type Outcome =
  | { readonly path: string; readonly content: Uint8Array; readonly digest: Digest }
  | { readonly path: string; readonly failure: string };

/** Jobs that threads share. A thread owns a job once it has turned the job's flag from 0 to 1. */
export interface Queue {
  readonly jobs: readonly Job[];
  readonly taken: Int32Array;
}

/** Finds a job's file among those that this thread has listed. */
export type FileOf = (job: Job) => OutputFile | undefined;

/** Makes one file. */
export async function runJob(job: Job, fileOf: FileOf): Promise<Outcome> {
  try {
    const file = fileOf(job);
    if (!file) throw new Error("its emitter gave other files when it was asked again");
    const content = await renderFile(file, job);
    return { path: job.path, content, digest: digestOf(content) };
  } catch (error) {
    return { path: job.path, failure: reasonOf(error) };
  }
}

const heavyJobsWorthLoadingFor = 20;

/**
 * Works through a queue from one end. Heavy jobs lie at the front, and the thread at the back leaves them alone
 * unless there are many.
 */
export async function drain(
  { jobs, taken }: Queue,
  from: "front" | "back",
  fileOf: FileOf,
  deliver: (outcome: Outcome) => void,
): Promise<void> {
  const entries = [...jobs.entries()];
  let takesHeavy = from === "front";
  for (const [index, job] of from === "front" ? entries : entries.reverse()) {
    if (job.isHeavy) {
      takesHeavy ||= index - taken.indexOf(0) >= heavyJobsWorthLoadingFor;
      if (!takesHeavy) return;
    }
    if (Atomics.compareExchange(taken, index, 0, 1) !== 0) return;
    deliver(await runJob(job, fileOf));
    // Lets the other thread's results in.
    await setImmediate();
  }
}
