import type { Scope, Store } from "../../contract/store.js";
import { describeIssues } from "../../validation/checks.js";
import { jsonIssue } from "../../validation/json.js";
import type { Collection, KeyValues, Page, Query, Scalar, Storage } from "../api/state-types.js";
import { textFault } from "../tenants/identifiers.js";

/** The part of a store that holds plugins' values. */
export type StateStore = Pick<Store, "get" | "set" | "delete" | "scan">;

export function keyValues(store: StateStore, scope: Scope): KeyValues {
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

export function storage(store: StateStore, tenant: string, plugin: string): Storage {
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
  store: StateStore,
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
