import { indexesKey } from "../symbols.js";
import type { Row, Scope } from "./store.js";

/** What a store that has indexes adds to `Store`. */
export interface WithIndexes {
  readonly [indexesKey]?: Indexes;
}

/** What a plugin declares of one collection. Each index is a top-level field, or a list of several. */
export interface CollectionDeclaration {
  readonly indexes?: readonly (string | readonly string[])[] | undefined;
  /** Indexes in which no two records may have the same values. */
  readonly unique?: readonly (string | readonly string[])[] | undefined;
}

/** The fields that a store indexes for a collection. It keeps each by itself, and a query combines them. */
export const indexedFields = ({ indexes = [], unique = [] }: CollectionDeclaration = {}): string[] => [
  ...new Set([...indexes, ...unique].flat()),
];

/** What a field must be, other than one value. It must pass all. A bound matches only values of its own type. */
export interface Operators {
  readonly gt?: string | number;
  readonly gte?: string | number;
  readonly lt?: string | number;
  readonly lte?: string | number;
  /** Up to 1,000 values. */
  readonly in?: readonly (string | number | boolean | null)[];
  readonly startsWith?: string;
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

/** The sort keys from one to another, both included. For a single one, both are the same object. */
export interface Span {
  readonly from: SortKey;
  readonly to: SortKey;
}

/** A stretch of one index. */
export interface IndexRange {
  readonly field: string;
  /** Only the records within this. */
  readonly span?: Span | undefined;
  /** Only the records beyond this one, in the direction of reading. It lies within `span`. */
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
  /** Deletes in one step those of some records that are still as they were read. Resolves to how many. */
  deleteRows?(scope: Scope, rows: readonly Row[]): Promise<number>;
}
