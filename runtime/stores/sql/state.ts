import { meets } from "../conditions.js";
import {
  type Scan,
  type Scope,
  type Store,
  type StoredStatus,
  uninstalledError,
} from "../../contract/store.js";
import { parameters, type Database, type Statement } from "./database.js";

type State = Omit<Store, "withTenantLock" | "watch" | "queue" | "close">;
type Row = { key: string; json: string };

const pageSize = 500;
const inScope = "tenant = $1 AND plugin = $2 AND space = $3";
const scoped = ({ tenant, plugin, space }: Scope): string[] => [tenant, plugin, space];

/** Tenants and keys. `changeTenant` runs a statement and, with it, tells the other nodes. */
export function sqlState(
  db: Database,
  changeTenant: (tenant: string, change: Statement) => Promise<void>,
): State {
  const { prefix } = db;
  return {
    async readTenant(tenant) {
      const rows = await db.query<{ kind: string; name: string; value: string }>(
        `SELECT 'plugin' AS kind, plugin AS name, status AS value FROM ${prefix}plugins WHERE tenant = $1
         UNION ALL SELECT 'provider', hook, plugin FROM ${prefix}providers WHERE tenant = $1`,
        [tenant],
      );
      const mapOf = <Value>(kind: string): Map<string, Value> =>
        new Map(rows.filter((row) => row.kind === kind).map((row) => [row.name, row.value as Value]));
      return { plugins: mapOf<StoredStatus>("plugin"), providers: mapOf<string>("provider") };
    },
    setStatus: (tenant, plugin, status) =>
      changeTenant(tenant, {
        sql: `INSERT INTO ${prefix}plugins (tenant, plugin, status) VALUES ($1, $2, $3)
              ON CONFLICT (tenant, plugin) DO UPDATE SET status = excluded.status`,
        args: [tenant, plugin, status],
      }),
    setProvider: (tenant, hook, plugin) =>
      changeTenant(tenant, {
        sql: `INSERT INTO ${prefix}providers (tenant, hook, plugin) VALUES ($1, $2, $3)
              ON CONFLICT (tenant, hook) DO UPDATE SET plugin = excluded.plugin`,
        args: [tenant, hook, plugin],
      }),

    async get(scope, key) {
      const sql = `SELECT json FROM ${prefix}state WHERE ${inScope} AND key = $4`;
      return (await db.query<Row>(sql, [...scoped(scope), key]))[0]?.json;
    },
    async set(scope, key, json) {
      const status = `SELECT status FROM ${prefix}plugins WHERE tenant = $1 AND plugin = $2 ${db.shareLock}`;
      const written = await db.query(
        `INSERT INTO ${prefix}state (tenant, plugin, space, key, json) SELECT $1, $2, $3, $4, $5
         WHERE ${scope.whileInstalled ? `coalesce((${status}), '') <> 'uninstalled'` : "true"}
         ON CONFLICT (tenant, plugin, space, key) DO UPDATE SET json = excluded.json RETURNING key`,
        [...scoped(scope), key, json],
      );
      if (written.length === 0) throw uninstalledError(scope.plugin);
    },
    async delete(scope, key) {
      const sql = `DELETE FROM ${prefix}state WHERE ${inScope} AND key = $4 RETURNING key`;
      return (await db.query(sql, [...scoped(scope), key])).length > 0;
    },
    scan: (scope, scan) => scanned(db, scope, scan),
    async deleteData(tenant, plugin) {
      await db.query(`DELETE FROM ${prefix}state WHERE tenant = $1 AND plugin = $2`, [tenant, plugin]);
    },
  };
}

/**
 * The databases' JSON functions each go their own way on NUL, lone surrogates, booleans and large numbers. So
 * SQL only narrows the rows to those whose text holds each wanted pair, and JavaScript has the last word.
 */
async function scanned(db: Database, scope: Scope, scan: Scan): Promise<Row[]> {
  const { limit = Infinity, where = {} } = scan;
  const conditions = Object.entries(where);

  const found: Row[] = [];
  let { after } = scan;
  while (found.length < limit) {
    const size = conditions.length > 0 ? pageSize : Math.min(limit - found.length, pageSize);
    const { sql, args } = pageOf(db, scope, { ...scan, after }, size);
    const rows = await db.query<Row>(sql, args);
    for (const { key, json } of rows) if (meets(json, conditions)) found.push({ key, json });
    if (rows.length < size) break;
    after = rows.at(-1)?.key;
  }
  return found.slice(0, limit);
}

function pageOf(db: Database, scope: Scope, { prefix, after, where = {} }: Scan, size: number): Statement {
  const [args, add] = parameters(...scoped(scope));
  const terms = [inScope];
  const end = prefix && firstBeyond(prefix);
  if (prefix) terms.push(`key >= ${add(prefix)}`);
  if (end) terms.push(`key < ${add(end)}`);
  if (after !== undefined) terms.push(`key > ${add(after)}`);
  for (const [field, wanted] of Object.entries(where).slice(0, 20)) {
    terms.push(`${db.position}(json, ${add(`${JSON.stringify(field)}:${JSON.stringify(wanted)}`)}) > 0`);
  }
  const sql = `SELECT key, json FROM ${db.prefix}state WHERE ${terms.join(" AND ")} ORDER BY key LIMIT ${add(size)}`;
  return { sql, args };
}

/** The least text that sorts after every text with this prefix. A range uses the index, and has no wildcards. */
function firstBeyond(prefix: string): string | undefined {
  const characters = Array.from(prefix);
  while (characters.at(-1) === "\u{10FFFF}") characters.pop();
  const last = characters.pop()?.codePointAt(0);
  if (last === undefined) return undefined;
  return characters.join("") + String.fromCodePoint(last === 0xd7ff ? 0xe000 : last + 1);
}
