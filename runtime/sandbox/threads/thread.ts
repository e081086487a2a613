// oxlint-disable-next-line triple-slash-reference -- The module exists only after a build.
/// <reference path="../../../scripts/sandbox-bundles.d.ts" />
import { scripts, workerScript } from "#sandbox-bundles";
import { HookError } from "../../contract/hook-error.js";
import {
  type Command,
  type Opening,
  type Outcome,
  readReportBytes,
  type Report,
} from "../engine/commands.js";
import { Compiler } from "../engine/compiler.js";
import type { Scripts } from "../engine/program.js";
import { Runner } from "../engine/runner.js";
import type { ReportQueue } from "./report-queue.js";

/** What a worker starts with. */
export interface WorkerData {
  readonly module: WebAssembly.Module;
  readonly scripts: Scripts;
}

/** The host's end of one instance. */
export interface Listener {
  onReport(what: Report[1]): void;
  /** The thread has died. */
  onLoss(error: HookError): void;
}

interface Subscription {
  readonly listener: Listener;
  readonly tenant: string;
  /** How much of the instance's output has been read since the runner was last told. */
  read: number;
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
  readonly #listeners = new Map<number, Subscription>();
  #lastId = 0;
  #holds = 0;
  #linger: ReturnType<typeof setTimeout> | undefined;

  /** With `reports`, it is a worker, and what it reports takes its turn there. */
  constructor(module: WebAssembly.Module, reports: ReportQueue | undefined) {
    const take = (report: Report): void => this.#take(report);
    const queue = (report: Report): void => {
      const tenant = this.#listeners.get(report[0])?.tenant;
      if (tenant !== undefined) reports?.add(tenant, () => take(report));
    };
    this.#port = reports
      ? inWorker({ module, scripts }, queue, (cause) => this.#lose(cause))
      : inThisThread(module, take);
    this.#port.unref();
  }

  get instanceCount(): number {
    return this.#listeners.size;
  }

  /** Starts an instance, and gives its number. */
  open(opening: Opening, listener: Listener): number {
    clearTimeout(this.#linger);
    const id = ++this.#lastId;
    this.#listeners.set(id, { listener, tenant: opening.tenant, read: 0 });
    this.#port.postMessage([id, opening]);
    return id;
  }

  /** Sets the most memory that its idle instances may hold. */
  limitMemory(maxHeapBytes: number): void {
    this.#port.postMessage([0, { maxHeapBytes }]);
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
  async run(opening: Required<Opening>): Promise<Outcome> {
    let id = 0;
    this.hold();
    try {
      return await new Promise((resolve, onLoss) => {
        id = this.open(opening, { onReport: (outcome) => resolve(outcome as Outcome), onLoss });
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

  #take([id, what]: Report): void {
    const subscription = this.#listeners.get(id);
    if (!subscription) return;
    if (typeof what === "string" && (subscription.read += what.length) >= readReportBytes) {
      this.#port.postMessage([id, { read: subscription.read }]);
      subscription.read = 0;
    }
    subscription.listener.onReport(what);
  }

  #lose(cause: unknown): void {
    this.hasEnded = true;
    const listeners = [...this.#listeners.values()];
    this.#listeners.clear();
    const reason = cause instanceof Error ? cause.message : `it exited with code ${String(cause)}`;
    const error = new HookError("HandlerError", `The sandbox's worker thread was lost: ${reason}`, { cause });
    for (const { listener } of listeners) listener.onLoss(error);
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

function inThisThread(module: WebAssembly.Module, report: (report: Report) => void): RunnerPort {
  const runner = new Runner(new Compiler(module, scripts), { report });
  return {
    postMessage: (command) => runner.receive(command),
    ref() {},
    unref() {},
    terminate: async () => {},
  };
}
