/** One sample of one contender. */
export interface Sample {
  /** Less is better. */
  readonly value: number;
  /** Peak resident memory. By default it is that of the process that took the sample. */
  readonly megabytes?: number;
}

/** Does the work and measures it, in a fresh process and an empty scratch folder. It throws if the work went wrong. */
export type Contender = (scratch: string) => Sample | Promise<Sample>;

/** What a contender must reach. With only `peer`, the comparison is only reported. */
export interface Target {
  /** The contender to compare with. */
  readonly peer: string;
  /** The most that ours may cost, as a multiple of the peer's. */
  readonly ratio?: number;
  /** The most that ours may cost, in the unit of the case. */
  readonly most?: number;
  readonly megabytes?: number;
}

/** The same work, done by hookspec and by its peers. */
export interface Case {
  readonly name: string;
  readonly unit: string;
  /** How often each contender is sampled: 5 by default. */
  readonly rounds?: number;
  /** The first is ours. */
  readonly contenders: Readonly<Record<string, Contender>>;
  readonly targets: readonly Target[];
}

/** What `test/bench/<suite>/cases.ts` exports. */
export interface Suite {
  readonly cases: readonly Case[];
}

/** The middle value, or the mean of the middle two. */
export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)]! + sorted[Math.ceil(middle)]!) / 2;
}
