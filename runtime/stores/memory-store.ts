import type { Scan, Scope, Store, StoredStatus } from "./store.js";

interface TenantData {
  readonly plugins: Map<string, StoredStatus>;
  readonly providers: Map<string, string>;
  /** By plugin, then space, then key. */
  readonly state: Map<string, Map<string, Map<string, string>>>;
}

/** The default store. It serves one host, and lasts as long as its process. */
export function memoryStore(): Store {
  const tenants = new Map<string, TenantData>();
  const dataOf = (tenant: string): TenantData =>
    ensure(tenants, tenant, () => ({ plugins: new Map(), providers: new Map(), state: new Map() }));
  const entriesOf = ({ tenant, plugin, space }: Scope): Map<string, string> | undefined =>
    tenants.get(tenant)?.state.get(plugin)?.get(space);

  return {
    async readTenant(tenant) {
      const data = tenants.get(tenant);
      return { plugins: new Map(data?.plugins), providers: new Map(data?.providers) };
    },
    setStatus: async (tenant, plugin, status) => void dataOf(tenant).plugins.set(plugin, status),
    setProvider: async (tenant, hook, plugin) => void dataOf(tenant).providers.set(hook, plugin),
    withTenantLock: (_tenant, work) => work(),
    watch: () => () => {},
    get: async (scope, key) => entriesOf(scope)?.get(key),
    async set({ tenant, plugin, space }, key, json) {
      const spaces = ensure(dataOf(tenant).state, plugin, () => new Map<string, Map<string, string>>());
      ensure(spaces, space, () => new Map<string, string>()).set(key, json);
    },
    delete: async (scope, key) => entriesOf(scope)?.delete(key) ?? false,
    scan: async (scope, scan) => scanned(entriesOf(scope) ?? new Map(), scan),
    deleteData: async (tenant, plugin) => void tenants.get(tenant)?.state.delete(plugin),
    close: async () => {},
  };
}

function scanned(
  entries: Map<string, string>,
  { prefix = "", after, limit, where = {} }: Scan,
): { key: string; json: string }[] {
  const conditions = Object.entries(where);
  const matches = (json: string): boolean => {
    const value = JSON.parse(json) as Record<string, unknown> | null;
    if (typeof value !== "object" || value === null || Array.isArray(value)) return false;
    return conditions.every(([field, wanted]) => Object.hasOwn(value, field) && value[field] === wanted);
  };
  const keys = [...entries.keys()].filter(
    (key) => key.startsWith(prefix) && (after === undefined || byCodePoint(key, after) > 0),
  );
  const found: { key: string; json: string }[] = [];
  for (const key of keys.sort(byCodePoint)) {
    if (found.length === limit) break;
    const json = entries.get(key) as string;
    if (conditions.length === 0 || matches(json)) found.push({ key, json });
  }
  return found;
}

/** The order of UTF-8 bytes, which the databases use. JavaScript's own differs beyond U+FFFF. */
function byCodePoint(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}

function ensure<Value>(map: Map<string, Value>, key: string, make: () => Value): Value {
  if (!map.has(key)) map.set(key, make());
  return map.get(key) as Value;
}
