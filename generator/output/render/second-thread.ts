import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import type { Source } from "../../emit/typescript/source-file.js";
import type { Formatting } from "../format/formatting.js";
import type { Outcome } from "./job.js";

/** A file of code for the second thread to print and format. */
export interface Offer {
  readonly path: string;
  readonly format: boolean;
  readonly source: Source;
  readonly formatting: Formatting;
  /** Shared memory, by which one of the threads claims it. */
  readonly flag: Int32Array;
}

/** Whether this thread is the first to want an offer. */
export function claim(flag: Int32Array): boolean {
  return Atomics.compareExchange(flag, 0, 0, 1) === 0;
}

/**
 * A thread for ts-morph and Prettier, which take about half of a run. It never sees the model, and it only saves time:
 * whatever it leaves, the main thread does.
 */
export class SecondThread {
  private worker: Worker | undefined;

  /** Lets it load its libraries while this thread reads the catalog. */
  start(): void {
    // A worker cannot load TypeScript, so a run from the source stays on one thread.
    if (this.worker || availableParallelism() < 2 || !import.meta.url.endsWith(".js")) return;
    const worker = new Worker(new URL("worker-thread.js", import.meta.url));
    this.worker = worker.on("error", () => {}).on("exit", () => (this.worker = undefined));
  }

  /** A link to it for one run, if it is running. */
  listen(
    deliver: (outcome: Outcome) => void,
    onLoss: () => void,
  ): { send(offer: Offer): void; close(): void } | undefined {
    const worker = this.worker?.on("message", deliver).on("exit", onLoss);
    return (
      worker && {
        send: (offer) => worker.postMessage(offer),
        close: () => worker.off("message", deliver).off("exit", onLoss),
      }
    );
  }

  stop(): void {
    void this.worker?.terminate();
  }
}
