import { Thread } from "./thread.js";

/** The most memory that the idle instances of one pool may hold. It also keeps their number far below V8's limit. */
const maxHeapBytes = 2 ** 30;
const maxWorkers = 8;

/** The threads that all sandboxed plugins share. They start when they are needed. */
export class Pool {
  readonly #module: WebAssembly.Module;
  readonly #hasWorkers: boolean;
  readonly #size: number;
  #threads: Thread[] = [];

  constructor(module: WebAssembly.Module, hasWorkers: boolean) {
    this.#module = module;
    this.#hasWorkers = hasWorkers;
    const cores = hasWorkers ? process.getBuiltinModule("node:os").availableParallelism() : 1;
    this.#size = Math.min(cores, maxWorkers);
  }

  /** The thread for a new instance. */
  thread(): Thread {
    this.#threads = this.#threads.filter(({ hasEnded }) => !hasEnded);
    const [emptiest] = this.#threads.sort((a, b) => a.instanceCount - b.instanceCount);
    if (emptiest && (emptiest.instanceCount === 0 || this.#threads.length >= this.#size)) return emptiest;
    const thread = new Thread(this.#module, maxHeapBytes / this.#size, this.#hasWorkers);
    this.#threads.push(thread);
    return thread;
  }

  /** Ends the threads that have no instance. */
  async shrink(): Promise<void> {
    await Promise.all(this.#threads.map((thread) => thread.endIfUnused()));
  }
}
