import type { Scope, Store } from "../stores/store.js";
import { describeIssues } from "../validation/checks.js";
import { jsonIssue } from "../validation/json.js";
import { textFault } from "./identifiers.js";

/** JSON values by key, for one plugin in one tenant. */
export interface KeyValues {
  get<Value = unknown>(key: string): Promise<Value | undefined>;
  set(key: string, value: unknown): Promise<void>;
  /** Resolves to whether the key was there. */
  delete(key: string): Promise<boolean>;
  /** The entries whose key starts with `prefix`, in the order of their keys. */
  list<Value = unknown>(prefix?: string): Promise<{ key: string; value: Value }[]>;
}

type Scalar = string | number | boolean | null;

/** Which records of a collection to read. */
export interface Query<Value = Record<string, unknown>> {
  /** Top-level fields, and the values that they must have. */
  readonly where?: {
    readonly [Field in keyof Value]?: unknown extends Value[Field] ? Scalar : Value[Field] & Scalar;
  };
  /** At most 1,000. Default: 100. */
  readonly limit?: number | undefined;
  /** From the page before. */
  readonly cursor?: string | undefined;
}

/** Records in the order of their ids. `cursor` is there while more follow. */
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

/** A plugin's collections. One exists once something is put in it. */
export interface Storage {
  collection<Value = Record<string, unknown>>(name: string): Collection<Value>;
}

export function keyValues(store: Store, scope: Scope): KeyValues {
  const text = (key: string): string => checked(scope.space, "key", key, textFault(key, "key"));
  return {
    async get<Value>(key: string) {
      const json = await store.get(scope, text(key));
      return json === undefined ? undefined : (JSON.parse(json) as Value);
    },
    async set(key, value) {
      const issue = jsonIssue(value);
      checked(scope.space, "value", value, issue && `is refused: ${describeIssues([issue])}`);
      await store.set(scope, text(key), JSON.stringify(value));
    },
    delete: async (key) => store.delete(scope, text(key)),
    async list<Value>(prefix = "") {
      const entries = await store.scan(scope, { prefix: text(prefix) });
      return entries.map(({ key, json }) => ({ key, value: JSON.parse(json) as Value }));
    },
  };
}

export function storage(store: Store, tenant: string, plugin: string): Storage {
  return {
    collection<Value>(name: string): Collection<Value> {
      const space = `storage:${checked("storage", "collection name", name, textFault(name, "name"))}`;
      const scope = { tenant, plugin, space };
      const records = keyValues(store, scope);
      return {
        get: (id) => records.get<Value>(id),
        put: (id, value) => records.set(id, value),
        delete: (id) => records.delete(id),
        query: (query) => page(store, scope, query as Query | undefined) as Promise<Page<Value>>,
      };
    },
  };
}

async function page(
  store: Store,
  scope: Scope,
  { where = {}, limit = 100, cursor }: Query = {},
): Promise<Page<unknown>> {
  const isLimit = Number.isInteger(limit) && limit >= 1 && limit <= 1000;
  checked(scope.space, "limit", limit, isLimit ? undefined : "must be a whole number from 1 to 1000");
  for (const [field, value] of Object.entries(where)) {
    // Passing over an undefined one would turn a lookup into a listing of everything.
    const isScalar = value === null || (typeof value !== "object" && !jsonIssue(value));
    checked(
      scope.space,
      `where.${field}`,
      value,
      isScalar ? undefined : "must be a string, number, boolean or null",
    );
  }
  // The mark keeps a cursor truthy after a record whose id is empty.
  const after = cursor?.slice(1);
  if (after !== undefined) checked(scope.space, "cursor", cursor, textFault(after, "key"));
  const found = await store.scan(scope, { where: where as Record<string, Scalar>, after, limit: limit + 1 });
  const items = found
    .slice(0, limit)
    .map(({ key, json }) => ({ id: key, value: JSON.parse(json) as unknown }));
  return found.length > limit ? { items, cursor: `>${items.at(-1)?.id}` } : { items };
}

function checked<Value>(space: string, what: string, value: Value, fault: string | undefined): Value {
  if (fault === undefined) return value;
  throw new TypeError(`In ${space}, the ${what} ${fault}.`);
}
