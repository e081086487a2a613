import type { Position, SortKey } from "../contract/storage/indexes.js";
import type { Row } from "../contract/storage/store.js";
import { isFields } from "../validation/fields.js";

/** The order of UTF-8 bytes, which the databases use. JavaScript's own differs beyond U+FFFF. */
export function byCodePoint(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}

/** So that an entry fits a Postgres index. */
const sortedCharacters = 256;

/** The triggers of both databases work out the same, so this is part of the stores' format. */
export function sortKeyOf(value: unknown): SortKey {
  if (typeof value === "number") return [4, value, ""];
  if (typeof value !== "string") return [[null, false, true].indexOf(value as null) + 1, 0, ""];
  const start = Array.from(value.slice(0, 2 * sortedCharacters)).slice(0, sortedCharacters);
  // No database holds NUL or a lone surrogate in its text.
  const storable = (odd: string): string =>
    odd === "\0" ? "\x01" : String.fromCharCode(odd.charCodeAt(0) + 0x2000);
  return [5, 0, start.join("").replace(/[\0\p{Surrogate}]/gu, storable)];
}

/** Whether no other value has this one's sort key. */
export function hasOwnSortKey(value: unknown): boolean {
  if (typeof value !== "string") return true;
  // oxlint-disable-next-line no-control-regex
  return value.length < sortedCharacters && !/[\0\x01\p{Surrogate}\uf800-\uffff]/u.test(value);
}

export function positionOf({ key, json }: Row, field: string): Position {
  const record: unknown = JSON.parse(json);
  return [...sortKeyOf(isFields(record) && Object.hasOwn(record, field) ? record[field] : undefined), key];
}

export function bySortKey(a: SortKey | Position, b: SortKey | Position): number {
  return a[0] - b[0] || a[1] - b[1] || byCodePoint(a[2], b[2]);
}

export function byPosition(a: Position, b: Position): number {
  return bySortKey(a, b) || byCodePoint(a[3], b[3]);
}
