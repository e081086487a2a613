/** The share of a lease after which its holder gives up, so that the work has stopped before another node may begin. */
const margin = 0.9;

/** A worker's hold on one job. Its signal aborts by this node's own clock, whether or not the database answers. */
export class Lease {
  readonly #controller = new AbortController();
  readonly #duration: number;
  #timer: NodeJS.Timeout | undefined;
  #isOver = false;

  /** `askedAt`, here and below, is a time from before the database granted it. */
  constructor(duration: number, askedAt: number) {
    this.#duration = duration;
    this.renewed(askedAt);
  }

  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  renewed(askedAt: number): void {
    if (this.#isOver) return;
    clearTimeout(this.#timer);
    const left = margin * this.#duration - Math.max(Date.now() - askedAt, 0);
    if (left > 0) this.#timer = setTimeout(() => this.lose(), left);
    else this.lose();
  }

  lose(): void {
    if (this.#isOver) return;
    this.release();
    this.#controller.abort(
      new Error("This worker could not renew its lease, so another may take over the run."),
    );
  }

  release(): void {
    this.#isOver = true;
    clearTimeout(this.#timer);
  }
}
