import { type IndexRange, type Pause, type Position, sliceSize } from "../contract/storage/indexes.js";
import type { Row, Scan } from "../contract/storage/store.js";
import { meets } from "./conditions.js";
import { byCodePoint, byPosition, bySortKey, positionOf } from "./ordering.js";
import { SortedSet } from "./sorted-set.js";

/** One scope of the memory store. */
export class MemoryEntries {
  readonly #rows = new Map<string, Row>();
  readonly #inOrder = new SortedSet<Row>((a, b) => byCodePoint(a.key, b.key));
  /** By field. */
  readonly #indexes = new Map<string, SortedSet<Position>>();

  get size(): number {
    return this.#rows.size;
  }

  get(key: string): string | undefined {
    return this.#rows.get(key)?.json;
  }

  set(key: string, json: string): void {
    const row = { key, json };
    this.delete(key);
    this.#rows.set(key, row);
    this.#inOrder.add(row);
    for (const [field, index] of this.#indexes) index.add(positionOf(row, field));
  }

  delete(key: string): boolean {
    const row = this.#rows.get(key);
    if (!row) return false;
    this.#inOrder.delete(row);
    for (const [field, index] of this.#indexes) index.delete(positionOf(row, field));
    return this.#rows.delete(key);
  }

  /** A field's index, which is built when it is first asked for. */
  indexOn(field: string): SortedSet<Position> {
    let index = this.#indexes.get(field);
    if (!index) {
      this.#indexes.set(field, (index = new SortedSet(byPosition)));
      for (const row of this.#rows.values()) index.add(positionOf(row, field));
    }
    return index;
  }

  read({ field, span, after, isDescending }: IndexRange, limit: number): Row[] {
    const [step, near, far] = isDescending
      ? ([-1, span?.to, span?.from] as const)
      : ([1, span?.from, span?.to] as const);
    const isBeforeStart = (at: Position): boolean =>
      after ? step * byPosition(at, after) <= 0 : near !== undefined && step * bySortKey(at, near) < 0;
    const found: Row[] = [];
    for (const at of this.indexOn(field).from((each) => isBeforeStart(each) === step < 0, step)) {
      if (found.length === limit || (far && step * bySortKey(at, far) > 0)) break;
      found.push(this.#rows.get(at[3]) as Row);
    }
    return found;
  }

  async scan({ prefix = "", after, limit, where = {} }: Scan, pause?: Pause): Promise<Row[]> {
    const conditions = Object.entries(where);
    const isReached = ({ key }: Row): boolean =>
      byCodePoint(key, prefix) >= 0 && (after === undefined || byCodePoint(key, after) > 0);
    const found: Row[] = [];
    // The set may change during a pause, so each slice finds its start anew.
    for (let left = sliceSize; ; left = sliceSize) {
      for (const { key, json } of this.#inOrder.from(isReached)) {
        if (found.length === limit || !key.startsWith(prefix)) return found;
        if (meets(json, conditions)) found.push({ key, json });
        after = key;
        if (pause && --left === 0) break;
      }
      if (left > 0) return found;
      await pause?.();
    }
  }
}
