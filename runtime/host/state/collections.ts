import { type IndexedScope, type Pause, type Position } from "../../contract/storage/indexes.js";
import type { Row } from "../../contract/storage/store.js";
import { pauseKey } from "../../contract/symbols.js";
import type { Owner } from "../../dispatch/hook.js";
import { positionOf } from "../../stores/ordering.js";
import type { Where } from "../../stores/queries.js";
import { isFields } from "../../validation/fields.js";
import { jsonIssue } from "../../validation/json.js";
import type { AtomicCollection, Page, Query, Storage } from "../api/state-types.js";
import { textFault } from "../../contract/identifiers.js";
import { check, foreignCursor, keyInCursor, keyValues, page } from "./plugin-state.js";
import type { StateStore } from "./state-store.js";

/** `ctx.storage`, on which each declared collection is a field too. */
export function storage(
  store: StateStore,
  tenant: string,
  plugin: string,
  declared: Owner["storage"] = {},
): Storage {
  function collection<Value>(name: string): AtomicCollection<Value> {
    check({ space: "storage" }, "collection name", textFault(name, "name"));
    const scope: IndexedScope = {
      tenant,
      plugin,
      space: `storage:${name}`,
      indexes: declared[name]?.indexes,
    };
    const records = keyValues(store, scope);
    const paced = (query?: object): IndexedScope => ({
      ...scope,
      pause: (query as { [pauseKey]?: Pause })?.[pauseKey],
    });
    return {
      get: (id) => records.get<Value>(id),
      put: (id, value) => records.set(id, value),
      update: (id, updater) => records.update(id, updater),
      delete: (id) => records.delete(id),
      query: (query) => queried(store, paced(query), query as Query | undefined) as Promise<Page<Value>>,
      count: async (query) => store.count(paced(query), whereIn(scope, query?.where)),
    };
  }
  return { ...Object.fromEntries(Object.keys(declared).map((name) => [name, collection(name)])), collection };
}

const recordOf = ({ key, json }: Row): { id: string; value: unknown } => ({
  id: key,
  value: JSON.parse(json),
});

async function queried(store: StateStore, scope: IndexedScope, query: Query = {}): Promise<Page<unknown>> {
  const { orderBy, limit, cursor } = query;
  const where = whereIn(scope, query.where);
  if (orderBy === undefined) {
    const after = keyInCursor(scope, cursor);
    return page(scope, limit, (most) => store.find(scope, where, { after }, most), recordOf);
  }
  const [field, direction] = orderIn(scope, orderBy);
  const cursorAt = (position: readonly unknown[]): string => JSON.stringify([field, direction, ...position]);
  const after = cursor === undefined ? undefined : positionIn(cursor);
  check(scope, "cursor", cursor !== undefined && cursor !== (after && cursorAt(after)) && foreignCursor);
  const order = { field, after, isDescending: direction === "desc" };
  const read = (most: number): Promise<Row[]> => store.find(scope, where, order, most);
  return page(scope, limit, read, recordOf, (row) => cursorAt(positionOf(row, field)));
}

function whereIn(scope: IndexedScope, where: object = {}): Where {
  for (const [field, value] of Object.entries(where)) {
    // Passing over an undefined one would turn a lookup into a listing of everything.
    const isScalar = value === null || (typeof value !== "object" && !jsonIssue(value));
    check(scope, `where.${field}`, !isScalar && "must be a string, number, boolean or null");
  }
  return where as Where;
}

function orderIn(scope: IndexedScope, orderBy: unknown): [field: string, direction: unknown] {
  const [[field, direction] = [orderBy, "asc"], another] = isFields(orderBy) ? Object.entries(orderBy) : [];
  const isOrder = typeof field === "string" && !another && (direction === "asc" || direction === "desc");
  check(scope, "orderBy", !isOrder && `must be one field's name, or { field: "asc" } or { field: "desc" }`);
  const isIndexed = scope.indexes?.includes(field as string);
  check(
    scope,
    `orderBy field ${JSON.stringify(field)}`,
    !isIndexed && "must be among the indexes that the plugin declares",
  );
  return [field as string, direction];
}

function positionIn(cursor: string): Position | undefined {
  try {
    const [, , rank, number, text, key] = JSON.parse(cursor) as unknown[];
    const isPosition =
      [0, 1, 2, 3, 4, 5].includes(rank as number) &&
      Number.isFinite(number) &&
      !textFault(text, "key") &&
      !textFault(key, "key");
    return isPosition ? ([rank, number, text, key] as Position) : undefined;
  } catch {
    return undefined;
  }
}
