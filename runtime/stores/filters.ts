import type { Operators, SortKey, Span } from "../contract/storage/indexes.js";
import { isFields } from "../validation/fields.js";
import { byCodePoint, bySortKey, hasOwnSortKey, sortKeyOf } from "./ordering.js";

type Scalar = string | number | boolean | null;
type Bound = string | number;

export type Where = Readonly<Record<string, Scalar | Operators>>;

/** One field's part of a `where`. */
export interface Filter {
  readonly field: string;
  /** Where the values that pass stand in the field's index, in order. Others may stand among them. */
  readonly spans: readonly Span[];
  /** No others do. */
  readonly isExact: boolean;
  readonly passes: (value: unknown) => boolean;
}

const comparisons = {
  gt: (order: number) => order > 0,
  gte: (order: number) => order >= 0,
  lt: (order: number) => order < 0,
  lte: (order: number) => order <= 0,
};

export function filterOf([field, wanted]: [string, Scalar | Operators]): Filter {
  const operators: Operators = isFields(wanted) ? wanted : { in: [wanted as Scalar] };
  const { in: listed, startsWith } = operators;
  const among = listed && new Set<unknown>(listed);
  const bounds = (["gt", "gte", "lt", "lte"] as const).flatMap((name) =>
    operators[name] === undefined ? [] : { holds: comparisons[name], bound: operators[name] },
  );
  const passes = (value: unknown): boolean =>
    among?.has(value) !== false &&
    (startsWith === undefined || (typeof value === "string" && value.startsWith(startsWith))) &&
    bounds.every(
      ({ holds, bound }) => typeof value === typeof bound && holds(compare(value as Bound, bound)),
    );
  if (!listed) return { field, spans: [spanOf(operators)], isExact: false, passes };

  const values = listed.filter(passes);
  const keys = values.map(sortKeyOf).sort(bySortKey);
  const distinct = keys.filter(
    (key, index) => index === 0 || bySortKey(keys[index - 1] as SortKey, key) !== 0,
  );
  return {
    field,
    spans: distinct.map((key) => ({ from: key, to: key })),
    isExact: values.every(hasOwnSortKey),
    passes,
  };
}

/** Whether a stored record passes filters. A missing field passes none. */
export function passesAll(json: string, filters: readonly Filter[]): boolean {
  if (filters.length === 0) return true;
  const record: unknown = JSON.parse(json);
  return (
    isFields(record) &&
    filters.every(({ field, passes }) => Object.hasOwn(record, field) && passes(record[field]))
  );
}

const compare = (a: Bound, b: Bound): number =>
  typeof a === "number" ? a - (b as number) : byCodePoint(a, b as string);

function spanOf({ gt, gte = gt, lt, lte = lt, startsWith }: Operators): Span {
  if (typeof (gte ?? lte) === "number")
    return { from: sortKeyOf(gte ?? -Number.MAX_VALUE), to: sortKeyOf(lte ?? Number.MAX_VALUE) };
  const [least, most] = [startsWith ?? gte ?? "", startsWith ?? lte ?? ""] as [string, string];
  const isWhole = startsWith === undefined && lte !== undefined && plainStart(most) === most;
  return {
    from: sortKeyOf(plainStart(least)),
    to: sortKeyOf(isWhole ? most : plainStart(most) + "\u{10FFFF}".repeat(256)),
  };
}

/** A text up to its first character that an index may put in another order than `byCodePoint` does. */
// oxlint-disable-next-line no-control-regex
const plainStart = (text: string): string => text.replace(/[\0\x01\p{Surrogate}\ue000-\uffff].*/su, "");
