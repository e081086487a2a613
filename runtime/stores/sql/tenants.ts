import type {
  StateMethods,
  StatusEntry,
  Store,
  StoredStatus,
  TenantRecord,
  TenantScan,
} from "../../contract/storage/store.js";
import { batched } from "./batching.js";
import { parameters, type Database, type Statement, type Value } from "./database.js";

type Tenants = Omit<Store, keyof StateMethods | "withTenantLock" | "watch" | "close">;

/** The tables that hold what a tenant has. Each has an index that begins with `tenant`. */
const tenantTables = ["plugins", "providers", "state", "jobs"];

/** Runs the statements as one change of a tenant, and tells the other nodes. */
export type ChangeTenant = (tenant: string, changes: readonly Statement[]) => Promise<void>;

/** What each tenant has decided. */
export function sqlTenants(db: Database, changeTenant: ChangeTenant): Tenants {
  const { prefix } = db;

  function upsert(table: string, keys: string, column: string, rows: readonly Value[][]): Statement {
    const [args, add] = parameters();
    const values = rows.map((row) => `(${row.map(add).join(", ")})`).join(", ");
    const sql = `INSERT INTO ${prefix}${table} (${keys}, ${column}) VALUES ${values}
                 ON CONFLICT (${keys}) DO UPDATE SET ${column} = excluded.${column}`;
    return { sql, args };
  }

  function setStatuses(
    tenant: string,
    statuses: ReadonlyMap<string, StoredStatus>,
    entries: readonly StatusEntry[],
  ): Promise<void> {
    const plugins = Array.from(statuses, ([plugin, status]) => [tenant, plugin, status]);
    const state = entries.map(({ plugin, space, key, json }) => [tenant, plugin, space, key, json]);
    return changeTenant(tenant, [
      upsert("plugins", "tenant, plugin", "status", plugins),
      ...(state.length > 0 ? [upsert("state", "tenant, plugin, space, key", "json", state)] : []),
    ]);
  }

  /** A worker reads the tenant of each job that it begins, so those that begin together share a statement. */
  async function readTenants(tenants: readonly string[]): Promise<TenantRecord[]> {
    const [args, add] = parameters();
    const wanted = `tenant IN (${[...new Set(tenants)].map((tenant) => add(tenant)).join(", ")})`;
    const rows = await db.query<{ tenant: string; kind: string; name: string; value: string }>(
      `SELECT tenant, 'plugin' AS kind, plugin AS name, status AS value FROM ${prefix}plugins WHERE ${wanted}
       UNION ALL SELECT tenant, 'provider', hook, plugin FROM ${prefix}providers WHERE ${wanted}
       UNION ALL SELECT tenant, 'install', key, json FROM ${prefix}state
         WHERE ${wanted} AND plugin = 'host' AND space = 'installs'`,
      args,
    );
    return tenants.map((tenant) => {
      const own = rows.filter((row) => row.tenant === tenant);
      const mapOf = <Value>(kind: string): Map<string, Value> =>
        new Map(own.filter((row) => row.kind === kind).map((row) => [row.name, row.value as Value]));
      return {
        plugins: mapOf<StoredStatus>("plugin"),
        providers: mapOf<string>("provider"),
        installs: mapOf<string>("install"),
      };
    });
  }

  async function listTenants({ after, limit, plugin }: TenantScan): Promise<string[]> {
    const [args, add] = parameters(after, limit);
    // Each step seeks the next id in every table, so a page costs the same however much its tenants hold.
    const nextAfter = (id: string): string => {
      const firsts = tenantTables.map(
        (table) => `SELECT min(tenant) AS id FROM ${prefix}${table} WHERE tenant > ${id}`,
      );
      return `(SELECT min(id) FROM (${firsts.join(" UNION ALL ")}) AS firsts)`;
    };
    const sql =
      plugin === undefined
        ? `SELECT id FROM (
             WITH RECURSIVE found (id) AS (
               SELECT ${nextAfter("$1")} UNION ALL SELECT ${nextAfter("found.id")} FROM found WHERE found.id IS NOT NULL)
             SELECT id FROM found WHERE id IS NOT NULL LIMIT $2) AS page ORDER BY id`
        : `SELECT tenant AS id FROM ${prefix}plugins WHERE tenant > $1 AND plugin = ${add(plugin)} ORDER BY tenant LIMIT $2`;
    return (await db.query<{ id: string }>(sql, args)).map(({ id }) => id);
  }

  return {
    listTenants,
    readTenant: batched(readTenants),
    setStatus: (tenant, plugin, status) => setStatuses(tenant, new Map([[plugin, status]]), []),
    setStatuses,
    setProvider: (tenant, hook, plugin) =>
      changeTenant(tenant, [upsert("providers", "tenant, hook", "plugin", [[tenant, hook, plugin]])]),
    async deleteData(tenant, plugin) {
      await db.query(`DELETE FROM ${prefix}state WHERE tenant = $1 AND plugin = $2`, [tenant, plugin]);
    },
  };
}
