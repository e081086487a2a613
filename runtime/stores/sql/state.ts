import { type IndexedScope, sliceSize } from "../../contract/storage/indexes.js";
import {
  type Row,
  type Scan,
  type Scope,
  type StateMethods,
  uninstalledError,
} from "../../contract/storage/store.js";
import { meets } from "../conditions.js";
import { parameters, type Database, type Statement } from "./database.js";

const pageSize = 500;
export const inScope = "tenant = $1 AND plugin = $2 AND space = $3";
export const scoped = ({ tenant, plugin, space }: Scope): string[] => [tenant, plugin, space];

/** Plugins' values. */
export function sqlState(db: Database): StateMethods {
  const table = `${db.prefix}state`;
  const status = `SELECT status FROM ${db.prefix}plugins WHERE tenant = $1 AND plugin = $2`;
  const mayWrite = ({ whileInstalled }: Scope): string =>
    whileInstalled ? `coalesce((${status} ${db.shareLock}), '') <> 'uninstalled'` : "true";
  const insert = (scope: Scope, onConflict: string): string =>
    `INSERT INTO ${table} (tenant, plugin, space, key, json) SELECT $1, $2, $3, $4, $5 WHERE ${mayWrite(scope)}
     ON CONFLICT (tenant, plugin, space, key) DO ${onConflict}`;
  const changes = async (sql: string, scope: Scope, ...args: string[]): Promise<boolean> =>
    (await db.query(`${sql} RETURNING key`, [...scoped(scope), ...args])).length > 0;

  return {
    async get(scope, key) {
      const sql = `SELECT json FROM ${table} WHERE ${inScope} AND key = $4`;
      return (await db.query<Row>(sql, [...scoped(scope), key]))[0]?.json;
    },
    async set(scope, key, json) {
      if (!(await changes(insert(scope, "UPDATE SET json = excluded.json"), scope, key, json)))
        throw uninstalledError(scope.plugin);
    },
    async compareAndSet(scope, key, expected, json) {
      const update = `UPDATE ${table} SET json = $5 WHERE ${inScope} AND key = $4 AND json = $6 AND ${mayWrite(scope)}`;
      const isWritten = await (expected === undefined
        ? changes(insert(scope, "NOTHING"), scope, key, json)
        : changes(update, scope, key, json, expected));
      if (isWritten || !scope.whileInstalled) return isWritten;
      const [row] = await db.query<{ status: string }>(status, [scope.tenant, scope.plugin]);
      if (row?.status === "uninstalled") throw uninstalledError(scope.plugin);
      return false;
    },
    delete: (scope, key) => changes(`DELETE FROM ${table} WHERE ${inScope} AND key = $4`, scope, key),
    scan: (scope, scan) => scanned(db, scope, scan),
  };
}

/**
 * The databases' JSON functions each go their own way on NUL, lone surrogates, booleans and large numbers. So
 * SQL only narrows the rows to those whose text holds each wanted pair, and JavaScript has the last word.
 */
async function scanned(db: Database, scope: IndexedScope, scan: Scan): Promise<Row[]> {
  const { limit = Infinity, where = {} } = scan;
  const conditions = Object.entries(where);
  const pause = conditions.length > 0 ? scope.pause : undefined;

  const found: Row[] = [];
  let { after } = scan;
  while (found.length < limit) {
    const size = conditions.length > 0 ? pageSize : Math.min(limit - found.length, pageSize);
    const last = pause && (await endOfSlice(db, scope, after));
    const { sql, args } = pageOf(db, scope, { ...scan, after }, size, last);
    const rows = await db.query<Row>(sql, args);
    for (const { key, json } of rows) if (meets(json, conditions)) found.push({ key, json });
    after = rows.length < size ? last : rows.at(-1)?.key;
    if (after === undefined) break;
    if (found.length < limit) await pause?.();
  }
  return found.slice(0, limit);
}

/** The last key of a scan's next slice, unless that is its last. Only the primary key's index is read. */
async function endOfSlice(db: Database, scope: Scope, after = ""): Promise<string | undefined> {
  const sql = `SELECT key FROM ${db.prefix}state WHERE ${inScope} AND key > $4 ORDER BY key LIMIT 1 OFFSET ${2 * sliceSize}`;
  return (await db.query<Row>(sql, [...scoped(scope), after]))[0]?.key;
}

function pageOf(
  db: Database,
  scope: Scope,
  { prefix, after, where = {} }: Scan,
  size: number,
  last?: string,
): Statement {
  const [args, add] = parameters(...scoped(scope));
  const terms = [inScope];
  const end = prefix && firstBeyond(prefix);
  if (prefix) terms.push(`key >= ${add(prefix)}`);
  if (end) terms.push(`key < ${add(end)}`);
  if (after !== undefined) terms.push(`key > ${add(after)}`);
  if (last !== undefined) terms.push(`key <= ${add(last)}`);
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
