import type { IndexedScope, Indexes, IndexRange, Position } from "../contract/storage/indexes.js";
import type { Row, Scan, StateMethods } from "../contract/storage/store.js";
import { meets } from "./conditions.js";
import { byPosition, hasOwnSortKey, positionOf, sortKeyOf } from "./ordering.js";

export type Where = NonNullable<Scan["where"]>;

/** The order of a query, and where its page begins. Without a field, records come by key. */
export type Order =
  { readonly field?: undefined; readonly after: string | undefined } | Omit<IndexRange, "only">;

/** The most rows that are read at once, and the most that are sorted where an index could give their order. */
const batchSize = 1000;

/** Answers the queries of one collection: from its indexes while they are complete, and else by reading through it. */
export class Queries {
  readonly #store: StateMethods;
  readonly #indexes: Indexes | undefined;
  readonly #scope: IndexedScope;
  readonly #where: Where;

  constructor(store: StateMethods, indexes: Indexes | undefined, scope: IndexedScope, where: Where) {
    this.#store = store;
    this.#indexes = indexes;
    this.#scope = scope;
    this.#where = where;
  }

  async find(order: Order, limit: number): Promise<Row[]> {
    const lookups = this.#lookups();
    const indexes = lookups.length > 0 || order.field !== undefined ? await this.#complete() : undefined;
    if (order.field === undefined) {
      const { after } = order;
      if (!indexes) return this.#store.scan(this.#scope, { where: this.#where, after, limit });
      const lookup = await this.#narrowest(indexes, lookups);
      const from = after === undefined ? undefined : ([...lookup.only, after] as const);
      return first(limit, this.#walk(indexes, { ...lookup, after: from }, limit));
    }
    if (!indexes) return sorted(order, limit, this.#scan());
    const lookup = lookups.length > 0 ? await this.#narrowest(indexes, lookups) : undefined;
    if (lookup && (await indexes.count(this.#scope, lookup, batchSize)) < batchSize)
      return sorted(order, limit, this.#walk(indexes, lookup));
    const only = lookups.find(({ field }) => field === order.field)?.only;
    return first(limit, this.#walk(indexes, { ...order, only }, limit));
  }

  async count(): Promise<number> {
    const values = Object.values(this.#where);
    if (values.length === 0 && this.#indexes) return this.#indexes.size(this.#scope);
    const lookups = this.#lookups();
    const indexes = lookups.length > 0 ? await this.#complete() : undefined;
    let batches = this.#scan();
    if (indexes) {
      const lookup = await this.#narrowest(indexes, lookups);
      if (values.length === 1 && hasOwnSortKey(values[0]))
        return indexes.count(this.#scope, lookup, Number.MAX_SAFE_INTEGER);
      batches = this.#walk(indexes, lookup);
    }
    let count = 0;
    for await (const rows of batches) count += rows.length;
    return count;
  }

  /** The conditions that an index can answer. */
  #lookups(): Lookup[] {
    const indexed = Object.entries(this.#where).filter(([field]) => this.#scope.indexes?.includes(field));
    return indexed.map(([field, value]) => ({ field, only: sortKeyOf(value) }));
  }

  async #complete(): Promise<Indexes | undefined> {
    return (await this.#indexes?.isComplete(this.#scope)) ? this.#indexes : undefined;
  }

  async #narrowest(indexes: Indexes, lookups: readonly Lookup[]): Promise<Lookup> {
    let [best, fewest] = [lookups[0] as Lookup, batchSize];
    for (const lookup of lookups.length > 1 ? lookups : []) {
      const count = await indexes.count(this.#scope, lookup, fewest);
      if (count < fewest) [best, fewest] = [lookup, count];
    }
    return best;
  }

  /** The matching rows of a range. Different values may share a sort key, so each row is checked. */
  async *#walk(indexes: Indexes, range: IndexRange, size = batchSize): AsyncGenerator<Row[]> {
    const conditions = Object.entries(this.#where);
    for (let { after } = range; ; size = batchSize) {
      const rows = await indexes.read(this.#scope, { ...range, after }, size);
      yield rows.filter(({ json }) => meets(json, conditions));
      if (rows.length < size) return;
      after = positionOf(rows.at(-1) as Row, range.field);
      await this.#scope.pause?.();
    }
  }

  async *#scan(): AsyncGenerator<Row[]> {
    for (let after: string | undefined; ;) {
      const rows = await this.#store.scan(this.#scope, { where: this.#where, after, limit: batchSize });
      yield rows;
      if (rows.length < batchSize) return;
      after = rows.at(-1)?.key;
      await this.#scope.pause?.();
    }
  }
}

type Lookup = { readonly field: string; readonly only: NonNullable<IndexRange["only"]> };

async function first(limit: number, batches: AsyncIterable<Row[]>): Promise<Row[]> {
  const found: Row[] = [];
  for await (const rows of batches) if (found.push(...rows) >= limit) break;
  return found.slice(0, limit);
}

/** The first rows in an order, of rows that come in any. */
async function sorted(
  { field, after, isDescending }: IndexRange,
  limit: number,
  batches: AsyncIterable<Row[]>,
): Promise<Row[]> {
  const compare = (a: Position, b: Position): number => (isDescending ? byPosition(b, a) : byPosition(a, b));
  let best: { row: Row; at: Position }[] = [];
  for await (const rows of batches) {
    const placed = rows.map((row) => ({ row, at: positionOf(row, field) }));
    best.push(...placed.filter(({ at }) => !after || compare(at, after) > 0));
    best = best.sort((a, b) => compare(a.at, b.at)).slice(0, limit);
  }
  return best.map(({ row }) => row);
}
