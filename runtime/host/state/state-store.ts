import { HookError } from "../../contract/hook-error.js";
import type { IndexedScope, WithIndexes } from "../../contract/storage/indexes.js";
import type { Row, Scope, StateMethods, Store } from "../../contract/storage/store.js";
import { KeyedMutex } from "../../contract/keyed-mutex.js";
import { indexesKey } from "../../contract/symbols.js";
import type { Where } from "../../stores/filters.js";
import type { Order, Queries } from "../../stores/queries.js";
import type { HostOptions } from "../api/host-types.js";

/** What `kv`, `settings` and `storage` are built on. */
export interface StateStore extends Required<StateMethods> {
  /** Lines up this host's updates of each key, so that they need not compete. */
  readonly updates: KeyedMutex;
  find(scope: IndexedScope, where: Where, order: Order, limit: number): Promise<Row[]>;
  count(scope: IndexedScope, where: Where): Promise<number>;
  /** Deletes those of one or more records that are still as they were read. Resolves to how many. */
  deleteRows(scope: Scope, rows: readonly Row[]): Promise<number>;
}

let queries: Promise<typeof import("../../stores/queries.js")> | undefined;

/** No tenant's id is empty, so no lifecycle change holds this lock. */
const updateLock = "";

/** A store's state methods, with the host's limit on a value's size, and a stand-in for each that it lacks. */
export function stateOf(store: Store & WithIndexes, { maxValueBytes = Infinity }: HostOptions): StateStore {
  const lock = new KeyedMutex();

  const indexes = store[indexesKey];

  const queriesOf = async (scope: IndexedScope, where: Where): Promise<Queries> =>
    new (await (queries ??= import("../../stores/queries.js"))).Queries(store, indexes, scope, where);

  function checkSize({ space }: Scope, key: string, json: string): void {
    if (json.length * 3 <= maxValueBytes) return;
    const bytes = new TextEncoder().encode(json).length;
    if (bytes <= maxValueBytes) return;
    const fault = `takes ${bytes} bytes as JSON, and the host's maxValueBytes is ${maxValueBytes}`;
    throw new HookError("LimitExceeded", `In ${space}, the value of ${JSON.stringify(key)} ${fault}.`);
  }

  function beforeWrite(scope: IndexedScope, key: string, json: string): void {
    checkSize(scope, key, json);
    if (scope.indexes?.length) indexes?.prepare(scope);
  }

  return {
    updates: new KeyedMutex(),
    get: (scope, key) => store.get(scope, key),
    scan: (scope, scan) => store.scan(scope, scan),
    find: async (scope, where, order, limit) => (await queriesOf(scope, where)).find(order, limit),
    count: async (scope, where) => (await queriesOf(scope, where)).count(),
    async deleteRows(scope, rows) {
      if (indexes?.deleteRows) return indexes.deleteRows(scope, rows);
      let count = 0;
      for (const { key, json } of rows)
        if ((await store.get(scope, key)) === json && (await store.delete(scope, key))) count++;
      return count;
    },
    delete: (scope, key) => store.delete(scope, key),
    async set(scope, key, json) {
      beforeWrite(scope, key, json);
      await store.set(scope, key, json);
    },
    async compareAndSet(scope, key, expected, json) {
      beforeWrite(scope, key, json);
      if (store.compareAndSet) return store.compareAndSet(scope, key, expected, json);
      return lock.run(updateLock, () =>
        store.withTenantLock(updateLock, async () => {
          const isCurrent = (await store.get(scope, key)) === expected;
          if (isCurrent) await store.set(scope, key, json);
          return isCurrent;
        }),
      );
    },
  };
}
