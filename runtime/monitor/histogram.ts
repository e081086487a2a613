/** Each doubling of the time has 2³ buckets, so a bucket's middle is within 7% of all that it holds. */
const stepBits = 3;
const steps = 1 << stepBits;
/** Times are counted in units of 100 ns up to about three minutes, and a longer one counts as that. */
const unitsPerMs = 10_000;
const maxUnits = 2 ** 31 - 1;

/** Counts durations, in space that grows only with how far apart they lie. */
export class Histogram {
  total = 0;
  /** The number of the first bucket in `#counts`. */
  #first = 0;
  #counts: number[] = [];

  add(milliseconds: number): void {
    const units = Math.min(milliseconds * unitsPerMs, maxUnits) | 0;
    const shift = Math.max(31 - stepBits - Math.clz32(units), 0);
    this.#count(shift * steps + (units >> shift), 1);
  }

  addAll(other: Histogram): void {
    other.#counts.forEach((count, at) => this.#count(other.#first + at, count));
  }

  /** The duration that this share of all does not exceed, in milliseconds. */
  quantile(share: number): number {
    let left = this.total * share;
    const bucket = this.#first + this.#counts.findIndex((count) => (left -= count) <= 0);
    const shift = Math.max(Math.floor(bucket / steps) - 1, 0);
    return Number((((bucket - shift * steps + 0.5) * 2 ** shift) / unitsPerMs).toPrecision(3));
  }

  #count(bucket: number, count: number): void {
    if (this.total === 0) this.#first = bucket;
    for (; bucket < this.#first; this.#first--) this.#counts.unshift(0);
    const at = bucket - this.#first;
    while (at >= this.#counts.length) this.#counts.push(0);
    (this.#counts[at] as number) += count;
    this.total += count;
  }
}
