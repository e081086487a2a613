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

type Tenants = Required<
  Omit<Store, keyof StateMethods | "withTenantLock" | "watch" | "close" | "queue" | "ephemeral">
>;

/** The tables that hold what a tenant has. Each has an index that begins with `tenant`. */
const tenantTables = ["plugins", "providers", "state", "jobs"];

const scanSize = 200;
/** A scan reads a longer value by itself, so that a page stays small. */
const longValue = 16_384;

/** Runs the statements as one change of a tenant, and tells the other nodes. A deletion must leave no trace of its id. */
export type ChangeTenant = (
  tenant: string,
  changes: readonly Statement[],
  isDeletion?: boolean,
) => Promise<void>;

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
             WITH RECURSIVE found (id, count) AS (
               SELECT ${nextAfter("$1")}, 1 UNION ALL
               SELECT ${nextAfter("found.id")}, count + 1 FROM found WHERE found.id IS NOT NULL AND count < $2)
             SELECT id FROM found) AS page WHERE id IS NOT NULL ORDER BY id`
        : `SELECT tenant AS id FROM ${prefix}plugins WHERE tenant > $1 AND plugin = ${add(plugin)} ORDER BY tenant LIMIT $2`;
    return (await db.query<{ id: string }>(sql, args)).map(({ id }) => id);
  }

  async function* scanTenant(tenant: string): AsyncIterable<StatusEntry> {
    const place = "plugin, space, key";
    const from = `FROM ${prefix}state WHERE tenant = $1 AND`;
    const page = `SELECT ${place}, CASE WHEN ${db.size}(json) < ${longValue} THEN json END AS json
                  ${from} (${place}) > ($2, $3, $4) ORDER BY ${place} LIMIT ${scanSize}`;
    const whole = `SELECT json ${from} plugin = $2 AND space = $3 AND key = $4`;
    type Found = Omit<StatusEntry, "json"> & { readonly json: string | null };
    for (let last: Omit<Found, "json"> | undefined = { plugin: "", space: "", key: "" }; last;) {
      const rows: Found[] = await db.query(page, [tenant, last.plugin, last.space, last.key]);
      for (const { plugin, space, key, json: short } of rows) {
        const json = short ?? (await db.query<Found>(whole, [tenant, plugin, space, key]))[0]?.json;
        if (typeof json === "string") yield { plugin, space, key, json };
      }
      last = rows[scanSize - 1];
    }
  }

  async function deleteTenant(tenant: string): Promise<void> {
    const args = [tenant];
    // In pieces, so that no statement keeps the database from the other tenants for long. The record goes last, and whole.
    const some = `SELECT plugin, space, key FROM ${prefix}state WHERE tenant = $1 AND space <> 'installs' ORDER BY plugin, space, key LIMIT 1000`;
    const remove = `DELETE FROM ${prefix}state WHERE tenant = $1 AND (plugin, space, key) IN (${some}) RETURNING 1`;
    while ((await db.query(remove, args)).length === 1000);
    // Indexes are declared by plugin, and the id of a tenant's own upload ends with the tenant's.
    const ownIndexes = `DELETE FROM ${prefix}indexes WHERE plugin IN (
      SELECT plugin FROM ${prefix}plugins AS own WHERE tenant = $1 AND ${db.position}(plugin, '@') > 1
      AND NOT EXISTS (SELECT 1 FROM ${prefix}plugins WHERE plugin = own.plugin AND tenant <> $1))`;
    const removals = tenantTables.map((table) => `DELETE FROM ${prefix}${table} WHERE tenant = $1`);
    await changeTenant(
      tenant,
      [ownIndexes, ...removals].map((sql) => ({ sql, args })),
      true,
    );
  }

  return {
    listTenants,
    scanTenant,
    deleteTenant,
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
