import { HookError } from "../../contract/hook-error.js";
import type { BaseContext } from "../../host/api/plugin-types.js";
import type { AtomicCollection } from "../../host/api/state-types.js";

/** Where a plugin's usage is recorded: among its own data, so that `deleteData` and a rollback take it along. */
export const usageCollection = "hookspec:usage";

interface Usage {
  /** What the last count found. */
  readonly counted: number;
  /** How much has been added since. Nothing is ever taken off, so racing deletes cannot free the same bytes twice. */
  readonly added: number;
  /** Where the plugin has written: `kv`, `settings`, `cron`, or `storage:` and a collection's name. */
  readonly spaces: readonly string[];
}

/** What a store spends on an entry beside its key and value, roughly. It keeps tiny entries from being free. */
const entryBytes = 64;
const maxCollections = 100;
/** The share of the limit that may be added between two counts, so that a full store is not read on every write. */
const slack = 0.1;
const pageSize = 200;

const encoder = new TextEncoder();

/** What an entry counts for. */
export function sizeOf(key: string, value: unknown): number {
  return value === undefined ? 0 : entryBytes + encoder.encode(key + JSON.stringify(value)).length;
}

/** How much one plugin has stored in one tenant, across all nodes. */
export class StorageUsage {
  readonly #ctx: BaseContext;
  readonly #limit: number;
  /** The refusal, once there has been one: the run's other writes need not count again. */
  #refusal: HookError | undefined;

  constructor(ctx: BaseContext, limit: number) {
    this.#ctx = ctx;
    this.#limit = limit;
  }

  /** Records that a space is about to grow. Throws `LimitExceeded` if there is no room. */
  async reserve(space: string, bytes: number): Promise<void> {
    if (bytes <= 0) return;
    const records: AtomicCollection<Usage> = this.#ctx.storage.collection(usageCollection);
    await records.update("usage", async (usage = { counted: 0, added: 0, spaces: [] }) => {
      if (this.#refusal) throw this.#refusal;
      const { counted, added } = usage;
      const isKnown = usage.spaces.includes(space);
      const spaces = isKnown ? usage.spaces : [...usage.spaces, space];
      if (spaces.filter((each) => each.startsWith("storage:")).length > maxCollections)
        this.#refuse(`may use at most ${maxCollections} collections in a tenant`);
      const room = Math.max(this.#limit - counted, counted < this.#limit ? this.#limit * slack : 0);
      if (added + bytes <= room) return { counted, added: added + bytes, spaces };
      const found = await this.#count(spaces);
      if (found + bytes > this.#limit)
        this.#refuse(`may store at most ${this.#limit} bytes in a tenant (the limit storageBytes)`);
      return { counted: found + bytes, added: 0, spaces };
    });
  }

  #refuse(fault: string): never {
    throw (this.#refusal = new HookError("LimitExceeded", `${this.#ctx.plugin.id} ${fault}.`));
  }

  async #count(spaces: readonly string[]): Promise<number> {
    let bytes = 0;
    for (const space of spaces) {
      let cursor: string | undefined;
      do {
        const page = await this.#page(space, { limit: pageSize, cursor });
        for (const { key, id, name, value, data } of page.items)
          bytes += sizeOf(key ?? id ?? name ?? "", value ?? data ?? null);
        ({ cursor } = page);
      } while (cursor !== undefined);
    }
    return bytes;
  }

  async #page(space: string, paging: { limit: number; cursor: string | undefined }): Promise<EntryPage> {
    const ctx = this.#ctx;
    if (space === "kv") return ctx.kv.page(paging);
    if (space === "settings") return { items: await ctx.settings.list() };
    if (space === "cron") return { items: await ctx.cron.list() };
    return ctx.storage.collection(space.slice("storage:".length)).query(paging);
  }
}

interface EntryPage {
  readonly items: readonly { key?: string; id?: string; name?: string; value?: unknown; data?: unknown }[];
  readonly cursor?: string;
}
