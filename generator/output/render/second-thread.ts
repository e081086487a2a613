import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import type { EmitInput } from "./file-list.js";
import type { Outcome, Queue } from "./render-queue.js";

/** What the second thread is sent for one run: first the input, then perhaps a queue. */
export type Message = { readonly input: EmitInput } | { readonly queue: Queue };

/**
 * A thread that takes a share of the rendering. It only saves time: whatever it leaves, the main thread does. On two
 * cores it takes about a sixth off an edit to 1,000 hooks, by loading ts-morph and Prettier while the catalog is read.
 */
export class SecondThread {
  private worker: Worker | undefined;

  /** Lets it load its libraries while this thread reads the catalog. */
  start(outputs: readonly string[]): void {
    // A worker cannot load TypeScript, so a run from the source stays on one thread.
    if (this.worker || availableParallelism() < 2 || !import.meta.url.endsWith(".js")) return;
    const worker = new Worker(new URL("worker-thread.js", import.meta.url), { workerData: outputs });
    this.worker = worker.on("error", () => {}).on("exit", () => (this.worker = undefined));
  }

  /** Lets it take in the model while this thread works out what must be made. */
  send(input: EmitInput): void {
    this.worker?.postMessage({ input } satisfies Message);
  }

  /** Hands it work, if it is running. The function that it returns stops listening. */
  share(queue: Queue, deliver: (outcome: Outcome) => void, onLoss: () => void): (() => void) | undefined {
    const { worker } = this;
    worker
      ?.on("message", deliver)
      .on("exit", onLoss)
      .postMessage({ queue } satisfies Message);
    return worker && (() => worker.off("message", deliver).off("exit", onLoss));
  }

  stop(): void {
    void this.worker?.terminate();
  }
}
