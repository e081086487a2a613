import { HookError } from "../../contract/hook-error.js";
import type { HandlerOptions, Remover, Target } from "../../contract/transport.js";
import { isFields, isStrings } from "../../validation/fields.js";
import { malformed } from "../wire/invocation.js";

/** The handlers and claims of one channel, by the number that the far side gave each. */
export class Registrations {
  readonly #held = new Map<number, { remove?: Remover }>();
  readonly #limit: number;

  constructor(limit: number) {
    this.#limit = limit;
  }

  has(key: number): boolean {
    return this.#held.has(key);
  }

  /** Its place is taken at once, so that a burst cannot pass the limit while the host is deciding. */
  async add(key: number, register: () => Promise<Remover>): Promise<void> {
    if (this.#held.has(key)) throw malformed("key", "is already in use");
    if (this.#held.size >= this.#limit) {
      throw new HookError("LimitExceeded", `A bridge may hold at most ${this.#limit} handlers and claims.`);
    }
    const place: { remove?: Remover } = {};
    this.#held.set(key, place);
    try {
      place.remove = await register();
    } catch (error) {
      if (this.#held.get(key) === place) this.#held.delete(key);
      throw error;
    }
    if (this.#held.get(key) !== place) place.remove();
  }

  release(key: number): void {
    this.#held.get(key)?.remove?.();
    this.#held.delete(key);
  }

  releaseAll(): void {
    for (const key of this.#held.keys()) this.release(key);
  }
}

export function readKey(key: unknown): number {
  if (typeof key !== "number") throw malformed("key", "must be a number");
  return key;
}

export function readTarget(target: unknown): Target {
  const isScalar = (value: unknown): boolean => value === null || typeof value !== "object";
  if (isFields(target) && Object.values(target).every(isScalar)) return target as Target;
  throw malformed("target", "must be an object of strings, numbers and booleans");
}

export function readNames(names: unknown): readonly string[] {
  if (isStrings(names)) return names;
  throw malformed("names", "must be a list of hook names");
}

/** The host checks each option, as it does a plugin's. */
export function readOptions(options: unknown): HandlerOptions | undefined {
  if (options === undefined || isFields(options)) return options;
  throw malformed("options", "must be an object");
}
