export type Value = string | number | null;

/** One statement. Its parameters are written `$1`, `$2` and so on, in both dialects. */
export interface Statement {
  readonly sql: string;
  readonly args: readonly Value[];
}

/** An `urgent` query does not wait behind the others, so that no burst of work lets a lease run out. */
export type Priority = "urgent" | "usual";

/** What the SQL that both databases share needs of either. */
export interface Database {
  /** Goes before the name of each table. */
  readonly prefix: string;
  /** The function that finds one text in another, counting from 1. */
  readonly position: "instr" | "strpos";
  /** The function that gives the length of a text most cheaply, in bytes or in characters. */
  readonly size: "length" | "octet_length";
  /** The database's clock, in milliseconds since the epoch. */
  readonly now: string;
  /** Ends a `SELECT` whose rows must not change until its statement has committed. */
  readonly shareLock: string;
  query<Row>(sql: string, args?: readonly Value[], priority?: Priority): Promise<Row[]>;
}

/** A list of arguments, and a function that adds one and gives its placeholder. */
export function parameters(...args: Value[]): [Value[], (value: Value) => string] {
  return [args, (value) => `$${args.push(value)}`];
}

/** A failure of the database, in words that say which one. */
export function storeFailure(store: string, cause: unknown): Error {
  // A connection refused on several addresses has no message of its own.
  const first: unknown = cause instanceof AggregateError ? cause.errors[0] : cause;
  return new Error(`${store} failed: ${first instanceof Error ? first.message : String(first)}`, { cause });
}
