import { HookError } from "../../contract/hook-error.js";
import { KeyedMutex } from "../../contract/keyed-mutex.js";
import type { BaseContext } from "../../host/api/plugin-types.js";
import type { AtomicCollection, AtomicKeyValues, Updater } from "../../host/api/state-types.js";
import { sizeOf, StorageUsage, usageCollection } from "./storage-usage.js";

/** What one plugin may keep in one tenant. */
export interface Quotas {
  readonly storageBytes: number;
  readonly schedules: number;
}

type State = Pick<BaseContext, "kv" | "settings" | "storage" | "cron">;

/** Lines up each plugin's new schedules, so that several at once cannot all take the last place. */
const scheduling = new KeyedMutex();

/** The state of a `ctx`, with each write counted against the quotas before it is made. */
export function limitedState(ctx: BaseContext, quotas: Quotas): State {
  const usage = new StorageUsage(ctx, quotas.storageBytes);

  function metered(space: string, values: Pick<AtomicKeyValues, "get" | "set" | "update">) {
    const reserve = (key: string, current: unknown, next: unknown): Promise<void> =>
      usage.reserve(space, sizeOf(key, next) - sizeOf(key, current));
    return {
      async set(key: string, value: unknown): Promise<void> {
        // A setting that cannot be read any more is mended by setting it. And one that was never set reads as its default.
        await reserve(key, space === "settings" ? undefined : await values.get(key), value);
        await values.set(key, value);
      },
      update: <Value>(key: string, updater: Updater<Value>): Promise<Value> =>
        values.update<Value>(key, async (current) => {
          const next = await updater(current);
          await reserve(key, space === "settings" ? undefined : current, next);
          return next;
        }),
    };
  }

  function collection<Value>(name: string): AtomicCollection<Value> {
    if (name === usageCollection) throw new TypeError(`The collection ${name} is the host's.`);
    const records = ctx.storage.collection<Value>(name);
    const values = { ...records, set: (id: string, value: Value) => records.put(id, value) };
    const writes = metered(`storage:${name}`, values as unknown as AtomicKeyValues);
    return { ...records, put: (id, value) => writes.set(id, value), update: writes.update };
  }

  const schedule = (name: string, options: { readonly data?: unknown }): Promise<void> =>
    scheduling.run(`${ctx.tenant.id}\0${ctx.plugin.id}`, async () => {
      const all = await ctx.cron.list();
      const current = all.find((each) => each.name === name);
      if (!current && all.length >= quotas.schedules) {
        const fault = `may have at most ${quotas.schedules} schedules in a tenant (the limit schedules)`;
        throw new HookError("LimitExceeded", `${ctx.plugin.id} ${fault}.`);
      }
      await usage.reserve("cron", sizeOf(name, options.data) - sizeOf(name, current?.data));
      await ctx.cron.schedule(name, options as never);
    });

  return {
    kv: { ...ctx.kv, ...metered("kv", ctx.kv) },
    settings: { ...ctx.settings, ...metered("settings", ctx.settings) },
    storage: { collection },
    cron: { schedule, cancel: (name) => ctx.cron.cancel(name), list: () => ctx.cron.list() },
  };
}
