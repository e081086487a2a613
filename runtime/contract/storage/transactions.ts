import { joinKey } from "../symbols.js";
import type { Store } from "./store.js";

/** A `pg` client, as far as its type is needed here. */
export interface TransactionClient {
  query(text: string, values?: unknown[]): PromiseLike<unknown>;
}

/** One dispatch's use of an application's transaction. */
export interface JoinedTransaction {
  /** The store, with its values and its queue reached through the application's client. */
  readonly store: Store;
  /** Throws `InvalidParams` unless the client is in a transaction on the store's database. */
  check(): Promise<void>;
  /** Waits for the statements that have been asked for. It throws if one failed, since nothing can commit then. */
  settle(): Promise<void>;
  /** From now on, no statement is sent. */
  end(): void;
}

/** What a store that can join transactions adds to `Store`. */
export interface WithTransactions {
  readonly [joinKey]?: (client: TransactionClient, hook: string) => JoinedTransaction;
}
