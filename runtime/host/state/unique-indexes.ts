// Loaded when a collection that has a unique index is first written.
import { HookError } from "../../contract/hook-error.js";
import type { IndexedScope } from "../../contract/storage/indexes.js";
import type { Scope } from "../../contract/storage/store.js";
import type { Where } from "../../stores/filters.js";
import { isFields } from "../../validation/fields.js";
import type { StateStore } from "./state-store.js";

/** The fields of each unique index of a collection. */
export type UniqueIndexes = readonly (string | readonly string[])[];

/** After this, the lock of a node that has died passes to another. */
const leaseMs = 15_000;
const longestPause = 50;

/**
 * As `compareAndSet`, but it throws `InvalidParams` if another record has the same values in a unique index. A write that
 * changes such values looks for them and writes under the collection's lock.
 */
export async function setIfUnique(
  store: StateStore,
  scope: IndexedScope,
  unique: UniqueIndexes,
  key: string,
  expected: string | undefined,
  json: string,
): Promise<boolean> {
  const [before, after] = [expected ?? "null", json].map((text): unknown => JSON.parse(text));
  const changed = unique.flatMap((index) => {
    const values = valuesIn(after, index);
    return values && JSON.stringify(values) !== JSON.stringify(valuesIn(before, index)) ? [values] : [];
  });
  const write = (): Promise<boolean> => store.compareAndSet(scope, key, expected, json);
  if (changed.length === 0) return write();

  return locked(store, scope, async () => {
    for (const values of changed) {
      const other = (await store.find(scope, values, { after: undefined }, 2)).find((row) => row.key !== key);
      if (!other) continue;
      const [name, holder] = [Object.keys(values).join(", "), JSON.stringify(other.key)];
      throw new HookError(
        "InvalidParams",
        `In ${scope.space}, the unique index on ${name} has this value already, in the record ${holder}.`,
      );
    }
    return write();
  });
}

/** A record's values in an index. It has none unless each is a string, a number or a boolean. */
function valuesIn(record: unknown, index: UniqueIndexes[number]): Where | undefined {
  const entries = [index]
    .flat()
    .map((field) => [field, isFields(record) && Object.hasOwn(record, field) ? record[field] : null]);
  return entries.some(([, value]) => typeof value === "object")
    ? undefined
    : (Object.fromEntries(entries) as Where);
}

/**
 * The lock is an entry of the plugin's own, and no lock of the store, so that it joins an application's transaction.
 * Others then wait for the commit, and a transaction that reads an old snapshot fails on it.
 */
function locked<Result>(
  store: StateStore,
  { tenant, plugin, space }: Scope,
  work: () => Promise<Result>,
): Promise<Result> {
  const locks = { tenant, plugin, space: "locks" };
  return store.updates.run([tenant, plugin, space].join("\0"), async () => {
    let held: string | undefined;
    for (let wait = 2; !held; wait = Math.min(2 * wait, longestPause)) {
      const current = await store.get(locks, space);
      const [until] = JSON.parse(current ?? "[0]") as [number];
      const own = JSON.stringify([Date.now() + leaseMs, crypto.randomUUID()]);
      if (until <= Date.now() && (await store.compareAndSet(locks, space, current, own))) held = own;
      else await new Promise((resolve) => setTimeout(resolve, wait * Math.random()));
    }
    try {
      return await work();
    } finally {
      // One that cannot be released expires.
      await store.compareAndSet(locks, space, held, "[0]").catch(() => {});
    }
  });
}
