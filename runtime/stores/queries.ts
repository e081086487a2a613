import {
  type IndexedScope,
  type Indexes,
  type IndexRange,
  type Position,
  sliceSize,
} from "../contract/storage/indexes.js";
import type { Row, Scan, StateMethods } from "../contract/storage/store.js";
import { isFields } from "../validation/fields.js";
import { type Filter, filterOf, passesAll, type Where } from "./filters.js";
import { byCodePoint, byPosition, bySortKey, positionOf } from "./ordering.js";

/** The order of a query, and where its page begins. Without a field, records come by key. */
export type Order =
  { readonly field?: undefined; readonly after: string | undefined } | Omit<IndexRange, "span">;

/** Answers the queries of one collection: from its indexes while they are complete, and else by reading through it. */
export class Queries {
  readonly #store: StateMethods;
  readonly #indexes: Indexes | undefined;
  readonly #scope: IndexedScope;
  readonly #filters: readonly Filter[];
  /** The filters that an index can answer. */
  readonly #lookups: readonly Filter[];
  /** The part of `where` that a store's `scan` can answer. */
  readonly #equalities: Scan["where"];

  constructor(store: StateMethods, indexes: Indexes | undefined, scope: IndexedScope, where: Where) {
    const entries = Object.entries(where);
    this.#store = store;
    this.#indexes = indexes;
    this.#scope = scope;
    this.#filters = entries.map(filterOf);
    this.#lookups = this.#filters.filter(({ field }) => scope.indexes?.includes(field));
    this.#equalities = Object.fromEntries(entries.filter(([, wanted]) => !isFields(wanted))) as Scan["where"];
  }

  /**
   * There are two ways to a page: to read in its order until enough rows have passed, or to read all of the narrowest
   * lookup and sort that. Which is shorter cannot be known, so the first goes on only until it has cost as much.
   */
  async find(order: Order, limit: number): Promise<Row[]> {
    const indexes =
      this.#lookups.length > 0 || order.field !== undefined ? await this.#complete() : undefined;
    if (!indexes && order.field !== undefined)
      return this.#sorted(order, limit, this.#scan(this.#equalities));

    const { batches, lookup } = this.#inOrder(indexes, order, limit);
    const others = this.#lookups.filter((each) => each !== lookup);
    const found: Row[] = [];
    for (let read = 0, budget = 0; found.length < limit;) {
      if (indexes && read >= budget) {
        budget = Math.max(4 * budget, sliceSize);
        const shorter = await this.#narrowest(indexes, others, budget);
        if (shorter) return this.#sorted(order, limit, this.#walk(indexes, shorter));
      }
      const { done, value: rows } = await batches.next();
      if (done) break;
      read += rows.length;
      found.push(...this.#passing(rows));
    }
    return found.slice(0, limit);
  }

  async count(): Promise<number> {
    if (this.#filters.length === 0 && this.#indexes) return this.#indexes.size(this.#scope);
    const indexes = this.#lookups.length > 0 ? await this.#complete() : undefined;
    let batches = this.#scan(this.#equalities);
    if (indexes) {
      let lookup = this.#lookups.length === 1 ? this.#lookups[0] : undefined;
      if (lookup?.isExact && this.#filters.length === 1)
        return this.#size(indexes, lookup, Number.MAX_SAFE_INTEGER);
      for (let most = sliceSize; !lookup; most *= 4)
        lookup = await this.#narrowest(indexes, this.#lookups, most);
      batches = this.#walk(indexes, lookup);
    }
    let count = 0;
    for await (const rows of batches) count += this.#passing(rows).length;
    return count;
  }

  /** Rows in an order, among them all that pass, and the lookup that has narrowed them, if one could. */
  #inOrder(
    indexes: Indexes | undefined,
    order: Order,
    size: number,
  ): { batches: AsyncGenerator<Row[], void>; lookup?: Filter | undefined } {
    if (indexes && order.field !== undefined) {
      const lookup = this.#lookups.find(({ field }) => field === order.field);
      return { batches: this.#walk(indexes, { ...order, spans: lookup?.spans }, size), lookup };
    }
    const after = order.after as string | undefined;
    // The records that have one sort key stand in the order of their own keys.
    const lookup = this.#lookups.find(
      ({ spans: [span, another] }) => span && !another && span.from === span.to,
    );
    const sortKey = lookup?.spans[0]?.from;
    if (!indexes || !lookup || !sortKey)
      return { batches: this.#scan(indexes ? {} : this.#equalities, after, size) };
    return {
      batches: this.#walk(
        indexes,
        { ...lookup, after: after === undefined ? undefined : [...sortKey, after] },
        size,
      ),
      lookup,
    };
  }

  async #complete(): Promise<Indexes | undefined> {
    return (await this.#indexes?.isComplete(this.#scope)) ? this.#indexes : undefined;
  }

  /** The lookup with the fewest records, if one has fewer than `most`. */
  async #narrowest(indexes: Indexes, lookups: readonly Filter[], most: number): Promise<Filter | undefined> {
    let best: Filter | undefined;
    for (const lookup of lookups) {
      const size = await this.#size(indexes, lookup, most);
      if (size < most) [best, most] = [lookup, size];
    }
    return best;
  }

  /** Counts a lookup's records, no further than `most`. */
  async #size(indexes: Indexes, { field, spans }: Filter, most: number): Promise<number> {
    let size = 0;
    for (const [index, span] of spans.entries()) {
      if (size === most) break;
      if (index > 0) await this.#scope.pause?.();
      size += await indexes.count(this.#scope, { field, span }, most - size);
    }
    return size;
  }

  /** The rows of some spans of an index, or of all of it. */
  async *#walk(
    indexes: Indexes,
    {
      field,
      spans,
      after: start,
      isDescending,
    }: IndexRange & { readonly spans?: Filter["spans"] | undefined },
    size = sliceSize,
  ): AsyncGenerator<Row[], void> {
    const step = isDescending ? -1 : 1;
    for (const span of (isDescending ? spans?.toReversed() : spans) ?? [undefined]) {
      const [near, far] = isDescending ? [span?.to, span?.from] : [span?.from, span?.to];
      if (start && far && step * bySortKey(start, far) > 0) continue;
      for (
        let after = start && near && step * bySortKey(start, near) < 0 ? undefined : start;
        ;
        size = sliceSize
      ) {
        const rows = await indexes.read(this.#scope, { field, span, after, isDescending }, size);
        yield rows;
        if (rows.length < size && (spans?.length ?? 1) === 1) return;
        await this.#scope.pause?.();
        if (rows.length < size) break;
        after = positionOf(rows.at(-1) as Row, field);
      }
    }
  }

  async *#scan(where: Scan["where"], after?: string, limit = sliceSize): AsyncGenerator<Row[], void> {
    for (; ; limit = sliceSize) {
      const rows = await this.#store.scan(this.#scope, { where, after, limit });
      yield rows;
      if (rows.length < limit) return;
      after = rows.at(-1)?.key;
      await this.#scope.pause?.();
    }
  }

  #passing(rows: Row[]): Row[] {
    return rows.filter(({ json }) => passesAll(json, this.#filters));
  }

  /** The first rows in an order, of rows that come in any. */
  async #sorted(order: Order, limit: number, batches: AsyncIterable<Row[]>): Promise<Row[]> {
    const isByKey = order.field === undefined;
    const placeOf = (row: Row): Position => (isByKey ? [0, 0, "", row.key] : positionOf(row, order.field));
    const step = !isByKey && order.isDescending ? -1 : 1;
    const isBeyond = (at: Position): boolean =>
      order.after === undefined ||
      (isByKey ? byCodePoint(at[3], order.after) : step * byPosition(at, order.after)) > 0;
    let best: { row: Row; at: Position }[] = [];
    for await (const rows of batches) {
      const placed = this.#passing(rows).map((row) => ({ row, at: placeOf(row) }));
      best.push(...placed.filter(({ at }) => isBeyond(at)));
      best = best.sort((a, b) => step * byPosition(a.at, b.at)).slice(0, limit);
    }
    return best.map(({ row }) => row);
  }
}
