import type { Row, Scan, Scope } from "../../contract/store.js";
import { describeIssues } from "../../validation/checks.js";
import { jsonIssue } from "../../validation/json.js";
import type {
  AtomicCollection,
  AtomicKeyValues,
  Page,
  PagedKeyValues,
  Paging,
  Query,
  Scalar,
  Storage,
  Updater,
} from "../api/state-types.js";
import { textFault } from "../tenants/identifiers.js";
import { updateAtomically } from "./atomic-update.js";
import type { StateStore } from "./state-store.js";

export function keyValues(store: StateStore, scope: Scope): AtomicKeyValues {
  function jsonOf(value: unknown): string {
    const issue = jsonIssue(value);
    check(scope, "value", issue && `is refused: ${describeIssues([issue])}`);
    return JSON.stringify(value);
  }
  return {
    get: async <Value>(key: string) => valueOf<Value>(await store.get(scope, keyIn(scope, key))),
    set: async (key, value) => store.set(scope, keyIn(scope, key), jsonOf(value)),
    async update<Value>(key: string, updater: Updater<Value>) {
      check(scope, "second argument of update", typeof updater !== "function" && "must be a function");
      let next: Value | undefined;
      await updateAtomically(store, scope, keyIn(scope, key), async (json) =>
        jsonOf((next = await updater(valueOf(json)))),
      );
      return next as Value;
    },
    delete: async (key) => store.delete(scope, keyIn(scope, key)),
    list: async <Value>(prefix = "") =>
      (await store.scan(scope, { prefix: keyIn(scope, prefix) })).map(entryOf<Value>),
  };
}

export function pagedKeyValues(store: StateStore, scope: Scope): PagedKeyValues {
  return {
    ...keyValues(store, scope),
    page: async <Value>({ prefix = "", ...paging } = {}) =>
      page(store, scope, { prefix: keyIn(scope, prefix) }, paging, entryOf<Value>),
  };
}

export function storage(store: StateStore, tenant: string, plugin: string): Storage {
  return {
    collection<Value>(name: string): AtomicCollection<Value> {
      check({ space: "storage" }, "collection name", textFault(name, "name"));
      const scope = { tenant, plugin, space: `storage:${name}` };
      const records = keyValues(store, scope);
      return {
        get: (id) => records.get<Value>(id),
        put: (id, value) => records.set(id, value),
        update: (id, updater) => records.update(id, updater),
        delete: (id) => records.delete(id),
        query: (query) => queried(store, scope, query as Query | undefined) as Promise<Page<Value>>,
      };
    },
  };
}

async function queried(store: StateStore, scope: Scope, query: Query = {}): Promise<Page<unknown>> {
  const { where = {} } = query;
  for (const [field, value] of Object.entries(where)) {
    // Passing over an undefined one would turn a lookup into a listing of everything.
    const isScalar = value === null || (typeof value !== "object" && !jsonIssue(value));
    check(scope, `where.${field}`, !isScalar && "must be a string, number, boolean or null");
  }
  const recordOf = ({ key, json }: Row): { id: string; value: unknown } => ({
    id: key,
    value: valueOf(json),
  });
  return page(store, scope, { where: where as Record<string, Scalar> }, query, recordOf);
}

async function page<Item>(
  store: StateStore,
  scope: Scope,
  scan: Scan,
  { limit = 100, cursor }: Paging,
  itemOf: (row: Row) => Item,
): Promise<{ items: Item[]; cursor?: string }> {
  const isLimit = Number.isInteger(limit) && limit >= 1 && limit <= 1000;
  check(scope, "limit", !isLimit && "must be a whole number from 1 to 1000");
  // The mark keeps a cursor truthy after an empty key.
  const after = cursor?.slice(1);
  if (after !== undefined) check(scope, "cursor", textFault(after, "key"));
  const rows = await store.scan(scope, { ...scan, after, limit: limit + 1 });
  const items = rows.slice(0, limit).map(itemOf);
  return rows.length > limit ? { items, cursor: `>${rows[limit - 1]?.key}` } : { items };
}

const valueOf = <Value>(json: string | undefined): Value | undefined =>
  json === undefined ? undefined : (JSON.parse(json) as Value);

const entryOf = <Value>({ key, json }: Row): { key: string; value: Value } => ({
  key,
  value: JSON.parse(json) as Value,
});

function keyIn(scope: Scope, key: string): string {
  check(scope, "key", textFault(key, "key"));
  return key;
}

function check({ space }: Pick<Scope, "space">, what: string, fault: string | false | undefined): void {
  if (fault) throw new TypeError(`In ${space}, the ${what} ${fault}.`);
}
