import { HookError } from "../../contract/hook-error.js";
import { type CollectionDeclaration, indexedFields } from "../../contract/storage/indexes.js";
import type { BaseContext } from "../../host/api/plugin-types.js";
import type { AtomicCollection } from "../../host/api/state-types.js";
import { isFields } from "../../validation/fields.js";
import { paced } from "./paced-reads.js";

/** Where a plugin's usage is recorded: among its own data, so that `deleteData` and a rollback take it along. */
export const usageCollection = "hookspec:usage";

interface Usage {
  /** What the last count found. */
  readonly counted: number;
  /** How much has been added since. Nothing is ever taken off, so racing deletes cannot free the same bytes twice. */
  readonly added: number;
  /** Where the plugin has written: `kv`, `settings`, `cron`, or `storage:` and a collection's name. */
  readonly spaces: readonly string[];
  /** By space, each field that has had an index. A database keeps one up after the plugin has stopped declaring it. */
  readonly indexes?: Readonly<Record<string, readonly string[]>> | undefined;
  /** Set by a count that ended in a refusal: what it found, less what has been freed since, and when. */
  readonly full?: { readonly bytes: number; readonly at: number } | undefined;
}

/** The collections that a plugin declares. */
export type Declared = Readonly<Record<string, CollectionDeclaration>>;

/** What a store spends on an entry beside its key and value, roughly. It keeps tiny entries from being free. */
const entryBytes = 64;
const maxCollections = 100;
/** The share of the limit that may be added between two counts, so that a full store is not read on every write. */
const slack = 0.1;
const pageSize = 200;
/** What one index spends on a record beside its id, its tenant and the field's value, roughly. */
const indexEntryBytes = 32;
/** An index holds this much of a text. */
const indexedCharacters = 256;
/** How long a refusal spares others the count. Room that is freed outside the plugin's own runs goes unseen until then. */
const fullMs = 10_000;

const encoder = new TextEncoder();
const bytesOf = (text: string): number => encoder.encode(text).length;

/** How much one plugin has stored in one tenant, across all nodes. */
export class StorageUsage {
  readonly #ctx: BaseContext;
  readonly #limit: number;
  readonly #declared: Declared;
  /** The refusal, once there has been one: the run's other writes need not count again. */
  #refusal: HookError | undefined;

  constructor(ctx: BaseContext, limit: number, declared: Declared = {}) {
    this.#ctx = ctx;
    this.#limit = limit;
    this.#declared = declared;
  }

  /** Records that an entry is about to change. `undefined` is no entry. Throws `LimitExceeded` if there is no room. */
  async reserve(space: string, key: string, current: unknown, next: unknown): Promise<void> {
    const growth = (fields: readonly string[]): number =>
      this.#sizeOf(key, next, fields) - this.#sizeOf(key, current, fields);
    const bytes = growth(this.#indexesOf(space));
    if (bytes < 0) await this.#free(async (usage) => -growth(this.#indexesOf(space, usage)));
    if (bytes <= 0) return;

    let fits = true;
    await this.#records.update("usage", async (usage = { counted: 0, added: 0, spaces: [] }) => {
      const grown = await this.#grown(usage, space, growth(this.#indexesOf(space, usage)));
      ({ fits } = grown);
      return grown.usage;
    });
    if (!fits) this.#refuseBytes();
  }

  /** Records that an entry is about to be deleted. `read` gives its value. */
  release(space: string, key: string, read: () => Promise<unknown>): Promise<void> {
    return this.#free(async (usage) => this.#sizeOf(key, await read(), this.#indexesOf(space, usage)));
  }

  /** Records that entries of unknown size have been deleted. */
  releaseAny(): Promise<void> {
    return this.#free(async ({ full }) => full?.bytes ?? 0);
  }

  /** Has the next refused write count again if it may now fit. This costs one read, unless the plugin is at its limit. */
  async #free(bytesIn: (usage: Usage) => Promise<number>): Promise<void> {
    const known = await this.#records.get("usage");
    const freed = known && isRecent(known.full) ? await bytesIn(known) : 0;
    if (freed <= 0) return;
    await this.#records.update("usage", (usage = known as Usage) => ({
      ...usage,
      full: usage.full && { ...usage.full, bytes: usage.full.bytes - freed },
    }));
  }

  get #records(): AtomicCollection<Usage> {
    return this.#ctx.storage.collection(usageCollection);
  }

  /** The record after a write, or after the count that refuses it. It throws for a refusal that leaves nothing to note. */
  async #grown(usage: Usage, space: string, bytes: number): Promise<{ usage: Usage; fits: boolean }> {
    if (this.#refusal) throw this.#refusal;
    const { counted, added, full } = usage;
    const spaces = usage.spaces.includes(space) ? usage.spaces : [...usage.spaces, space];
    if (spaces.filter((each) => each.startsWith("storage:")).length > maxCollections)
      this.#refuse(`may use at most ${maxCollections} collections in a tenant`);
    const fields = this.#indexesOf(space, usage);
    const hasNewIndex = fields.length > (usage.indexes?.[space]?.length ?? 0);
    const next = { ...usage, spaces, ...(hasNewIndex && { indexes: { ...usage.indexes, [space]: fields } }) };

    const room = Math.max(this.#limit - counted, counted < this.#limit ? this.#limit * slack : 0);
    // A new index makes the records that are there already count for more.
    const isOutdated = hasNewIndex && spaces === usage.spaces;
    if (added + bytes <= room && !isOutdated) return { usage: { ...next, added: added + bytes }, fits: true };
    if (isRecent(full) && full.bytes + bytes > this.#limit) this.#refuseBytes();

    const found = await this.#count(next);
    if (found + bytes <= this.#limit)
      return { usage: { ...next, counted: found + bytes, added: 0, full: undefined }, fits: true };
    // With `added` at the limit, no write passes on the strength of the earlier count.
    const refused = { added: isOutdated ? this.#limit : added, full: { bytes: found, at: Date.now() } };
    return { usage: { ...next, spaces: usage.spaces, ...refused }, fits: false };
  }

  /** What an entry counts for: its own size, or what its indexes take if that is more. */
  #sizeOf(key: string, value: unknown, fields: readonly string[]): number {
    if (value === undefined) return 0;
    let indexBytes = fields.length && fields.length * (indexEntryBytes + bytesOf(key + this.#ctx.tenant.id));
    for (const field of fields) {
      const indexed = isFields(value) && value[field];
      if (typeof indexed === "string") indexBytes += bytesOf(indexed.slice(0, indexedCharacters));
    }
    return Math.max(entryBytes + bytesOf(key + JSON.stringify(value)), indexBytes);
  }

  #indexesOf(space: string, usage?: Usage): string[] {
    const declared = space.startsWith("storage:")
      ? indexedFields(this.#declared[space.slice("storage:".length)])
      : [];
    return [...new Set([...(usage?.indexes?.[space] ?? []), ...declared])];
  }

  #refuseBytes(): never {
    this.#refuse(`may store at most ${this.#limit} bytes in a tenant (the limit storageBytes)`);
  }

  #refuse(fault: string): never {
    throw (this.#refusal = new HookError("LimitExceeded", `${this.#ctx.plugin.id} ${fault}.`));
  }

  /** It goes on if the run ends, so that the next run need not begin again. */
  #count(usage: Usage): Promise<number> {
    return paced(this.#ctx, undefined, async (pause) => {
      let bytes = 0;
      for (const space of usage.spaces) {
        const fields = this.#indexesOf(space, usage);
        let cursor: string | undefined;
        do {
          const page = await this.#page(space, { limit: pageSize, cursor });
          for (const { key, id, name, value, data } of page.items)
            bytes += this.#sizeOf(key ?? id ?? name ?? "", value ?? data ?? null, fields);
          ({ cursor } = page);
          await pause();
        } while (cursor !== undefined);
      }
      return bytes;
    });
  }

  async #page(space: string, paging: { limit: number; cursor: string | undefined }): Promise<EntryPage> {
    const ctx = this.#ctx;
    if (space === "kv") return ctx.kv.page(paging);
    if (space === "settings") return { items: await ctx.settings.list() };
    if (space === "cron") return { items: await ctx.cron.list() };
    return ctx.storage.collection(space.slice("storage:".length)).query(paging);
  }
}

const isRecent = (full: Usage["full"]): full is NonNullable<Usage["full"]> =>
  full !== undefined && Math.abs(Date.now() - full.at) < fullMs;

interface EntryPage {
  readonly items: readonly { key?: string; id?: string; name?: string; value?: unknown; data?: unknown }[];
  readonly cursor?: string;
}
