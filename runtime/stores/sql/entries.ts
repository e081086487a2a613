import type { Address, Change, Entry, Queue } from "../../contract/queue.js";
import { parameters, type Database, type Statement } from "./database.js";

interface Row extends Omit<Entry, "alarm"> {
  readonly alarm: string | null;
  /** Postgres gives a `bigint` as text. */
  readonly alarm_at: number | string | null;
}

const columns = "tenant, shelf, id, plugin, revision, json, alarm, alarm_at";

export const atAddress = "tenant = $1 AND shelf = $2 AND id = $3";
export const addressed = ({ tenant, shelf, id }: Address): string[] => [tenant, shelf, id];

const entryOf = ({ alarm, alarm_at, ...row }: Row): Entry => ({
  ...row,
  alarm: alarm === null ? undefined : { id: alarm, at: Number(alarm_at) },
});

/** The part of a queue that has nothing to do with delivery. */
export function sqlEntries(db: Database): Pick<Queue, "get" | "list" | "trim"> {
  const table = `${db.prefix}jobs`;
  return {
    async get(address) {
      const rows = await db.query<Row>(
        `SELECT ${columns} FROM ${table} WHERE ${atAddress}`,
        addressed(address),
      );
      return rows.map(entryOf)[0];
    },
    async list(tenant, shelf, { plugin, asleep, limit } = {}) {
      const [args, add] = parameters(tenant, shelf);
      const clauses = [`SELECT ${columns} FROM ${table} WHERE tenant = $1 AND shelf = $2`];
      if (plugin !== undefined) clauses.push(`AND plugin = ${add(plugin)}`);
      if (asleep) clauses.push("AND alarm IS NULL");
      clauses.push("ORDER BY seq DESC");
      if (limit !== undefined) clauses.push(`LIMIT ${add(limit)}`);
      return (await db.query<Row>(clauses.join(" "), args)).map(entryOf);
    },
    async trim(tenant, shelf, keep) {
      await db.query(
        `DELETE FROM ${table} WHERE tenant = $1 AND shelf = $2 AND seq <=
           (SELECT seq FROM ${table} WHERE tenant = $1 AND shelf = $2 ORDER BY seq DESC LIMIT 1 OFFSET $3)`,
        [tenant, shelf, keep],
      );
    },
  };
}

/** The statement that makes a change. It returns a row unless `before` is out of date. */
export function statementOf({ prefix }: Database, { before, after }: Change): Statement {
  const table = `${prefix}jobs`;
  if (!after) {
    const sql = `DELETE FROM ${table} WHERE ${atAddress} AND revision = $4 RETURNING id`;
    return { sql, args: [...addressed(before), before.revision] };
  }
  const { plugin, revision, json, alarm } = after;
  const args = [...addressed(after), plugin, revision, json, alarm?.id ?? null, alarm?.at ?? null];
  if (!before) {
    const values = "VALUES ($1, $2, $3, $4, $5, $6, $7, $8)";
    return { sql: `INSERT INTO ${table} (${columns}) ${values} ON CONFLICT DO NOTHING RETURNING id`, args };
  }
  return {
    sql: `UPDATE ${table} SET plugin = $4, revision = $5, json = $6, alarm = $7, alarm_at = $8
          WHERE ${atAddress} AND revision = $9 RETURNING id`,
    args: [...args, before.revision],
  };
}
