import { HookError } from "../../contract/hook-error.js";
import { encodeMessage } from "../../transports/bridge/messages.js";
import type { Output } from "./commands.js";
import type { Compiler } from "./compiler.js";
import { CpuClock } from "./cpu-clock.js";
import { type Head, headBytes, headOf, isError, sealed } from "./head.js";
import { messageBytesOf, type Program, type Snapshot } from "./program.js";
import { isFetch, splitBody } from "./response-body.js";
import { Timers } from "./timers.js";
import { type VmOwner, UncaughtError, Vm } from "./vm.js";

/** One request of the host, and what the guest has used for it. */
interface RunUsage {
  readonly id: number;
  readonly startedAt: number;
  readonly clock: CpuClock;
  hostCalls: number;
  sentBytes: number;
  /** How many of its timers are pending. */
  timers: number;
  /** It went past a limit, and nothing more that it sends is passed on. */
  hasFailed: boolean;
}

/** What an instance needs of its thread. */
export interface InstanceThread {
  readonly compiler: Compiler;
  /** Lets other instances run, while this one is in the middle of long work. */
  share(): void;
  emit(output: Output): void;
}

/** How long a guest may keep its thread before it first shares it, and from then on. */
const [firstSliceMs, sliceMs] = [10, 1];
/** The parser gets its own time, since a large plugin is not a slow one. */
const compileMs = 10_000;
/** Timers and requests are also kept outside the machine, where its memory limit does not reach. */
const maxPending = 10_000;
/** Past this many timers of runs that have ended, the machine is replaced. `AbortSignal.timeout` always leaves one. */
const maxLeftTimers = 1000;
const needNoAnswer = ["answer", "cancel", "log"];
const maxLogBytes = 2 ** 16;

const decoder = new TextDecoder();
const newRun = (id: number): RunUsage => ({
  id,
  startedAt: performance.now(),
  clock: new CpuClock(),
  hostCalls: 0,
  sentBytes: 0,
  timers: 0,
  hasFailed: false,
});

/**
 * One plugin in one tenant. To the host it is a guest that speaks the protocol and never dies: it holds a virtual
 * machine to the limits, and replaces one that has gone past any.
 */
export class Instance implements VmOwner {
  /** When its next timer is due, while it has a run that may wait for one. */
  dueAt = Infinity;
  isWorking = false;
  readonly #program: Program;
  readonly #thread: InstanceThread;
  readonly #timers = new Timers<RunUsage>();
  /** The runs that have begun and have no answer yet. */
  readonly #runs = new Map<number, RunUsage>();
  /** The guest's pending requests, each with the run that pays for what follows its answer. */
  readonly #requests = new Map<number, RunUsage>();
  /** Those of them that are for `http.fetch`. */
  readonly #fetches = new Set<number>();
  /** The host's pending `update` requests. */
  readonly #updates = new Set<number>();
  readonly #inbox: string[] = [];
  readonly #outbox: Output[] = [];
  #vm: Vm | undefined;
  /** The body of the response that is being delivered. */
  #body: Uint8Array | undefined;
  /** The machine goes once its runs have ended: one has gone past a limit, or too many timers are left. */
  #isRetired = false;
  #lastRequest = 0;
  #current = newRun(0);
  #shareAt = 0;

  constructor(program: Program, thread: InstanceThread) {
    this.#program = program;
    this.#thread = thread;
  }

  get heapBytes(): number {
    return this.#vm?.heapBytes ?? 0;
  }

  get isIdle(): boolean {
    return this.#runs.size === 0 && !this.isWorking;
  }

  get hasWork(): boolean {
    return this.#inbox.length > 0 || (this.dueAt !== Infinity && this.dueAt <= performance.now());
  }

  /** Queues a message of the host for `work`. A run that is cancelled while it waits there never begins. */
  accept(message: string): void {
    const head = this.#inbox.length > 0 ? headOf(message) : undefined;
    const start = head?.type === "cancel" && `${encodeMessage("handle", head.id).slice(0, -1)},`;
    const waiting = start ? this.#inbox.findIndex((each) => each.startsWith(start)) : -1;
    if (waiting >= 0) this.#inbox.splice(waiting, 1);
    else this.#inbox.push(message);
  }

  /** Fires the timers that are due, and delivers the next message. */
  work(): void {
    const { wallMs } = this.#program.limits;
    this.isWorking = true;
    if (this.dueAt !== Infinity && this.dueAt <= performance.now()) {
      for (const run of this.#runs.values())
        if (performance.now() - run.startedAt >= wallMs)
          this.#refuse(run, `did not finish within ${wallMs} ms (the limit wallMs)`);
      this.#fireTimers();
    }
    const message = this.#inbox.shift();
    if (message !== undefined) this.#deliver(message);
    if (this.#timers.size > maxLeftTimers && !this.#isRetired) this.#retireIfCluttered();
    if (this.#isRetired && this.#runs.size === 0) this.discard();
    // Between runs an instance is frozen, so a plugin uses no time that no run pays for.
    const oldest = this.#oldestRun();
    this.dueAt = oldest ? Math.min(this.#timers.earliest, oldest.startedAt + wallMs) : Infinity;
    this.isWorking = false;
  }

  snapshot(isShared: boolean): Snapshot | undefined {
    return this.#vm && { ...this.#vm.image(isShared), timers: this.#timers.remaining() };
  }

  /** Drops the machine. The next run starts from the snapshot. */
  discard(): void {
    this.#vm = undefined;
    this.#isRetired = false;
    this.dueAt = Infinity;
    for (const held of [this.#runs, this.#requests, this.#fetches, this.#updates, this.#timers]) held.clear();
  }

  check(): void {
    const now = performance.now();
    const { cpuMs } = this.#program.limits;
    if (this.#current.clock.isPast(cpuMs, now))
      throw this.#exceeded(`ran for more than ${cpuMs} ms (the limit cpuMs)`);
    if (now >= this.#shareAt) this.#offTheClock(() => this.#thread.share());
  }

  send(message: Uint8Array): void {
    const isShort = message.length <= 10 * headBytes;
    const start = decoder.decode(isShort ? message : message.subarray(0, headBytes));
    const head = headOf(start);
    const answered = head?.type === "answer" ? this.#runs.get(head.id) : undefined;
    const run = answered ?? this.#runs.get(head?.link ?? 0) ?? this.#current;

    const fault = this.#sizeFault(
      message.length,
      run,
      answered && head && !isError(start, head) ? head : undefined,
    );
    if (fault !== undefined) return this.#fail(run, fault);
    const isAwaited =
      head?.type === "answer" && (this.#runs.delete(head.id) || this.#updates.delete(head.id));
    if (!isAwaited) this.#count(run);
    if (!head || run.hasFailed || head.type === "close" || (head.type === "answer" && !isAwaited)) return;

    if (!needNoAnswer.includes(head.type)) {
      if (this.#requests.size >= maxPending + this.#program.limits.hostCalls)
        throw this.#exceeded(`has ${this.#requests.size} requests pending`);
      this.#lastRequest = Math.max(this.#lastRequest, head.id);
      this.#requests.set(head.id, run);
      if (isFetch(start, head)) this.#fetches.add(head.id);
    }
    if (head.type === "log" && message.length > maxLogBytes) {
      const note = `A log line of ${message.length} bytes was dropped. The limit is ${maxLogBytes}.`;
      this.#outbox.push(encodeMessage("log", 0, { parent: head.link, level: "warn", message: note }));
    } else this.#outbox.push(sealed(isShort ? start : decoder.decode(message), head));
  }

  setTimer(id: number, delay: number): void {
    this.#count(this.#current);
    if (this.#timers.size >= maxPending) throw this.#exceeded(`has more than ${maxPending} timers pending`);
    if (this.#current.hasFailed) return;
    this.#timers.set(id, delay, this.#current);
    this.#current.timers++;
  }

  clearTimer(id: number): void {
    this.#takeTimer(id);
  }

  takeBody(): Uint8Array {
    const body = this.#body ?? new Uint8Array();
    this.#body = undefined;
    return body;
  }

  bytecodeOf(script: string): Uint8Array {
    return this.#offTheClock(() => this.#thread.compiler.script(script));
  }

  #deliver(message: string): void {
    const { type, id, link } = headOf(message) as Head;
    if (type === "ping") return this.#thread.emit(encodeMessage("answer", id));
    let run: RunUsage | undefined;
    if (type === "answer") {
      run = this.#requests.get(id);
      this.#requests.delete(id);
      if (this.#fetches.delete(id)) [message, this.#body] = splitBody(message);
    } else if (type === "update") {
      run = this.#requests.get(link as number);
      if (run) this.#updates.add(id);
    } else if (type === "cancel") {
      run = this.#runs.get(id);
      this.#runs.delete(id);
      this.#updates.delete(id);
    } else {
      // What earlier runs left behind goes first, so that it cannot fail this one.
      if (this.#timers.size > 0 && this.#runs.size === 0) this.#fireTimers();
      this.#runs.set(id, (run = newRun(id)));
    }
    if (run) this.#enter(run, "receive", message);
    this.#body = undefined;
  }

  #retireIfCluttered(): void {
    let left =
      this.#timers.size -
      (typeof this.#program.code === "string" ? Infinity : this.#program.code.timers.length);
    for (const run of this.#runs.values()) left -= run.timers;
    if (left <= maxLeftTimers) return;
    this.#isRetired = true;
    if (this.#runs.size > 0) this.#thread.emit({ isRetired: true });
  }

  #takeTimer(id: number): { readonly owner: RunUsage | undefined } | undefined {
    const timer = this.#timers.take(id);
    if (timer?.owner) timer.owner.timers--;
    return timer;
  }

  #fireTimers(): void {
    const nobody = newRun(0);
    for (const id of this.#timers.due()) {
      const timer = this.#takeTimer(id);
      if (!timer) continue;
      // Other runs may be waiting for a timer of one that has ended, so the oldest of them pays for it.
      const payer = this.#runs.get(timer.owner?.id ?? 0) ?? this.#oldestRun() ?? nobody;
      this.#enter(payer, "fire", id);
    }
  }

  #enter(run: RunUsage, entry: "receive" | "fire", argument: string | number): void {
    this.#current = run;
    const now = performance.now();
    run.clock.start(now);
    this.#shareAt = now + firstSliceMs;
    try {
      (this.#vm ?? this.#start()).enter(entry, argument);
      run.clock.stop(performance.now());
      if (this.#isRetired && this.#runs.size === 0) this.discard();
    } catch (thrown) {
      this.#stop(run, this.#errorOf(thrown));
    }
    // Only now, so that in one thread the host's code never runs on the guest's stack or clock.
    for (const message of this.#outbox.splice(0)) this.#thread.emit(message);
  }

  #start(): Vm {
    const { code, limits } = this.#program;
    const { compiler } = this.#thread;
    if (typeof code !== "string") {
      const vm = this.#offTheClock(() => new Vm(compiler.module, limits.memoryMb, this, code));
      for (const [id, delay] of code.timers) this.#timers.set(id, delay);
      (this.#vm = vm).enter("resume", this.#lastRequest);
      return vm;
    }
    const deadline = performance.now() + compileMs;
    const check = (): void => {
      if (performance.now() > deadline) throw this.#exceeded(`took more than ${compileMs} ms to parse`);
      if (performance.now() >= this.#shareAt) this.#offTheClock(() => this.#thread.share());
    };
    const bytecode = this.#offTheClock(() => compiler.plugin(code, check));
    const vm = this.#offTheClock(() => {
      (this.#vm = new Vm(compiler.module, limits.memoryMb, this)).boot();
      return this.#vm;
    });
    vm.load(bytecode);
    return vm;
  }

  /** Does work that the current run does not pay for. */
  #offTheClock<Result>(work: () => Result): Result {
    const { clock } = this.#current;
    const { isRunning } = clock;
    clock.stop(performance.now());
    try {
      return work();
    } finally {
      const now = performance.now();
      if (isRunning) clock.start(now);
      this.#shareAt = Math.max(this.#shareAt, now + sliceMs);
    }
  }

  /** What is wrong with the size of a message, if anything. `result` is its head, if it holds a handler's result. */
  #sizeFault(bytes: number, run: RunUsage, result: Head | undefined): string | undefined {
    const { limits } = this.#program;
    const { resultBytes, transferBytes } = limits;
    if (result) {
      const size = bytes - result.length - 1;
      return size > resultBytes
        ? `sent a result of ${size} bytes (the limit resultBytes is ${resultBytes})`
        : undefined;
    }
    const max = messageBytesOf(limits);
    if (bytes > max) return `sent a message of ${bytes} bytes (the limit is ${max})`;
    if ((run.sentBytes += bytes) <= transferBytes) return undefined;
    return `sent more than ${transferBytes} bytes in one run (the limit transferBytes)`;
  }

  #count(run: RunUsage): void {
    const { hostCalls } = this.#program.limits;
    if (++run.hostCalls > hostCalls)
      this.#fail(run, `made more than ${hostCalls} calls to the host in one run (the limit hostCalls)`);
  }

  #oldestRun(): RunUsage | undefined {
    return this.#runs.size > 0 ? this.#runs.values().next().value : undefined;
  }

  /** Fails a run from inside the machine, and stops the machine too unless other runs need it. */
  #fail(run: RunUsage, fault: string): void {
    const isLive = this.#runs.has(run.id);
    if (this.#runs.size === (isLive ? 1 : 0)) throw this.#exceeded(fault);
    if (isLive) this.#refuse(run, fault);
    run.hasFailed = true;
  }

  /** Fails a run for a limit that leaves the machine sound, so that the other runs in it can finish. */
  #refuse(run: RunUsage, fault: string): void {
    if (run.hasFailed) return;
    const { code, message } = this.#exceeded(fault);
    this.#outbox.push(encodeMessage("answer", run.id, { error: { code, message } }));
    this.#isRetired = run.hasFailed = true;
    this.#inbox.unshift(encodeMessage("cancel", run.id));
  }

  /** Drops a machine that was stopped in the middle of its work, with all the runs that had begun in it. */
  #stop(culprit: RunUsage, { code, message }: HookError): void {
    const shared = `${message} This run shared its instance, and was stopped with it.`;
    // The run that asks for the last byte need not be the one that took the rest.
    const isSure = this.#runs.size === 1 || !this.#vm?.isOutOfMemory;
    for (const { id, hasFailed } of this.#runs.values()) {
      const isOwn = id === culprit.id;
      if (!hasFailed)
        this.#outbox.push({
          id,
          error: { code, message: isOwn ? message : shared },
          isCulprit: isOwn && isSure,
        });
    }
    if (this.#runs.size === 0 && !culprit.hasFailed)
      this.#outbox.push(
        encodeMessage("log", 0, { level: "warn", message: `${message} No run was under way.` }),
      );
    this.discard();
  }

  #errorOf(thrown: unknown): HookError {
    const { name, limits } = this.#program;
    const { message } = thrown as Error;
    if (thrown instanceof HookError) return thrown;
    if (this.#vm?.isOutOfMemory)
      return this.#exceeded(`needs more than ${limits.memoryMb} MiB (the limit memoryMb)`);
    // The thread's own stack is full, or the process has no memory for another machine.
    if (thrown instanceof RangeError) return this.#exceeded(`ran out of stack or memory (${message})`);
    const fault = thrown instanceof UncaughtError ? "threw outside its handlers" : "crashed its engine";
    return new HookError("HandlerError", `${name} ${fault} (${message}).`);
  }

  #exceeded(fault: string): HookError {
    return new HookError("LimitExceeded", `${this.#program.name} ${fault}.`);
  }
}
