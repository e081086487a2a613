import { indexesKey } from "../symbols.js";
import type { Row, Scope } from "./store.js";

/** What a store that has indexes adds to `Store`. */
export interface WithIndexes {
  readonly [indexesKey]?: Indexes;
}

/** A collection, and the top-level fields that its plugin has declared as indexes. */
export interface IndexedScope extends Scope {
  readonly indexes?: readonly string[] | undefined;
  readonly pause?: Pause | undefined;
}

/** Awaited between the slices of a long read, so that other work gets a turn. It may throw, to end the read. */
export type Pause = () => Promise<void>;

/** How many rows a read looks at between two pauses. */
export const sliceSize = 1000;

/** Where a field's value sorts: by the rank of its type, then as a number, then as text. */
export type SortKey = readonly [rank: number, number: number, text: string];

/** Where a record stands in an index. */
export type Position = readonly [...SortKey, key: string];

/** A stretch of one index. */
export interface IndexRange {
  readonly field: string;
  /** Only the records with this sort key. */
  readonly only?: SortKey | undefined;
  /** Only the records beyond this one, in the direction of reading. With `only`, it has that sort key. */
  readonly after?: Position | undefined;
  readonly isDescending?: boolean | undefined;
}

/** A store's indexes of collections. */
export interface Indexes {
  /** Told before each write to a collection that has indexes, so that they exist early. */
  prepare(scope: IndexedScope): void;
  /** Whether its indexes hold every record, as `read` and `count` need. If not, the store sees to it. */
  isComplete(scope: IndexedScope): Promise<boolean>;
  read(scope: IndexedScope, range: IndexRange, limit: number): Promise<Row[]>;
  /** Counts no further than `limit`. */
  count(scope: IndexedScope, range: IndexRange, limit: number): Promise<number>;
  /** The number of records in a collection, with or without indexes. */
  size(scope: Scope): Promise<number>;
}
