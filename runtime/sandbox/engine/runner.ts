import { encodeMessage } from "../../transports/bridge/messages.js";
import {
  type Command,
  type LifecycleStep,
  type Opening,
  type Output,
  readReportBytes,
  type Report,
} from "./commands.js";
import type { Compiler } from "./compiler.js";
import { Instance } from "./instance.js";
import { type Job, Scheduler } from "./scheduler.js";

/** How a runner reaches the host. */
export interface HostPort {
  report(report: Report): void;
  /** In a worker: takes a command that is waiting, without a turn of the event loop. */
  readonly poll?: () => Command | undefined;
}

/** An instance, with what its runner keeps about it. */
interface Slot extends Job {
  readonly id: number;
  readonly instance: Instance;
  readonly step: LifecycleStep | undefined;
  /** What it has sent during its lifecycle step. */
  readonly outputs: Output[];
  /** How much it has sent that the host has yet to read. */
  unread: number;
}

/** How long a busy instance waits for the others, at most, before it goes on. */
const sharedMs = 10;
/** How long it then keeps the thread. The check of the stack is too slow to make in every millisecond. */
const ownMs = 4;
/** An instance whose output the host is this far behind with gets no turn. */
const maxUnreadBytes = 4 * readReportBytes;
/** The longest delay that `setTimeout` takes. */
const maxDelayMs = 2 ** 31 - 1;

/** All the instances of one thread. */
export class Runner {
  readonly #compiler: Compiler;
  readonly #port: HostPort;
  readonly #scheduler = new Scheduler<Slot>();
  readonly #slots = new Map<number, Slot>();
  /** The instances that hold a machine, each with its size. The one that worked last is last. */
  readonly #sizes = new Map<Instance, number>();
  /** The instances that wait for a timer. */
  readonly #sleeping = new Set<Slot>();
  /** None of them is due before this. */
  #nextDue = Infinity;
  #alarm: { readonly at: number; readonly timer: ReturnType<typeof setTimeout> } | undefined;
  #heapBytes = 0;
  #maxHeapBytes = Infinity;
  #sharedAt = 0;
  #isBusy = false;

  constructor(compiler: Compiler, port: HostPort) {
    this.#compiler = compiler;
    this.#port = port;
  }

  receive(command: Command): void {
    this.#apply(command);
    this.#work();
  }

  #work(): void {
    if (this.#isBusy) return;
    this.#isBusy = true;
    try {
      this.#wakeDue();
      for (let slot; (slot = this.#next());) this.#scheduler.run(slot, this.#turn);
    } finally {
      this.#isBusy = false;
      this.#setAlarm();
    }
  }

  /**
   * Serves the other instances from inside a busy one, whose machine waits further up the stack. So an endless loop
   * does not hold up the tenants that share its thread.
   */
  #share(): void {
    if (!this.#port.poll || performance.now() < this.#sharedAt + ownMs) return;
    let slot = this.#next();
    if (!slot || !hasStackForAGuest()) return;
    const until = performance.now() + sharedMs;
    do this.#scheduler.run(slot, this.#turn);
    while (performance.now() < until && (slot = this.#next()));
    this.#sharedAt = performance.now();
  }

  #next(): Slot | undefined {
    return this.#scheduler.next(this.#port.poll && this.#collect);
  }

  readonly #collect = (): void => {
    for (let command; (command = this.#port.poll?.());) this.#apply(command);
    this.#wakeDue();
  };

  /** Takes a command in. It runs no guest's code. */
  #apply([id, what]: Command): void {
    if (typeof what !== "string" && "program" in what) return this.#open(id, what);
    if (typeof what !== "string" && "maxHeapBytes" in what) {
      this.#maxHeapBytes = what.maxHeapBytes;
      return this.#evict(undefined);
    }
    const slot = this.#slots.get(id);
    if (!slot) return;
    if (typeof what === "string") slot.instance.accept(what);
    else if ("read" in what) slot.unread -= what.read;
    else this.#slots.delete(id);
    if (!slot.instance.isWorking) this.#review(slot);
  }

  #open(id: number, { program, tenant, step }: Opening): void {
    const instance = new Instance(program, {
      compiler: this.#compiler,
      share: () => this.#share(),
      emit: (output) => {
        if (step) return void slot.outputs.push(output);
        if (typeof output === "string") slot.unread += output.length;
        this.#port.report([id, output]);
      },
    });
    const slot: Slot = { id, tenant, instance, step, outputs: [], unread: 0 };
    this.#slots.set(id, slot);
    if (step) this.#apply([id, encodeMessage(step, 1)]);
  }

  readonly #turn = (slot: Slot): void => {
    const { id, instance, step, outputs } = slot;
    instance.work();
    if (step && instance.isIdle) {
      const snapshot = step === "manifest" ? instance.snapshot(this.#port.poll !== undefined) : undefined;
      this.#slots.delete(id);
      this.#port.report([id, { outputs, snapshot }]);
    }
    this.#measure(instance);
    this.#review(slot);
  };

  /** Puts an instance that is not in its turn where it belongs: among the ready, the sleeping, or nowhere. */
  #review(slot: Slot): void {
    const { instance } = slot;
    if (this.#slots.has(slot.id)) {
      this.#scheduler.setReady(slot, instance.hasWork && slot.unread < maxUnreadBytes);
    } else {
      instance.discard();
      this.#measure(instance);
      this.#scheduler.forget(slot);
    }
    if (instance.dueAt === Infinity || slot.unread >= maxUnreadBytes) return void this.#sleeping.delete(slot);
    this.#sleeping.add(slot);
    this.#nextDue = Math.min(this.#nextDue, instance.dueAt);
  }

  #wakeDue(): void {
    if (this.#sleeping.size === 0) return;
    const now = performance.now();
    if (now < this.#nextDue) return;
    this.#nextDue = Infinity;
    for (const slot of this.#sleeping) {
      const { dueAt, isWorking } = slot.instance;
      if (dueAt > now) this.#nextDue = Math.min(this.#nextDue, dueAt);
      else if (this.#sleeping.delete(slot) && !isWorking) this.#scheduler.setReady(slot, true);
    }
  }

  #setAlarm(): void {
    if (this.#sleeping.size === 0) this.#nextDue = Infinity;
    const at = this.#nextDue;
    if (at === (this.#alarm?.at ?? Infinity)) return;
    clearTimeout(this.#alarm?.timer);
    const ring = (): void => {
      this.#alarm = undefined;
      this.#work();
    };
    const delay = Math.min(Math.max(Math.ceil(at - performance.now()), 0), maxDelayMs);
    this.#alarm = at === Infinity ? undefined : { at, timer: setTimeout(ring, delay) };
  }

  #measure(instance: Instance): void {
    const size = instance.heapBytes;
    this.#heapBytes += size - (this.#sizes.get(instance) ?? 0);
    this.#sizes.delete(instance);
    if (size > 0) this.#sizes.set(instance, size);
    if (this.#heapBytes > this.#maxHeapBytes) this.#evict(instance);
  }

  /** Keeps the machines' memory within bounds, by dropping the idle ones that were used longest ago. */
  #evict(spared: Instance | undefined): void {
    for (const [oldest, bytes] of this.#sizes) {
      if (this.#heapBytes <= this.#maxHeapBytes || oldest === spared) return;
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
