// How the guest runtime and the engine call each other. A plugin can tamper with the runtime, so the engine trusts
// neither these arguments nor these functions' behaviour.

/** What the engine offers the guest runtime. */
export interface HostFunctions {
  /** Sends a message of the guest protocol. */
  send(message: string): void;
  setTimer(id: number, delay: number): void;
  clearTimer(id: number): void;
  /** At most 65,536 random bytes, in hexadecimal. */
  random(count: number): string;
  /** Gives one of the scripts that install web APIs. Each knows these functions as `host`. */
  script(name: string): (host: HostFunctions) => void;
  /** A string as UTF-8. */
  encode(text: string): ArrayBuffer;
  /** A part of a buffer as a string. If it is not UTF-8 and `isFatal` is 1, it gives nothing. */
  decode(buffer: ArrayBufferLike, offset: number, length: number, isFatal: number): string | undefined;
  /** Serves a `CryptoRequest`, as JSON, on a part of a buffer. */
  crypto(request: string, buffer: ArrayBufferLike, offset: number, length: number): string;
  /** The body of the response that is being delivered, once. */
  takeBody(): ArrayBuffer;
}

/** What the guest runtime offers the engine. */
export interface GuestFunctions {
  /** Takes the promise of the plugin's module. */
  load(module: Promise<{ readonly default?: unknown }>): void;
  /** Starts a copy of the snapshot. Its requests are numbered after those of any copy that it replaces. */
  resume(lastId: number): void;
  /** Takes a message of the guest protocol. */
  receive(message: string): void;
  fire(timer: number): void;
  /** Hears that a promise was rejected with no handler, or that such a promise has got one. */
  trackRejection(promise: object, reason: unknown, isHandled: number): void;
  /** Logs the rejections that are still not handled. */
  reportRejections(): void;
  /** Logs what a microtask threw. */
  reportError(thrown: unknown): void;
}

export const hostFunctions = Object.keys({
  send: true,
  setTimer: true,
  clearTimer: true,
  random: true,
  script: true,
  encode: true,
  decode: true,
  crypto: true,
  takeBody: true,
} satisfies Record<keyof HostFunctions, true>);

export const guestFunctions = Object.keys({
  load: true,
  resume: true,
  receive: true,
  fire: true,
  trackRejection: true,
  reportRejections: true,
  reportError: true,
} satisfies Record<keyof GuestFunctions, true>);
