import { meets } from "./conditions.js";
import { type Scan, type Scope, type Store, type StoredStatus, uninstalledError } from "../contract/store.js";

type Nested<Value> = Map<string, Map<string, Value>>;

/** The default store. It serves one host, and lasts as long as its process. */
export function memoryStore(): Store {
  // Each by tenant first, so that a tenant costs only what it has stored.
  const statuses: Nested<StoredStatus> = new Map();
  const providers: Nested<string> = new Map();
  const state: Nested<Nested<string>> = new Map();
  const entriesOf = ({ tenant, plugin, space }: Scope): Map<string, string> | undefined =>
    state.get(tenant)?.get(plugin)?.get(space);

  return {
    readTenant: async (tenant) => ({
      plugins: new Map(statuses.get(tenant)),
      providers: new Map(providers.get(tenant)),
    }),
    setStatus: async (tenant, plugin, status) => void within(statuses, tenant).set(plugin, status),
    setProvider: async (tenant, hook, plugin) => void within(providers, tenant).set(hook, plugin),
    withTenantLock: (_tenant, work) => work(),
    watch: () => () => {},
    get: async (scope, key) => entriesOf(scope)?.get(key),
    async set({ tenant, plugin, space, whileInstalled }, key, json) {
      if (whileInstalled && statuses.get(tenant)?.get(plugin) === "uninstalled")
        throw uninstalledError(plugin);
      within(within(within(state, tenant), plugin), space).set(key, json);
    },
    delete: async (scope, key) => entriesOf(scope)?.delete(key) ?? false,
    scan: async (scope, scan) => scanned(entriesOf(scope) ?? new Map(), scan),
    deleteData: async (tenant, plugin) => void state.get(tenant)?.delete(plugin),
    close: async () => {},
  };
}

function scanned(
  entries: Map<string, string>,
  { prefix = "", after, limit, where = {} }: Scan,
): { key: string; json: string }[] {
  const conditions = Object.entries(where);
  const keys = [...entries.keys()].filter(
    (key) => key.startsWith(prefix) && (after === undefined || byCodePoint(key, after) > 0),
  );
  const found: { key: string; json: string }[] = [];
  for (const key of keys.sort(byCodePoint)) {
    if (found.length === limit) break;
    const json = entries.get(key) as string;
    if (meets(json, conditions)) found.push({ key, json });
  }
  return found;
}

/** The order of UTF-8 bytes, which the databases use. JavaScript's own differs beyond U+FFFF. */
function byCodePoint(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}

function within<Value>(maps: Nested<Value>, key: string): Map<string, Value> {
  if (!maps.has(key)) maps.set(key, new Map());
  return maps.get(key) as Map<string, Value>;
}
