import { serveCrypto } from "./crypto.js";
import { type GuestFunctions, guestFunctions, type HostFunctions, hostFunctions } from "./interface.js";
import type { Image } from "./program.js";
import {
  type Exports,
  minimumPages,
  pageBytes,
  scriptStackBytes,
  stackBytes,
  systemImports,
} from "./wasm/quickjs.js";

/** Who a virtual machine calls. Whatever one of these throws stops the machine, and cannot be caught inside it. */
export interface VmOwner {
  /** Called many times in each millisecond that the machine runs. */
  check(): void;
  /** The bytes are still in the machine's memory, and are valid only during this call. */
  send(message: Uint8Array): void;
  setTimer(id: number, delay: number): void;
  clearTimer(id: number): void;
  bytecodeOf(script: string): Uint8Array;
  takeBody(): Uint8Array;
}

/** JavaScript in the machine threw, and nothing there caught it. */
export class UncaughtError extends Error {}

/** Loop turns between two checks: about 0.1 ms. */
const fuel = 20_000;
const maxRandomBytes = 65_536;

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
const strictDecoder = new TextDecoder("utf-8", { ignoreBOM: true, fatal: true });

/** One QuickJS in one WebAssembly instance. After any method has thrown, its memory is unsound: drop it. */
export class Vm {
  readonly #owner: VmOwner;
  readonly #memory: WebAssembly.Memory;
  readonly #c: Exports;
  #entries: Image["entries"] = {};
  #view = new Uint8Array();
  #hasRejections = false;

  constructor(module: WebAssembly.Module, memoryMb: number, owner: VmOwner, image?: Image) {
    this.#owner = owner;
    this.#memory = new WebAssembly.Memory({
      initial: image ? (stackBytes + image.heap.length) / pageBytes : minimumPages,
      maximum: Math.floor((stackBytes + memoryMb * 2 ** 20) / pageBytes),
    });
    const imports = systemImports(this.#memory);
    Object.assign(imports.env as object, {
      host_interrupt: () => (owner.check(), fuel),
      host_call: (name: number, length: number, _this: number, count: number, values: number) =>
        this.#hostCall(name, length, count, values),
      host_promise_rejection: (promise: number, reason: number, isHandled: number) => {
        this.#hasRejections = true;
        this.#callEntry("trackRejection", [promise, reason, this.#c.qjs_new_number(isHandled)]);
      },
    });
    this.#c = new WebAssembly.Instance(module, imports).exports as unknown as Exports;
    if (image) {
      this.#bytes.set(image.heap, stackBytes);
      this.#entries = image.entries;
    } else {
      this.#c._initialize();
      this.#c.qjs_init();
      this.#c.qjs_set_max_stack_size(scriptStackBytes);
    }
  }

  /** Whether it trapped because its memory could not grow. */
  get isOutOfMemory(): boolean {
    return this.#c.grown.value === -1;
  }

  get heapBytes(): number {
    return this.#bytes.length - stackBytes;
  }

  /** Compiles source, and runs none of it. */
  compile(source: string, name: string, type: number, strip: number): Uint8Array {
    const length = this.#c.wasm_malloc(4);
    const [text, size] = this.#writeText(source);
    const bytecode = this.#c.qjs_compile(text, size, this.#writeText(name)[0], type, strip, length);
    if (bytecode === 0) throw this.#uncaught();
    return this.#bytes.slice(bytecode, bytecode + this.#pointerAt(length));
  }

  /** Starts the guest runtime, whose script gives a function from `HostFunctions` to `GuestFunctions`. */
  boot(): void {
    const c = this.#c;
    const host = c.qjs_new_object();
    for (const name of hostFunctions) {
      const [text, length] = this.#writeText(name);
      c.qjs_set_prop_string(host, text, c.qjs_new_host_function(text, length, 0));
    }
    const guest = this.#call(this.#evaluate(this.#owner.bytecodeOf("runtime")), [host]);
    const entryOf = (name: string): number => c.qjs_get_prop_string(guest, this.#writeText(name)[0]);
    this.#entries = Object.fromEntries(guestFunctions.map((name) => [name, entryOf(name)]));
    c.qjs_set_promise_rejection_handler(1);
  }

  /** Runs a plugin's module. The bytecode must come from `compile`: QuickJS does not verify it. */
  load(bytecode: Uint8Array): void {
    this.#callEntry("load", [this.#evaluate(bytecode)]);
  }

  /** Calls the guest runtime, and runs the microtasks that follow. */
  enter(entry: "resume" | "receive" | "fire", argument: string | number): void {
    const c = this.#c;
    this.#callEntry(entry, [
      typeof argument === "string" ? this.#newString(argument) : c.qjs_new_number(argument),
    ]);
    do {
      while (c.qjs_is_job_pending())
        if (c.qjs_execute_pending_job() < 0) this.#callEntry("reportError", [c.qjs_get_exception()]);
      if (!this.#hasRejections) return;
      this.#hasRejections = false;
      this.#callEntry("reportRejections", []);
    } while (c.qjs_is_job_pending());
  }

  /** With `isShared`, other threads can read the image without a copy of their own. */
  image(isShared: boolean): Image {
    const heap = new Uint8Array(new (isShared ? SharedArrayBuffer : ArrayBuffer)(this.heapBytes));
    heap.set(this.#bytes.subarray(stackBytes));
    return { heap, entries: this.#entries };
  }

  #hostCall(name: number, length: number, count: number, values: number): number {
    const owner = this.#owner;
    const argument = (index: number): number => {
      if (index >= count) throw new UncaughtError("A function of the host was called without its arguments.");
      return this.#pointerAt(values + 4 * index);
    };
    const numberAt = (index: number): number => this.#c.qjs_get_float64(argument(index));
    const callee = decoder.decode(this.#bytes.subarray(name, name + length)) as keyof HostFunctions;
    // The meter does not see the host's work.
    if (callee !== "send") owner.check();
    switch (callee) {
      case "send":
        this.#withText(argument(0), (message) => owner.send(message));
        break;
      case "setTimer":
        owner.setTimer(numberAt(0), numberAt(1));
        break;
      case "clearTimer":
        owner.clearTimer(numberAt(0));
        break;
      case "random": {
        const bytes = crypto.getRandomValues(new Uint8Array(Math.min(numberAt(0), maxRandomBytes)));
        return this.#newString(Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join(""));
      }
      case "encode":
        return this.#withText(argument(0), (text) => this.#newBuffer(text.byteOffset, text.length));
      case "decode":
        return this.#decoded(this.#bytesIn(argument(0), numberAt(1), numberAt(2)), numberAt(3) === 1);
      case "crypto": {
        const request = this.#withText(argument(0), (text) => decoder.decode(text));
        const reply = serveCrypto(request, this.#bytesIn(argument(1), numberAt(2), numberAt(3)));
        return this.#newString(reply);
      }
      case "takeBody": {
        const body = owner.takeBody();
        const at = this.#allocate(body.length + 1);
        this.#bytes.set(body, at);
        const buffer = this.#newBuffer(at, body.length);
        this.#c.wasm_free(at);
        return buffer;
      }
      case "script":
        return this.#evaluate(owner.bytecodeOf(this.#shortText(argument(0))));
    }
    return this.#c.qjs_get_undefined();
  }

  #evaluate(bytecode: Uint8Array): number {
    const at = this.#allocate(bytecode.length);
    this.#bytes.set(bytecode, at);
    const result = this.#checked(this.#c.qjs_eval_bytecode(at, bytecode.length));
    this.#c.wasm_free(at);
    return result;
  }

  #callEntry(entry: keyof GuestFunctions, values: readonly number[]): void {
    this.#c.qjs_free_value(this.#call(this.#entries[entry] as number, values));
  }

  /** Frees the values. */
  #call(callee: number, values: readonly number[]): number {
    const c = this.#c;
    const list = this.#allocate(4 * values.length + 4);
    new Uint32Array(this.#memory.buffer, list, values.length).set(values);
    const result = this.#checked(c.qjs_call(callee, callee, values.length, list));
    c.wasm_free(list);
    for (const value of values) c.qjs_free_value(value);
    return result;
  }

  #checked(value: number): number {
    if (this.#c.qjs_is_exception(value)) throw this.#uncaught();
    return value;
  }

  #uncaught(): UncaughtError {
    return new UncaughtError(this.#shortText(this.#c.qjs_get_exception()));
  }

  /** Copies bytes of the machine's memory into an `ArrayBuffer`. */
  #newBuffer(at: number, length: number): number {
    return this.#checked(this.#c.qjs_new_array_buffer(at, length));
  }

  /** A view of a part of an `ArrayBuffer`. It is valid until the machine next allocates. */
  #bytesIn(buffer: number, offset: number, length: number): Uint8Array {
    const size = this.#allocate(4);
    const at = this.#c.qjs_get_array_buffer(buffer, size);
    if (at === 0) throw new UncaughtError("A function of the host was called without its buffer.");
    const whole = this.#bytes.subarray(at, at + this.#pointerAt(size));
    this.#c.wasm_free(size);
    return whole.subarray(offset, offset + length);
  }

  /** Valid text becomes a string straight from where it lies, with no copy between. */
  #decoded(bytes: Uint8Array, isFatal: boolean): number {
    try {
      strictDecoder.decode(bytes);
    } catch {
      return isFatal ? this.#c.qjs_get_undefined() : this.#newString(decoder.decode(bytes));
    }
    return this.#checked(this.#c.qjs_new_string(bytes.byteOffset, bytes.length));
  }

  #newString(text: string): number {
    const [at, length] = this.#writeText(text);
    const value = this.#checked(this.#c.qjs_new_string(at, length));
    this.#c.wasm_free(at);
    return value;
  }

  /** Writes UTF-8 and a NUL. Most text is ASCII, and goes straight into place. */
  #writeText(text: string, length = text.length): [at: number, length: number] {
    const at = this.#allocate(length + 1);
    if (encoder.encodeInto(text, this.#bytes.subarray(at, at + length)).read < text.length) {
      this.#c.wasm_free(at);
      return this.#writeText(text, encoder.encode(text).length);
    }
    this.#bytes[at + length] = 0;
    return [at, length];
  }

  #withText<Result>(value: number, use: (bytes: Uint8Array) => Result): Result {
    const length = this.#allocate(4);
    const at = this.#c.qjs_get_string_len(value, length);
    if (at === 0) throw new UncaughtError("A value could not be made a string.");
    const end = at + this.#pointerAt(length);
    const result = use(this.#bytes.subarray(at, end));
    this.#c.qjs_free_cstring(at);
    this.#c.wasm_free(length);
    return result;
  }

  #shortText(value: number): string {
    return this.#withText(value, (bytes) => decoder.decode(bytes.subarray(0, 1000)));
  }

  #allocate(size: number): number {
    const at = this.#c.wasm_malloc(size);
    if (at === 0) throw new UncaughtError("The engine is out of memory.");
    return at;
  }

  #pointerAt(at: number): number {
    return new DataView(this.#memory.buffer).getUint32(at, true);
  }

  /** A view is emptied whenever the memory grows. */
  get #bytes(): Uint8Array {
    return this.#view.length > 0 ? this.#view : (this.#view = new Uint8Array(this.#memory.buffer));
  }
}
