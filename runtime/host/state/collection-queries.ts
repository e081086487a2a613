// Loaded when a collection is first queried.
import { textFault } from "../../contract/identifiers.js";
import type { IndexedScope, Operators, Position } from "../../contract/storage/indexes.js";
import type { Row } from "../../contract/storage/store.js";
import type { Where } from "../../stores/filters.js";
import { positionOf } from "../../stores/ordering.js";
import type { Order } from "../../stores/queries.js";
import { type Fields, isFields } from "../../validation/fields.js";
import { jsonIssue } from "../../validation/json.js";
import type { Page, Query } from "../api/state-types.js";
import { check, foreignCursor, keyInCursor, page } from "./plugin-state.js";
import type { StateStore } from "./state-store.js";

const maxListed = 1000;
const deletedAtOnce = 200;

const isScalar = (value: unknown): boolean =>
  value === null || (typeof value !== "object" && !jsonIssue(value));
const bound = [
  "a string or a number",
  (value: unknown) => typeof value === "string" || Number.isFinite(value),
] as const;

/** What each operator takes. */
const operands: Record<keyof Operators, readonly [what: string, fits: (value: unknown) => boolean]> = {
  gt: bound,
  gte: bound,
  lt: bound,
  lte: bound,
  in: [
    `a list of up to ${maxListed} strings, numbers, booleans or nulls`,
    (value) => Array.isArray(value) && value.length <= maxListed && Array.from(value).every(isScalar),
  ],
  startsWith: ["a string", (value) => typeof value === "string"],
};

const recordOf = ({ key, json }: Row): { id: string; value: unknown } => ({
  id: key,
  value: JSON.parse(json),
});

export async function query(store: StateStore, scope: IndexedScope, asked: Query): Promise<Page<unknown>> {
  const { orderBy, limit, cursor } = asked;
  const where = whereIn(scope, asked.where);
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

export const count = (store: StateStore, scope: IndexedScope, { where }: Query): Promise<number> =>
  store.count(scope, whereIn(scope, where));

export async function deleteMany(store: StateStore, scope: IndexedScope, asked: Query): Promise<number> {
  const isPlain = isFields(asked.where) && (Object.keys(asked.where).length > 0 || !jsonIssue(asked.where));
  check(
    scope,
    "where of deleteMany",
    !isPlain && "must be an object. To delete every record, pass { where: {} }",
  );
  const stray = Object.keys(asked).find((key) => key !== "where");
  check(scope, `option ${stray} of deleteMany`, stray !== undefined && "does not exist");
  const where = whereIn(scope, asked.where);
  // In the order of an index, each batch begins where the last has ended.
  const field = Object.keys(where).find((name) => scope.indexes?.includes(name));
  let order: Order = field === undefined ? { after: undefined } : { field };
  for (let deleted = 0; ; await scope.pause?.()) {
    const rows = await store.find(scope, where, order, deletedAtOnce);
    if (rows.length > 0) deleted += await store.deleteRows(scope, rows);
    const last = rows[deletedAtOnce - 1];
    if (!last) return deleted;
    order = field === undefined ? { after: last.key } : { field, after: positionOf(last, field) };
  }
}

/** Passing over an undefined value would turn a lookup into a listing of everything, so that is refused too. */
function whereIn(scope: IndexedScope, where: object = {}): Where {
  const names = Object.keys(operands).join(", ");
  for (const [field, wanted] of Object.entries(where)) {
    if (isScalar(wanted)) continue;
    const given = isFields(wanted) ? Object.keys(wanted) : [];
    const isOperators = given.length > 0 && given.every((name) => Object.hasOwn(operands, name));
    check(
      scope,
      `where.${field}`,
      !isOperators && `must be a string, number, boolean or null, or have some of: ${names}`,
    );
    const operators = wanted as Fields;
    for (const name of given) {
      const [what, fits] = operands[name as keyof Operators];
      check(scope, `where.${field}.${name}`, !fits(operators[name]) && `must be ${what}`);
    }
    const types = new Set(given.flatMap((name) => (name === "in" ? [] : typeof operators[name])));
    check(scope, `where.${field}`, types.size > 1 && "must not compare with both a string and a number");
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
