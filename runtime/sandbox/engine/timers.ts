interface Timer<Owner> {
  readonly due: number;
  readonly owner: Owner | undefined;
}

/** The longest delay that `setTimeout` takes. */
const maxDelay = 2 ** 31 - 1;

/** The timers of one guest, behind one timer of the host. */
export class Timers<Owner> {
  readonly #timers = new Map<number, Timer<Owner>>();
  readonly #onDue: () => void;
  #alarm: ReturnType<typeof setTimeout> | undefined;

  constructor(onDue: () => void) {
    this.#onDue = onDue;
  }

  get size(): number {
    return this.#timers.size;
  }

  set(id: number, delay: number, owner?: Owner): void {
    this.#timers.set(id, { due: performance.now() + (delay > 0 ? delay : 0), owner });
  }

  delete(id: number): void {
    this.#timers.delete(id);
  }

  clear(): void {
    this.#timers.clear();
    this.pause();
  }

  /** The timers that are due, the earliest first. */
  due(): number[] {
    return this.remaining()
      .filter(([, delay]) => delay <= 0)
      .sort(([, a], [, b]) => a - b)
      .map(([id]) => id);
  }

  /** Removes a timer and gives it, unless it has been cleared. */
  take(id: number): Timer<Owner> | undefined {
    const timer = this.#timers.get(id);
    this.#timers.delete(id);
    return timer;
  }

  remaining(): [id: number, delay: number][] {
    const now = performance.now();
    return Array.from(this.#timers, ([id, { due }]) => [id, due - now]);
  }

  /** Calls `onDue` when the next timer is due, or else at `latest`, and gives that time. */
  arm(latest: number): number {
    this.pause();
    let next = latest;
    for (const { due } of this.#timers.values()) next = Math.min(next, due);
    this.#alarm = setTimeout(
      this.#onDue,
      Math.min(Math.max(Math.ceil(next - performance.now()), 0), maxDelay),
    );
    return next;
  }

  pause(): void {
    if (this.#alarm === undefined) return;
    clearTimeout(this.#alarm);
    this.#alarm = undefined;
  }
}
