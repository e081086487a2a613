interface Timer<Owner> {
  readonly due: number;
  readonly owner: Owner | undefined;
}

/** The times of one guest's timers. */
export class Timers<Owner> {
  readonly #timers = new Map<number, Timer<Owner>>();
  /** Undefined once the earliest has gone. */
  #earliest: number | undefined;

  get size(): number {
    return this.#timers.size;
  }

  /** When the next one is due. */
  get earliest(): number {
    if (this.#earliest !== undefined) return this.#earliest;
    let earliest = Infinity;
    for (const { due } of this.#timers.values()) earliest = Math.min(earliest, due);
    return (this.#earliest = earliest);
  }

  set(id: number, delay: number, owner?: Owner): void {
    const due = performance.now() + (delay > 0 ? delay : 0);
    this.#timers.set(id, { due, owner });
    if (this.#earliest !== undefined) this.#earliest = Math.min(this.#earliest, due);
  }

  /** Removes a timer and gives it, unless it has been cleared. */
  take(id: number): Timer<Owner> | undefined {
    const timer = this.#timers.get(id);
    this.#timers.delete(id);
    if (timer?.due === this.#earliest) this.#earliest = undefined;
    return timer;
  }

  clear(): void {
    this.#timers.clear();
    this.#earliest = undefined;
  }

  /** The timers that are due, the earliest first. */
  due(): number[] {
    if (this.earliest > performance.now()) return [];
    this.#earliest = undefined;
    return this.remaining()
      .filter(([, delay]) => delay <= 0)
      .sort(([, a], [, b]) => a - b)
      .map(([id]) => id);
  }

  remaining(): [id: number, delay: number][] {
    const now = performance.now();
    return Array.from(this.#timers, ([id, { due }]) => [id, due - now]);
  }
}
