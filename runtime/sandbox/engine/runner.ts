import { encodeMessage } from "../../transports/bridge/messages.js";
import type { Compiler } from "./compiler.js";
import { Instance } from "./instance.js";
import type { Program, Snapshot } from "./program.js";

/** What a new instance does before it is dropped again: load and set up a plugin, or tear one down. */
export type LifecycleStep = "manifest" | "teardown";

/** What came of a lifecycle step. */
export interface Outcome {
  /** The guest's log lines and its answer. */
  readonly messages: readonly string[];
  readonly snapshot: Snapshot | undefined;
}

/** From the host, about one instance: a message for it, its start, its end, or a look at its timers. */
export type Command = readonly [
  instance: number,
  what: string | { readonly program: Program; readonly step?: LifecycleStep } | { readonly close: boolean },
];

/** To the host: a message of one instance, or the end of its lifecycle step. */
export type Report = readonly [instance: number, what: string | Outcome];

/** How a runner reaches the host. */
export interface HostPort {
  report(report: Report): void;
  /** In a worker: takes a command that is waiting, without a turn of the event loop. */
  readonly poll?: () => Command | undefined;
}

/** How long a busy instance waits for the others, before it goes on. */
const sharedMs = 10;

/** All the instances of one thread. */
export class Runner {
  readonly #compiler: Compiler;
  readonly #port: HostPort;
  readonly #maxHeapBytes: number;
  readonly #instances = new Map<number, Instance>();
  /** The instances that hold a machine, each with its size. The one that worked last is last. */
  readonly #sizes = new Map<Instance, number>();
  /** The instances that wait for a timer. */
  readonly #waiting = new Map<number, Instance>();
  /** What ends each lifecycle step, once its instance has answered. */
  readonly #stepEndings = new Map<number, () => void>();
  readonly #backlog: Command[] = [];
  #heapBytes = 0;
  #isBusy = false;

  constructor(compiler: Compiler, port: HostPort, maxHeapBytes: number) {
    this.#compiler = compiler;
    this.#port = port;
    this.#maxHeapBytes = maxHeapBytes;
  }

  receive(command: Command): void {
    this.#backlog.push(command);
    if (this.#isBusy) return;
    this.#isBusy = true;
    try {
      this.#drain(Infinity);
    } finally {
      this.#isBusy = false;
    }
  }

  #drain(until: number): void {
    for (let command; (command = this.#backlog.shift());) {
      this.#obey(command);
      if (until !== Infinity && performance.now() > until) return;
    }
  }

  /**
   * Serves the other instances from inside a busy one, whose machine waits further up the stack. So an endless loop
   * does not hold up the tenants that share its thread.
   */
  #share(): void {
    const { poll } = this.#port;
    if (!poll) return;
    for (let command; (command = poll());) this.#backlog.push(command);
    const now = performance.now();
    for (const [id, instance] of this.#waiting) {
      if (instance.dueAt > now) continue;
      this.#waiting.delete(id);
      this.#backlog.push([id, { close: false }]);
    }
    if (this.#backlog.length > 0 && hasStackForAGuest()) this.#drain(now + sharedMs);
  }

  #obey([id, what]: Command): void {
    if (typeof what !== "string" && "program" in what) return this.#open(id, what.program, what.step);
    const instance = this.#instances.get(id);
    if (!instance) return;
    if (typeof what === "string") instance.accept(what);
    else if (what.close) this.#instances.delete(id);
    if (instance.isWorking) return;

    if (this.#instances.has(id)) instance.work();
    this.#stepEndings.get(id)?.();
    if (!this.#instances.has(id)) {
      instance.discard();
      this.#stepEndings.delete(id);
    }
    if (instance.dueAt === Infinity) this.#waiting.delete(id);
    else this.#waiting.set(id, instance);
    this.#weigh(instance);
  }

  #open(id: number, program: Program, step: LifecycleStep | undefined): void {
    const messages: string[] = [];
    const instance = new Instance(program, {
      compiler: this.#compiler,
      share: () => this.#share(),
      wake: () => this.receive([id, { close: false }]),
      emit: (message) => (step ? messages.push(message) : this.#port.report([id, message])),
    });
    this.#instances.set(id, instance);
    if (!step) return;

    this.#stepEndings.set(id, () => {
      if (!instance.isIdle) return;
      const snapshot = step === "manifest" ? instance.snapshot(this.#port.poll !== undefined) : undefined;
      this.#instances.delete(id);
      this.#port.report([id, { messages, snapshot }]);
    });
    this.#obey([id, encodeMessage(step, 1)]);
  }

  /** Keeps the machines' memory within bounds, by dropping the idle ones that were used longest ago. */
  #weigh(instance: Instance): void {
    const size = instance.heapBytes;
    this.#heapBytes += size - (this.#sizes.get(instance) ?? 0);
    this.#sizes.delete(instance);
    if (size > 0) this.#sizes.set(instance, size);
    if (this.#heapBytes <= this.#maxHeapBytes) return;
    for (const [oldest, bytes] of this.#sizes) {
      if (this.#heapBytes <= this.#maxHeapBytes || oldest === instance) return;
      if (!oldest.isIdle) continue;
      oldest.discard();
      this.#sizes.delete(oldest);
      this.#heapBytes -= bytes;
    }
  }
}

let filler: unknown[] | undefined;

/** Whether 2 MB of the thread's stack are free. A guest that has nearly filled it must not make another one fail. */
function hasStackForAGuest(): boolean {
  try {
    Reflect.apply(() => {}, undefined, (filler ??= Array.from({ length: 2 ** 18 })));
    return true;
  } catch {
    return false;
  }
}
