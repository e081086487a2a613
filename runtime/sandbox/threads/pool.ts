import { ReportQueue } from "./report-queue.js";
import { maxSnapshotBytes, SnapshotCache } from "./snapshot-cache.js";
import { Thread } from "./thread.js";

/** The most that one pool's snapshots and idle instances may hold. It also keeps their number far below V8's limit. */
const maxHeapBytes = 2 ** 30;
const maxWorkers = 8;

/** The threads that all sandboxed plugins share. They start when they are needed. */
export class Pool {
  readonly snapshots = new SnapshotCache(() => this.#limitMemory());
  readonly #module: WebAssembly.Module;
  /** Only workers need one. */
  readonly #reports: ReportQueue | undefined;
  readonly #size: number;
  #threads: Thread[] = [];

  constructor(module: WebAssembly.Module, hasWorkers: boolean) {
    this.#module = module;
    this.#reports = hasWorkers ? new ReportQueue() : undefined;
    const cores = hasWorkers ? process.getBuiltinModule("node:os").availableParallelism() : 1;
    this.#size = Math.min(cores, maxWorkers);
  }

  /** The thread for a new instance. */
  thread(): Thread {
    this.#threads = this.#threads.filter(({ hasEnded }) => !hasEnded);
    const [emptiest] = [...this.#threads].sort((a, b) => a.instanceCount - b.instanceCount);
    if (emptiest && (emptiest.instanceCount === 0 || this.#threads.length >= this.#size)) return emptiest;
    const thread = new Thread(this.#module, this.#reports);
    this.#threads.push(thread);
    this.#limitMemory();
    return thread;
  }

  /** Ends the threads that have no instance. */
  async shrink(): Promise<void> {
    await Promise.all(this.#threads.map((thread) => thread.endIfUnused()));
  }

  /** Instances get what the snapshots leave. */
  #limitMemory(): void {
    const left = maxHeapBytes - Math.min(this.snapshots.bytes, maxSnapshotBytes);
    for (const thread of this.#threads) thread.limitMemory(left / this.#size);
  }
}
