// Lets the processes of one case run by turns, so that a change in the machine's load falls on all of them.
import type { ChildProcess } from "node:child_process";
import { once } from "node:events";
import type { Sample } from "./suite.js";

/** In a contender: waits while each of the others has a turn. */
export async function nextTurn(): Promise<void> {
  process.send!("paused");
  await once(process, "message");
}

/** Runs one process at a time, each until it pauses or ends. Gives what each sent last, if that was a sample. */
export async function inTurns(starts: (() => ChildProcess)[]): Promise<(Required<Sample> | undefined)[]> {
  const runners = starts.map(turnsOf);
  const samples = runners.map((): Required<Sample> | undefined => undefined);
  const left = new Set(runners.keys());
  while (left.size > 0) {
    for (const index of left) {
      const { done, value } = await runners[index]!.next();
      if (!done) continue;
      samples[index] = value;
      left.delete(index);
    }
  }
  return samples;
}

async function* turnsOf(start: () => ChildProcess): AsyncGenerator<void, Required<Sample> | undefined> {
  const child = start();
  const closed = once(child, "close").then(() => []);
  for (;;) {
    const [message] = await Promise.race([once(child, "message"), closed]);
    if (message !== "paused") return closed.then(() => message);
    yield;
    child.send("go");
  }
}
