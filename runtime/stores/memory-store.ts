import { type Indexes, indexesKey, type WithIndexes } from "../contract/storage/indexes.js";
import { type Scope, type Store, type StoredStatus, uninstalledError } from "../contract/storage/store.js";
import { MemoryEntries } from "./memory-entries.js";

type Nested<Value> = Map<string, Map<string, Value>>;

/** The default store. It serves one host, and lasts as long as its process. */
export function memoryStore(): Store {
  // Each by tenant first, so that a tenant costs only what it has stored.
  const statuses: Nested<StoredStatus> = new Map();
  const providers: Nested<string> = new Map();
  const state: Nested<Map<string, MemoryEntries>> = new Map();
  const entriesOf = ({ tenant, plugin, space }: Scope): MemoryEntries | undefined =>
    state.get(tenant)?.get(plugin)?.get(space);

  function writable({ tenant, plugin, space, whileInstalled }: Scope): MemoryEntries {
    if (whileInstalled && statuses.get(tenant)?.get(plugin) === "uninstalled") throw uninstalledError(plugin);
    const spaces = within(within(state, tenant), plugin);
    if (!spaces.has(space)) spaces.set(space, new MemoryEntries());
    return spaces.get(space) as MemoryEntries;
  }

  const indexes: Indexes = {
    prepare: (scope) => scope.indexes?.forEach((field) => entriesOf(scope)?.indexOn(field)),
    isComplete: async () => true,
    read: async (scope, range, limit) => entriesOf(scope)?.read(range, limit) ?? [],
    count: async (scope, range, limit) => entriesOf(scope)?.read(range, limit).length ?? 0,
    size: async (scope) => entriesOf(scope)?.size ?? 0,
  };

  const store: Store & WithIndexes = {
    ephemeral: true,
    [indexesKey]: indexes,
    readTenant: async (tenant) => ({
      plugins: new Map(statuses.get(tenant)),
      providers: new Map(providers.get(tenant)),
    }),
    setStatus: async (tenant, plugin, status) => void within(statuses, tenant).set(plugin, status),
    setProvider: async (tenant, hook, plugin) => void within(providers, tenant).set(hook, plugin),
    withTenantLock: (_tenant, work) => work(),
    watch: () => () => {},
    get: async (scope, key) => entriesOf(scope)?.get(key),
    set: async (scope, key, json) => writable(scope).set(key, json),
    async compareAndSet(scope, key, expected, json) {
      const entries = writable(scope);
      const isCurrent = entries.get(key) === expected;
      if (isCurrent) entries.set(key, json);
      return isCurrent;
    },
    delete: async (scope, key) => entriesOf(scope)?.delete(key) ?? false,
    scan: async (scope, scan) => entriesOf(scope)?.scan(scan) ?? [],
    deleteData: async (tenant, plugin) => void state.get(tenant)?.delete(plugin),
    close: async () => {},
  };
  return store;
}

function within<Value>(maps: Nested<Value>, key: string): Map<string, Value> {
  if (!maps.has(key)) maps.set(key, new Map());
  return maps.get(key) as Map<string, Value>;
}
