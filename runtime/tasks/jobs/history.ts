import type { Change, Queue, Selection } from "../../contract/storage/queue.js";
import type { Finished, Owned } from "./job.js";
import type { Settings } from "./settings.js";

export const historyShelves = ["succeeded", "failed"] as const;
export type HistoryShelf = (typeof historyShelves)[number];

const passMs = 100;
const tenantsPerPass = 5;
const erasedAtOnce = 100;

/** Puts a run into the history. */
export function recorded(shelf: HistoryShelf, finished: Finished): Change {
  const { tenant, plugin, run } = finished;
  const stored = { revision: crypto.randomUUID(), json: JSON.stringify(finished), alarm: undefined };
  return { before: undefined, after: { tenant: tenant.id, shelf, id: run.id, plugin, ...stored } };
}

/** The finished runs. They are trimmed at a steady pace and before they are listed, not after each run. */
export class History {
  readonly #queue: Queue;
  readonly #settings: Settings;
  readonly #onError: (error: unknown) => void;
  /** By tenant, the plugins that have had a run recorded since the last trim. */
  readonly #grown = { succeeded: new Map<string, Set<string>>(), failed: new Map<string, Set<string>>() };
  #timer: ReturnType<typeof setTimeout> | undefined;
  #trimming = Promise.resolve();

  constructor(queue: Queue, settings: Settings, onError: (error: unknown) => void) {
    this.#queue = queue;
    this.#settings = settings;
    this.#onError = onError;
  }

  /** How many runs each plugin keeps in a tenant. */
  limitOf(shelf: HistoryShelf): number {
    return shelf === "failed" ? this.#settings.keepFailed : this.#settings.keepSucceeded;
  }

  /** The newest first. */
  async list(tenant: string, shelf: HistoryShelf, selection?: Selection): Promise<Finished[]> {
    if (this.#grown[shelf].has(tenant)) await this.#trim(tenant, shelf);
    const entries = await this.#queue.list(tenant, shelf, selection);
    return entries.map(({ json }) => JSON.parse(json) as Finished);
  }

  /** Notes that a run has been recorded. */
  trimSoon({ tenant, plugin }: Owned, shelf: HistoryShelf): void {
    const grown = this.#grown[shelf];
    grown.set(tenant.id, (grown.get(tenant.id) ?? new Set<string>()).add(plugin));
    this.#schedule();
  }

  /** Removes all of a plugin's runs. It does not use `trim`, which in a user's queue may ignore the plugin. */
  async erase(tenant: string, plugin: string): Promise<void> {
    for (const shelf of historyShelves) {
      for (;;) {
        const entries = await this.#queue.list(tenant, shelf, { plugin, limit: erasedAtOnce });
        if (entries.length === 0) break;
        await this.#queue.commit(entries.map((before) => ({ before, after: undefined })));
      }
    }
  }

  /** Trims now all that is still to be trimmed. */
  async flush(): Promise<void> {
    await this.#trimming;
    clearTimeout(this.#timer);
    this.#timer = undefined;
    await this.#trimOldest(Infinity);
  }

  #schedule(): void {
    if (this.#timer !== undefined || historyShelves.every((shelf) => this.#grown[shelf].size === 0)) return;
    this.#timer = setTimeout(() => {
      this.#trimming = this.#trimOldest(tenantsPerPass).then(() => {
        this.#timer = undefined;
        this.#schedule();
      });
    }, passMs);
  }

  async #trimOldest(count: number): Promise<void> {
    try {
      for (const shelf of historyShelves) {
        for (const tenant of [...this.#grown[shelf].keys()].slice(0, count)) await this.#trim(tenant, shelf);
      }
    } catch (error) {
      this.#onError(error);
    }
  }

  async #trim(tenant: string, shelf: HistoryShelf): Promise<void> {
    const plugins = [...(this.#grown[shelf].get(tenant) ?? [])];
    this.#grown[shelf].delete(tenant);
    await Promise.all(plugins.map((plugin) => this.#queue.trim(tenant, shelf, this.limitOf(shelf), plugin)));
  }
}
