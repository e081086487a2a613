import type { Row, Scan } from "../contract/store.js";
import { meets } from "./conditions.js";
import { byCodePoint } from "./ordering.js";
import { SortedSet } from "./sorted-set.js";

/** One scope of the memory store. */
export class MemoryEntries {
  readonly #values = new Map<string, string>();
  readonly #keys = new SortedSet(byCodePoint);

  get(key: string): string | undefined {
    return this.#values.get(key);
  }

  set(key: string, json: string): void {
    if (!this.#values.has(key)) this.#keys.add(key);
    this.#values.set(key, json);
  }

  delete(key: string): boolean {
    if (this.#values.has(key)) this.#keys.delete(key);
    return this.#values.delete(key);
  }

  scan({ prefix = "", after, limit, where = {} }: Scan): Row[] {
    const conditions = Object.entries(where);
    const isReached = (key: string): boolean =>
      byCodePoint(key, prefix) >= 0 && (after === undefined || byCodePoint(key, after) > 0);
    const found: Row[] = [];
    for (const key of this.#keys.from(isReached)) {
      if (found.length === limit || !key.startsWith(prefix)) break;
      const json = this.get(key) as string;
      if (meets(json, conditions)) found.push({ key, json });
    }
    return found;
  }
}
