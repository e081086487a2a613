/** The name of a plugin's bundle in the engine's stacks. */
export const bundleName = "<bundle>";

/** The limits that the engine enforces itself. */
export type EngineLimits = Readonly<
  Record<"cpuMs" | "wallMs" | "memoryMb" | "resultBytes" | "hostCalls" | "transferBytes", number>
>;

/** The state of a virtual machine between two calls. */
export interface Image {
  /** Its memory, less the stack. */
  readonly heap: Uint8Array;
  /** Where the guest runtime's functions are in it. */
  readonly entries: Readonly<Record<string, number>>;
}

/** A plugin that has been loaded and set up. Only the host makes one. */
export interface Snapshot extends Image {
  /** The timers that it left, each with the milliseconds that remained. */
  readonly timers: readonly (readonly [id: number, delay: number])[];
}

/** What an instance is made from. */
export interface Program {
  /** What to call the plugin in messages. */
  readonly name: string;
  readonly limits: EngineLimits;
  readonly code: string | Snapshot;
}

/** The guest runtime and its polyfills, as the build bundled them. */
export type Scripts = Readonly<Record<string, string>>;

/** The largest message that a guest may send, other than a result. */
export function messageBytesOf({ resultBytes }: EngineLimits): number {
  return Math.max(resultBytes, 2 * 2 ** 20);
}
