/** The sets that a tenant's entries fall into: three of live work, and two of history. */
export type Category = "schedule" | "delivery" | "check" | "succeeded" | "failed";

/** Where an entry is kept. */
export interface Address {
  readonly tenant: string;
  /** Its category, under the name that stores have it by. */
  readonly shelf: Category;
  readonly id: string;
}

/** A request to be handed an entry at a time. It stands until a commit gives the entry another, or none. */
export interface Alarm {
  /** A UUID. An alarm with the same id is the same alarm. */
  readonly id: string;
  /** Milliseconds since the epoch. */
  readonly at: number;
}

/** One version of something stored. A queue never looks inside `json`. */
export interface Entry extends Address {
  readonly plugin: string;
  /** Unique to this version. */
  readonly revision: string;
  readonly json: string;
  readonly alarm: Alarm | undefined;
  /** Since when it has waited for a node that can run it. Only a queue with `listParked` need keep this. */
  readonly parkedAt?: number | undefined;
}

/** A creation, an update or a removal. `before` is the version that must still be current. */
export type Change =
  | { readonly before: Entry | undefined; readonly after: Entry }
  | { readonly before: Entry; readonly after: undefined };

/** Which entries of a category to list. */
export interface Selection {
  readonly plugin?: string | undefined;
  /** Only those without an alarm. */
  readonly asleep?: boolean | undefined;
  readonly limit?: number | undefined;
}

/** What takes the alarms that are due. */
export interface Consumer {
  readonly concurrency: number;
  /**
   * Called for one alarm on one node at a time, and again if it rejects or its process dies. The alarm may
   * have been replaced meanwhile. `signal` aborts before the alarm can pass to another node.
   */
  ring(address: Address, alarm: string, signal: AbortSignal): Promise<void>;
  /** Told of a failure of `ring` or of the queue itself. The queue carries on. */
  report(error: unknown): void;
}

/** Storage and delivery for background work. The rules are the engine's, and the same on every store. */
export interface Queue {
  get(address: Address): Promise<Entry | undefined>;
  /** The last created comes first. */
  list(tenant: string, category: Category, selection?: Selection): Promise<Entry[]>;
  /** A whole category, the first created first. It holds only a few entries in memory at a time. */
  scan?(tenant: string, category: Category): AsyncIterable<Entry>;
  /** Makes all the changes, alarms included; or none, and resolves to `false`, if a `before` is out of date. */
  commit(changes: readonly Change[]): Promise<boolean>;
  /** Removes all but the last created `keep` entries of a category that has no alarms. With `plugin`, only its own. */
  trim(tenant: string, category: Category, keep: number, plugin?: string): Promise<void>;
  /**
   * The parked entries of all tenants that come after `after`, in order of `parkedAt` and then `revision`. Without
   * it, parked work resumes only when its alarm is next due.
   */
  listParked?(after: Pick<Entry, "parkedAt" | "revision">, limit: number): Promise<Entry[]>;
  /** Resolves to a function that stops the consumer and waits for its open calls of `ring`. */
  consume(consumer: Consumer): Promise<() => Promise<void>>;
}
