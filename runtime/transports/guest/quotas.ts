import { HookError } from "../../contract/hook-error.js";
import { KeyedMutex } from "../../contract/keyed-mutex.js";
import type { BaseContext } from "../../host/api/plugin-types.js";
import type { AtomicKeyValues, DeclaredCollection, Updater } from "../../host/api/state-types.js";
import { type Declared, StorageUsage, usageCollection } from "./storage-usage.js";

/** What one plugin may keep in one tenant. */
export interface Quotas {
  readonly storageBytes: number;
  readonly schedules: number;
  /** The plugin's collections, whose indexes count too. */
  readonly storage?: Declared | undefined;
}

type State = Pick<BaseContext, "kv" | "settings" | "storage" | "cron">;

/** Lines up each plugin's new schedules, so that several at once cannot all take the last place. */
const scheduling = new KeyedMutex();

/** The state of a `ctx`, with each write counted against the quotas before it is made. */
export function limitedState(ctx: BaseContext, quotas: Quotas): State {
  const usage = new StorageUsage(ctx, quotas.storageBytes, quotas.storage);

  function metered(space: string, values: Omit<AtomicKeyValues, "list">) {
    const isSetting = space === "settings";
    return {
      set: async (key: string, value: unknown): Promise<void> => {
        // A setting that cannot be read any more is mended by setting it. And one that was never set reads as its default.
        await usage.reserve(space, key, isSetting ? undefined : await values.get(key), value);
        await values.set(key, value);
      },
      update: <Value>(key: string, updater: Updater<Value>): Promise<Value> =>
        values.update<Value>(key, async (current) => {
          const next = await updater(current);
          await usage.reserve(space, key, isSetting ? undefined : current, next);
          return next;
        }),
      delete: async (key: string): Promise<boolean> => {
        await usage.release(space, key, () =>
          isSetting ? values.get(key).catch(() => null) : values.get(key),
        );
        return values.delete(key);
      },
    };
  }

  function collection<Value>(name: string): DeclaredCollection<Value> {
    if (name === usageCollection) throw new TypeError(`The collection ${name} is the host's.`);
    const records = ctx.storage.collection<Value>(name) as DeclaredCollection<Value>;
    const values = { ...records, set: (id: string, value: Value) => records.put(id, value) };
    const { set, ...writes } = metered(`storage:${name}`, values as unknown as AtomicKeyValues);
    const deleteMany: typeof records.deleteMany = async (query) => {
      const count = await records.deleteMany(query);
      if (count > 0) await usage.releaseAny();
      return count;
    };
    return { ...records, ...writes, put: set, deleteMany };
  }

  const schedule = (name: string, options: { readonly data?: unknown }): Promise<void> =>
    scheduling.run(`${ctx.tenant.id}\0${ctx.plugin.id}`, async () => {
      const all = await ctx.cron.list();
      const current = all.find((each) => each.name === name);
      if (!current && all.length >= quotas.schedules) {
        const fault = `may have at most ${quotas.schedules} schedules in a tenant (the limit schedules)`;
        throw new HookError("LimitExceeded", `${ctx.plugin.id} ${fault}.`);
      }
      await usage.reserve("cron", name, current?.data, options.data);
      await ctx.cron.schedule(name, options as never);
    });

  async function cancel(name: string): Promise<boolean> {
    await usage.release(
      "cron",
      name,
      async () => (await ctx.cron.list()).find((each) => each.name === name)?.data,
    );
    return ctx.cron.cancel(name);
  }

  return {
    kv: { ...ctx.kv, ...metered("kv", ctx.kv) },
    settings: { ...ctx.settings, ...metered("settings", ctx.settings) },
    storage: { collection },
    cron: { schedule, cancel, list: () => ctx.cron.list() },
  };
}
