import { textFault } from "../../contract/identifiers.js";
import { indexedFields, type IndexedScope, type Pause } from "../../contract/storage/indexes.js";
import { pauseKey } from "../../contract/symbols.js";
import type { Owner } from "../../dispatch/hook.js";
import type { DeclaredCollection, Query, Storage } from "../api/state-types.js";
import { updateAtomically } from "./atomic-update.js";
import { check, keyValues } from "./plugin-state.js";
import type { StateStore } from "./state-store.js";
import type { UniqueIndexes } from "./unique-indexes.js";

let queries: Promise<typeof import("./collection-queries.js")> | undefined;

/** `ctx.storage`, on which each declared collection is a field too. */
export function storage(
  store: StateStore,
  tenant: string,
  plugin: string,
  declared: Owner["storage"] = {},
): Storage {
  function collection<Value>(name: string): DeclaredCollection<Value> {
    check({ space: "storage" }, "collection name", textFault(name, "name"));
    const scope: IndexedScope = {
      tenant,
      plugin,
      space: `storage:${name}`,
      indexes: indexedFields(declared[name]),
    };
    const unique = declared[name]?.unique;
    const records = keyValues(unique ? keepingUnique(store, unique) : store, scope);
    const asking =
      (method: "query" | "count" | "deleteMany") =>
      async (options?: object): Promise<never> => {
        const { [pauseKey]: pause, ...query } = { ...options } as Query & { [pauseKey]?: Pause };
        // The caller may reuse its `where` at once.
        const asked = {
          ...query,
          where: Object.keys(query.where ?? {}).length > 0 ? { ...query.where } : query.where,
        } as Query;
        const loaded = await (queries ??= import("./collection-queries.js"));
        return (await loaded[method](store, { ...scope, pause }, asked)) as never;
      };
    return {
      get: (id) => records.get<Value>(id),
      put: (id, value) => records.set(id, value),
      update: (id, updater) => records.update(id, updater),
      delete: (id) => records.delete(id),
      query: asking("query"),
      count: asking("count"),
      deleteMany: asking("deleteMany"),
    };
  }
  return { ...Object.fromEntries(Object.keys(declared).map((name) => [name, collection(name)])), collection };
}

function keepingUnique(store: StateStore, unique: UniqueIndexes): StateStore {
  const checked: StateStore = {
    ...store,
    set: (scope, key, json) => updateAtomically(checked, scope, key, async () => json),
    compareAndSet: async (scope, ...write) =>
      (await import("./unique-indexes.js")).setIfUnique(store, scope, unique, ...write),
  };
  return checked;
}
