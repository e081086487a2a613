import type { Operators } from "../../contract/storage/indexes.js";

// Users implement KeyValues and Collection in wrappers of their own, so a new method goes on a subtype.

/** Gives a key's next value from its current one. It is called again if another writer was faster. */
export type Updater<Value> = (current: Value | undefined) => Value | PromiseLike<Value>;

/** JSON values by key, for one plugin in one tenant. */
export interface KeyValues {
  get<Value = unknown>(key: string): Promise<Value | undefined>;
  set(key: string, value: unknown): Promise<void>;
  /** Resolves to whether the key was there. */
  delete(key: string): Promise<boolean>;
  /** The entries whose key starts with `prefix`, in the order of their keys. */
  list<Value = unknown>(prefix?: string): Promise<{ key: string; value: Value }[]>;
}

/** `ctx.settings`. */
export interface AtomicKeyValues extends KeyValues {
  /** Changes a value atomically, across all nodes. Resolves to the value that it stored. */
  update<Value = unknown>(key: string, updater: Updater<Value>): Promise<Value>;
}

/** Which page to read. */
export interface Paging {
  /** At most 1,000. Default: 100. */
  readonly limit?: number | undefined;
  /** From the page before. */
  readonly cursor?: string | undefined;
}

/** `ctx.kv`. */
export interface PagedKeyValues extends AtomicKeyValues {
  /** As `list`, a page at a time. `cursor` is there while more follow. */
  page<Value = unknown>(
    options?: Paging & { readonly prefix?: string | undefined },
  ): Promise<{ readonly items: { key: string; value: Value }[]; readonly cursor?: string }>;
}

export type Scalar = string | number | boolean | null;

/** Which records of a collection to read. */
export interface Query<Value = Record<string, unknown>> extends Paging {
  /** Top-level fields, each with the value that it must have or the operators that it must pass. */
  readonly where?: {
    readonly [Field in keyof Value]?:
      (unknown extends Value[Field] ? Scalar : Value[Field] & Scalar) | Operators;
  };
  /** One of the collection's declared indexes, as `"rank"` or `{ rank: "desc" }`. Default: by id. */
  readonly orderBy?:
    (keyof Value & string) | { readonly [Field in keyof Value]?: "asc" | "desc" } | undefined;
}

/** Records in the order of the query. `cursor` is there while more follow. */
export interface Page<Value> {
  readonly items: { id: string; value: Value }[];
  readonly cursor?: string;
}

/** JSON records by id, for one plugin in one tenant. */
export interface Collection<Value = Record<string, unknown>> {
  get(id: string): Promise<Value | undefined>;
  put(id: string, value: Value): Promise<void>;
  /** Resolves to whether the record was there. */
  delete(id: string): Promise<boolean>;
  query(query?: Query<Value>): Promise<Page<Value>>;
}

/** A collection of `ctx.storage`. */
export interface AtomicCollection<Value = Record<string, unknown>> extends Collection<Value> {
  /** Changes a record atomically, across all nodes. Resolves to the record that it stored. */
  update(id: string, updater: Updater<Value>): Promise<Value>;
  /** The number of records, or of those that match `where`. */
  count(query?: Pick<Query<Value>, "where">): Promise<number>;
  /** Always there on a collection of `ctx`. It is optional only for the sake of stand-ins. */
  readonly deleteMany?: DeleteMany<Value>;
}

type DeleteMany<Value> = (query: Required<Pick<Query<Value>, "where">>) => Promise<number>;

/** A collection that its plugin declares. */
export interface DeclaredCollection<Value = Record<string, unknown>> extends AtomicCollection<Value> {
  /** Deletes the records that match `where`, in batches. Resolves to how many. */
  readonly deleteMany: DeleteMany<Value>;
}

/** A plugin's collections. One exists once something is put in it. */
export interface Storage {
  collection<Value = Record<string, unknown>>(name: string): AtomicCollection<Value>;
}
