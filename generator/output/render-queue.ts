import { setImmediate } from "node:timers/promises";
import type { OutputFile } from "../emit/emitter.js";
import { type Digest, digestOf } from "./digest.js";
import { reasonOf } from "./file-list.js";
import { type Formatting, renderFile } from "./formatting.js";

/** One file to be made. */
export interface Job extends Formatting {
  readonly path: string;
  readonly emitter: string;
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

/** Works through a queue from one end. Like jobs lie together, so two threads seldom load the same library. */
export async function drain(
  { jobs, taken }: Queue,
  from: "front" | "back",
  fileOf: FileOf,
  deliver: (outcome: Outcome) => void,
): Promise<void> {
  const entries = [...jobs.entries()];
  for (const [index, job] of from === "front" ? entries : entries.reverse()) {
    if (Atomics.compareExchange(taken, index, 0, 1) !== 0) return;
    deliver(await runJob(job, fileOf));
    // Lets the other thread's results in.
    await setImmediate();
  }
}
