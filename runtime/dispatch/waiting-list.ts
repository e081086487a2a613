import { isOnWorkers } from "../contract/platform.js";

/** An entry of a `WaitingList`. */
export interface Waiter<Self> {
  older: Self | undefined;
  newer: Self | undefined;
  /** It has outlasted the turn of the event loop in which it began. */
  readonly isTimed: boolean;
  /** Called once, at the end of that turn. */
  startTiming(): void;
}

const { process } = globalThis as { process?: { nextTick?: (callback: () => void) => void } };
// A polyfill of `nextTick` may use a timer, which on Cloudflare Workers ends with its request.
const afterMicrotasks = (!isOnWorkers() && process?.nextTick) || ((callback: () => void) => callback());

/**
 * The dispatches of one host that are waiting for a handler. No timer can fire until the microtasks have drained, so
 * a dispatch that ends before then gets none. A timer for each would more than double the async benchmarks' times.
 */
export class WaitingList<Entry extends Waiter<Entry>> {
  #newest: Entry | undefined = undefined;
  #isScheduled = false;

  add(entry: Entry): void {
    entry.older = this.#newest;
    if (this.#newest) this.#newest.newer = entry;
    this.#newest = entry;
    if (!this.#isScheduled) this.#schedule();
  }

  delete(entry: Entry): void {
    const { older, newer } = entry;
    if (older) older.newer = newer;
    if (newer) newer.older = older;
    else this.#newest = older;
    entry.older = entry.newer = undefined;
  }

  /** Newest first. */
  *[Symbol.iterator](): Generator<Entry> {
    for (let entry = this.#newest; entry; entry = entry.older) yield entry;
  }

  #schedule(): void {
    this.#isScheduled = true;
    void Promise.resolve().then(() =>
      afterMicrotasks(() => {
        this.#isScheduled = false;
        for (const entry of this) {
          if (entry.isTimed) break;
          entry.startTiming();
        }
      }),
    );
  }
}
