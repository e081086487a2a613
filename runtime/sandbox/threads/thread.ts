// oxlint-disable-next-line triple-slash-reference -- The module exists only after a build.
/// <reference path="../../../scripts/sandbox-bundles.d.ts" />
import { scripts, workerScript } from "#sandbox-bundles";
import { HookError } from "../../contract/hook-error.js";
import { Compiler } from "../engine/compiler.js";
import type { Program, Scripts } from "../engine/program.js";
import { type Command, type LifecycleStep, type Outcome, type Report, Runner } from "../engine/runner.js";

/** What a worker starts with. */
export interface WorkerData {
  readonly module: WebAssembly.Module;
  readonly scripts: Scripts;
  /** The most memory that its idle instances may hold. */
  readonly maxHeapBytes: number;
}

/** The host's end of one instance. */
export interface Listener {
  onReport(what: Report[1]): void;
  /** The thread has died. */
  onLoss(error: HookError): void;
}

/** The way to a runner, in a worker or in this thread. */
interface RunnerPort {
  postMessage(command: Command): void;
  ref(): void;
  unref(): void;
  terminate(): Promise<unknown>;
}

/** How long a thread that has no instance waits for one. */
const lingerMs = 5000;
/** Enough for several guests on top of each other, each deep in recursion. */
const stackSizeMb = 16;

/** The host's side of one runner. It keeps the process alive only while it is held. */
export class Thread {
  hasEnded = false;
  readonly #port: RunnerPort;
  readonly #listeners = new Map<number, Listener>();
  #lastId = 0;
  #holds = 0;
  #linger: ReturnType<typeof setTimeout> | undefined;

  constructor(module: WebAssembly.Module, maxHeapBytes: number, isWorker: boolean) {
    const report = ([id, what]: Report): void => this.#listeners.get(id)?.onReport(what);
    const data = { module, scripts, maxHeapBytes };
    this.#port = isWorker ? inWorker(data, report, (cause) => this.#lose(cause)) : inThisThread(data, report);
    this.#port.unref();
  }

  get instanceCount(): number {
    return this.#listeners.size;
  }

  /** Starts an instance, and gives its number. */
  open(program: Program, listener: Listener): number {
    return this.#open({ program }, listener);
  }

  send(id: number, message: string): void {
    this.#port.postMessage([id, message]);
  }

  close(id: number): void {
    if (!this.#listeners.delete(id)) return;
    this.#port.postMessage([id, { close: true }]);
    if (this.instanceCount > 0) return;
    this.#linger = setTimeout(() => void this.endIfUnused(), lingerMs);
    // A browser's timer is a number.
    this.#linger.unref?.();
  }

  /** Runs a lifecycle step in an instance of its own. */
  async run(program: Program, step: LifecycleStep): Promise<Outcome> {
    let id = 0;
    this.hold();
    try {
      return await new Promise((resolve, onLoss) => {
        id = this.#open({ program, step }, { onReport: (outcome) => resolve(outcome as Outcome), onLoss });
      });
    } finally {
      this.release();
      this.close(id);
    }
  }

  hold(): void {
    if (this.#holds++ === 0) this.#port.ref();
  }

  release(): void {
    if (--this.#holds === 0) this.#port.unref();
  }

  async endIfUnused(): Promise<void> {
    if (this.instanceCount > 0 || this.hasEnded) return;
    this.hasEnded = true;
    clearTimeout(this.#linger);
    await this.#port.terminate();
  }

  #open(what: Command[1], listener: Listener): number {
    clearTimeout(this.#linger);
    const id = ++this.#lastId;
    this.#listeners.set(id, listener);
    this.#port.postMessage([id, what]);
    return id;
  }

  #lose(cause: unknown): void {
    this.hasEnded = true;
    const listeners = [...this.#listeners.values()];
    this.#listeners.clear();
    const reason = cause instanceof Error ? cause.message : `it exited with code ${String(cause)}`;
    const error = new HookError("HandlerError", `The sandbox's worker thread was lost: ${reason}`, { cause });
    for (const listener of listeners) listener.onLoss(error);
  }
}

function inWorker(
  workerData: WorkerData,
  report: (report: Report) => void,
  onLoss: (cause: unknown) => void,
): RunnerPort {
  const { Worker } = process.getBuiltinModule("node:worker_threads");
  // It needs neither the host's flags, with their loaders, nor the secrets in its environment.
  const options = { eval: true, execArgv: [], env: {}, resourceLimits: { stackSizeMb }, workerData };
  return new Worker(workerScript, options).on("message", report).on("error", onLoss).on("exit", onLoss);
}

function inThisThread({ module, maxHeapBytes }: WorkerData, report: (report: Report) => void): RunnerPort {
  const runner = new Runner(new Compiler(module, scripts), { report }, maxHeapBytes);
  return {
    postMessage: (command) => runner.receive(command),
    ref() {},
    unref() {},
    terminate: async () => {},
  };
}
