import type { Change, Queue, Selection } from "../../contract/queue.js";
import type { Finished } from "./job.js";
import type { Settings } from "./settings.js";

export const historyShelves = ["succeeded", "failed"] as const;
export type HistoryShelf = (typeof historyShelves)[number];

const trimDelay = 100;

/** Puts a run into the history. */
export function recorded(shelf: HistoryShelf, finished: Finished): Change {
  const { tenant, plugin, run } = finished;
  const stored = { revision: crypto.randomUUID(), json: JSON.stringify(finished), alarm: undefined };
  return { before: undefined, after: { tenant: tenant.id, shelf, id: run.id, plugin, ...stored } };
}

/** The finished runs. A busy tenant's are trimmed ten times a second, not after each run. */
export class History {
  readonly #queue: Queue;
  readonly #settings: Settings;
  readonly #onError: (error: unknown) => void;
  readonly #grown = { succeeded: new Set<string>(), failed: new Set<string>() };
  #timer: ReturnType<typeof setTimeout> | undefined;
  #trimming = Promise.resolve();

  constructor(queue: Queue, settings: Settings, onError: (error: unknown) => void) {
    this.#queue = queue;
    this.#settings = settings;
    this.#onError = onError;
  }

  /** How many runs a tenant keeps. */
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
  trimSoon(tenant: string, shelf: HistoryShelf): void {
    this.#grown[shelf].add(tenant);
    this.#timer ??= setTimeout(() => void this.flush(), trimDelay);
  }

  /** Trims now all that is to be trimmed. */
  flush(): Promise<void> {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    return (this.#trimming = this.#trimming.then(() => this.#trimAll()).catch(this.#onError));
  }

  async #trimAll(): Promise<void> {
    for (const shelf of historyShelves) {
      for (const tenant of Array.from(this.#grown[shelf])) await this.#trim(tenant, shelf);
    }
  }

  #trim(tenant: string, shelf: HistoryShelf): Promise<void> {
    this.#grown[shelf].delete(tenant);
    return this.#queue.trim(tenant, shelf, this.limitOf(shelf));
  }
}
