import type { Logger } from "../contract/log.js";
import type { Row, Scope, Store } from "../contract/storage/store.js";
import { hostId } from "../dispatch/hook.js";
import type { LogLine } from "./monitor-types.js";

/** A line as it is stored. Ids sort newest first. */
export interface StoredLine extends LogLine {
  readonly id: string;
}

/** How many lines are kept of one plugin in one tenant. */
export const keptLines = 1000;
/** How many lines go in one entry. */
export const linesPerRow = 100;

export const levels: readonly (keyof Logger)[] = ["debug", "info", "warn", "error"];

const linesIn = ({ json }: Row): StoredLine[] => JSON.parse(json) as StoredLine[];

export const newestFirst = (a: StoredLine, b: StoredLine): number => (a.id < b.id ? -1 : 1);

/**
 * The log of one plugin in one tenant: entries of the plugin `host`, in the space `logs:` and the plugin's id. Each has
 * lines that one node wrote together, under the id of the newest.
 */
export class LogStore {
  readonly #store: Store;
  readonly #scope: Scope;

  constructor(store: Store, tenant: string, plugin: string) {
    this.#store = store;
    this.#scope = { tenant, plugin: hostId, space: `logs:${plugin}` };
  }

  /** Stores at most `linesPerRow` lines, given oldest first. */
  add(lines: readonly StoredLine[]): Promise<void> {
    return this.#store.set(this.#scope, (lines.at(-1) as StoredLine).id, JSON.stringify(lines));
  }

  /** The newest `count` lines that pass a test. */
  async read(count: number, passes: (line: StoredLine) => boolean): Promise<StoredLine[]> {
    let found: StoredLine[] = [];
    for (let limit = 4, after: string | undefined; ; limit *= 4) {
      const rows = await this.#store.scan(this.#scope, { after, limit });
      found = [...found, ...rows.flatMap(linesIn).filter(passes)].sort(newestFirst).slice(0, count);
      after = rows.at(-1)?.key as string;
      // Every line of the entries to come is older than `after`.
      if (rows.length < limit || (found.length === count && (found.at(-1) as StoredLine).id <= after))
        return found;
    }
  }

  /** Deletes the entries that are not needed for the newest `keep` lines. */
  async trim(keep: number): Promise<void> {
    for (const row of await this.#store.scan(this.#scope, {})) {
      if (keep <= 0) await this.#store.delete(this.#scope, row.key);
      keep -= linesIn(row).length;
    }
  }
}
