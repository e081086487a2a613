import type { Change, Queue, Selection } from "../../contract/storage/queue.js";
import type { Finished, Owned } from "./job.js";
import type { Settings } from "./settings.js";

export const historyCategories = ["succeeded", "failed"] as const;
export type HistoryCategory = (typeof historyCategories)[number];

const passMs = 100;
const tenantsPerPass = 5;
const erasedAtOnce = 100;

/** Puts a run into the history. */
export function recorded(category: HistoryCategory, finished: Finished): Change {
  const { tenant, plugin, run } = finished;
  const stored = { revision: crypto.randomUUID(), json: JSON.stringify(finished), alarm: undefined };
  return { before: undefined, after: { tenant: tenant.id, shelf: category, id: run.id, plugin, ...stored } };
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
  limitOf(category: HistoryCategory): number {
    return category === "failed" ? this.#settings.keepFailed : this.#settings.keepSucceeded;
  }

  /** The newest first. */
  async list(tenant: string, category: HistoryCategory, selection?: Selection): Promise<Finished[]> {
    if (this.#grown[category].has(tenant)) await this.#trim(tenant, category);
    const entries = await this.#queue.list(tenant, category, selection);
    return entries.map(({ json }) => JSON.parse(json) as Finished);
  }

  /** Notes that a run has been recorded. */
  trimSoon({ tenant, plugin }: Owned, category: HistoryCategory): void {
    const grown = this.#grown[category];
    grown.set(tenant.id, (grown.get(tenant.id) ?? new Set<string>()).add(plugin));
    this.#schedule();
  }

  /** Removes all of a plugin's runs. It does not use `trim`, which in a user's queue may ignore the plugin. */
  async erase(tenant: string, plugin: string): Promise<void> {
    for (const category of historyCategories) {
      for (;;) {
        const entries = await this.#queue.list(tenant, category, { plugin, limit: erasedAtOnce });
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
    if (this.#timer !== undefined || historyCategories.every((category) => this.#grown[category].size === 0))
      return;
    this.#timer = setTimeout(() => {
      this.#trimming = this.#trimOldest(tenantsPerPass).then(() => {
        this.#timer = undefined;
        this.#schedule();
      });
    }, passMs);
  }

  async #trimOldest(count: number): Promise<void> {
    try {
      for (const category of historyCategories) {
        for (const tenant of [...this.#grown[category].keys()].slice(0, count))
          await this.#trim(tenant, category);
      }
    } catch (error) {
      this.#onError(error);
    }
  }

  async #trim(tenant: string, category: HistoryCategory): Promise<void> {
    const plugins = [...(this.#grown[category].get(tenant) ?? [])];
    this.#grown[category].delete(tenant);
    await Promise.all(
      plugins.map((plugin) => this.#queue.trim(tenant, category, this.limitOf(category), plugin)),
    );
  }
}
