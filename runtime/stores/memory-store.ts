import type { IndexedScope, Indexes, WithIndexes } from "../contract/storage/indexes.js";
import { type Scope, type Store, type StoredStatus, uninstalledError } from "../contract/storage/store.js";
import { indexesKey } from "../contract/symbols.js";
import { MemoryEntries } from "./memory-entries.js";
import { byCodePoint } from "./ordering.js";
import { SortedSet } from "./sorted-set.js";

/** All that is held of one tenant. */
interface Held {
  readonly plugins: Map<string, StoredStatus>;
  /** Most tenants have neither of these. */
  providers?: Map<string, string>;
  /** By plugin and space. */
  state?: Map<string, Map<string, MemoryEntries>>;
}

/** The default store. It serves one host, and lasts as long as its process. */
export function memoryStore(): Store {
  const tenants = new Map<string, Held>();
  const ids = new SortedSet(byCodePoint);
  const entriesOf = ({ tenant, plugin, space }: Scope): MemoryEntries | undefined =>
    tenants.get(tenant)?.state?.get(plugin)?.get(space);
  const heldOf = (tenant: string): Held =>
    within(tenants, tenant, () => {
      ids.add(tenant);
      return { plugins: new Map() };
    });

  function forget(tenant: string): void {
    if (tenants.delete(tenant)) ids.delete(tenant);
  }

  function writable({ tenant, plugin, space, whileInstalled }: Scope): MemoryEntries {
    const held = heldOf(tenant);
    if (whileInstalled && held.plugins.get(plugin) === "uninstalled") throw uninstalledError(plugin);
    const spaces = within((held.state ??= new Map()), plugin, () => new Map<string, MemoryEntries>());
    return within(spaces, space, () => new MemoryEntries());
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
      plugins: new Map(tenants.get(tenant)?.plugins),
      providers: new Map(tenants.get(tenant)?.providers),
    }),
    setStatus: async (tenant, plugin, status) => void heldOf(tenant).plugins.set(plugin, status),
    setProvider: async (tenant, hook, plugin) =>
      void (heldOf(tenant).providers ??= new Map()).set(hook, plugin),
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
    async delete(scope, key) {
      if (!entriesOf(scope)?.delete(key)) return false;
      const { plugins, providers, state = [] } = heldOf(scope.tenant);
      const hasEntries = (): boolean =>
        [...state].some(([, spaces]) => [...spaces.values()].some(({ size }) => size > 0));
      if (plugins.size === 0 && !providers && !hasEntries()) forget(scope.tenant);
      return true;
    },
    scan: async (scope: IndexedScope, scan) => entriesOf(scope)?.scan(scan, scope.pause) ?? [],
    deleteData: async (tenant, plugin) => void tenants.get(tenant)?.state?.delete(plugin),
    async listTenants({ after, limit, plugin }) {
      const found: string[] = [];
      for (const id of ids.from((each) => byCodePoint(each, after) > 0)) {
        if (found.length === limit) break;
        if (plugin === undefined || heldOf(id).plugins.has(plugin)) found.push(id);
      }
      return found;
    },
    async *scanTenant(tenant) {
      for (const [plugin, spaces] of tenants.get(tenant)?.state ?? [])
        for (const [space, entries] of spaces)
          for (const row of await entries.scan({})) yield { plugin, space, ...row };
    },
    deleteTenant: async (tenant) => forget(tenant),
    close: async () => {},
  };
  return store;
}

function within<Value>(map: Map<string, Value>, key: string, make: () => Value): Value {
  if (!map.has(key)) map.set(key, make());
  return map.get(key) as Value;
}
