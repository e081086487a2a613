import type { Row, Scope } from "../../contract/storage/store.js";
import { describeIssues } from "../../validation/checks.js";
import { jsonIssue } from "../../validation/json.js";
import type { AtomicKeyValues, PagedKeyValues, Paging, Updater } from "../api/state-types.js";
import { textFault } from "../../contract/identifiers.js";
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
    async page<Value>({ prefix = "", limit, cursor }: Paging & { prefix?: string | undefined } = {}) {
      const scan = { prefix: keyIn(scope, prefix), after: keyInCursor(scope, cursor) };
      return page(scope, limit, (most) => store.scan(scope, { ...scan, limit: most }), entryOf<Value>);
    },
  };
}

/** Reads one row more than the page holds, to know whether it is the last. */
export async function page<Item>(
  scope: Scope,
  limit = 100,
  read: (limit: number) => Promise<Row[]>,
  itemOf: (row: Row) => Item,
  // The mark keeps a cursor truthy after an empty key.
  cursorOf = ({ key }: Row): string => `>${key}`,
): Promise<{ items: Item[]; cursor?: string }> {
  const isLimit = Number.isInteger(limit) && limit >= 1 && limit <= 1000;
  check(scope, "limit", !isLimit && "must be a whole number from 1 to 1000");
  const rows = await read(limit + 1);
  const items = rows.slice(0, limit).map(itemOf);
  return rows.length > limit ? { items, cursor: cursorOf(rows[limit - 1] as Row) } : { items };
}

export function keyInCursor(scope: Scope, cursor: string | undefined): string | undefined {
  const key = cursor?.slice(1);
  if (key !== undefined)
    check(scope, "cursor", cursor?.startsWith("[") ? foreignCursor : textFault(key, "key"));
  return key;
}

export const foreignCursor = "must come from a query with the same orderBy";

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

export function check(
  { space }: Pick<Scope, "space">,
  what: string,
  fault: string | false | undefined,
): void {
  if (fault) throw new TypeError(`In ${space}, the ${what} ${fault}.`);
}
