import type { Address, Entry, Queue } from "../../contract/storage/queue.js";
import { batched, keyOf } from "./batching.js";
import { parameters, type Database, type Value } from "./database.js";

interface Row extends Omit<Entry, "alarm" | "parkedAt"> {
  readonly alarm: string | null;
  /** Postgres gives a `bigint` as text. */
  readonly alarm_at: number | string | null;
  readonly parked_at: number | string | null;
}

export const addressColumns = "tenant, shelf, id";
export const addressValues = ({ tenant, shelf, id }: Address): string[] => [tenant, shelf, id];

const contentColumns = ["plugin", "revision", "json", "alarm", "alarm_at", "parked_at"];
export const columns = `${addressColumns}, ${contentColumns.join(", ")}`;

/** The values of `columns`. */
export function valuesOf(entry: Entry): Value[] {
  const { plugin, revision, json, alarm, parkedAt } = entry;
  return [
    ...addressValues(entry),
    plugin,
    revision,
    json,
    alarm?.id ?? null,
    alarm?.at ?? null,
    parkedAt ?? null,
  ];
}

/** The list after `SET` that takes all but the address from another row. */
export const contentFrom = (source: string): string =>
  contentColumns.map((column) => `${column} = ${source}.${column}`).join(", ");

/** A `VALUES` list. `add` gives each value's placeholder. */
export function valuesList(rows: readonly Value[][], add: (value: Value, column: number) => string): string {
  return `VALUES ${rows.map((row) => `(${row.map((value, column) => add(value, column)).join(", ")})`).join(", ")}`;
}

/** The condition that a row of `jobs` is at the address in the first three columns of a `VALUES` list. */
export const atListed = (list: string): string =>
  `jobs.tenant = ${list}.column1 AND jobs.shelf = ${list}.column2 AND jobs.id = ${list}.column3`;

/** The last term lets Postgres use the index `jobs_shelved`. */
const onCategory = "tenant = $1 AND shelf = $2 AND seq > 0";

const scanSize = 50;

const entryOf = ({ tenant, shelf, id, plugin, revision, json, alarm, alarm_at, parked_at }: Row): Entry => ({
  tenant,
  shelf,
  id,
  plugin,
  revision,
  json,
  alarm: alarm === null ? undefined : { id: alarm, at: Number(alarm_at) },
  ...(parked_at !== null && { parkedAt: Number(parked_at) }),
});

/** The part of a queue that has nothing to do with delivery. */
export function sqlEntries(
  db: Database,
): Required<Pick<Queue, "get" | "list" | "scan" | "listParked" | "trim">> {
  const table = `${db.prefix}jobs`;
  const read = async (sql: string, args: Value[]): Promise<Entry[]> =>
    (await db.query<Row>(sql, args)).map(entryOf);
  return {
    get: batched(async (addresses: readonly Address[]) => {
      const [args, add] = parameters();
      const wanted = valuesList(addresses.map(addressValues), add);
      const sql = `SELECT ${columns} FROM (${wanted}) AS wanted CROSS JOIN ${table} AS jobs WHERE ${atListed("wanted")}`;
      const found = new Map((await read(sql, args)).map((entry) => [keyOf(entry), entry]));
      return addresses.map((address) => found.get(keyOf(address)));
    }),
    list(tenant, category, { plugin, asleep, limit } = {}) {
      const [args, add] = parameters(tenant, category);
      const clauses = [`SELECT ${columns} FROM ${table} WHERE ${onCategory}`];
      if (plugin !== undefined) clauses.push(`AND plugin = ${add(plugin)}`);
      if (asleep) clauses.push("AND alarm IS NULL");
      clauses.push("ORDER BY seq DESC");
      if (limit !== undefined) clauses.push(`LIMIT ${add(limit)}`);
      return read(clauses.join(" "), args);
    },
    async *scan(tenant, category) {
      const sql = `SELECT seq, ${columns} FROM ${table} WHERE ${onCategory} AND seq > $3 ORDER BY seq LIMIT ${scanSize}`;
      for (let after: Value | undefined = 0; after !== undefined;) {
        const rows: (Row & { seq: Value })[] = await db.query(sql, [tenant, category, after]);
        yield* rows.map(entryOf);
        after = rows[scanSize - 1]?.seq;
      }
    },
    listParked: ({ parkedAt = 0, revision }, limit) =>
      read(
        `SELECT ${columns} FROM ${table} WHERE parked_at IS NOT NULL AND (parked_at, revision) > ($1, $2)
         ORDER BY parked_at, revision LIMIT $3`,
        [parkedAt, revision, limit],
      ),
    async trim(tenant, category, keep, plugin) {
      const [args, add] = parameters(tenant, category, keep);
      const own = plugin === undefined ? onCategory : `${onCategory} AND plugin = ${add(plugin)}`;
      await db.query(
        `DELETE FROM ${table} WHERE ${own} AND seq <=
           (SELECT seq FROM ${table} WHERE ${own} ORDER BY seq DESC LIMIT 1 OFFSET $3)`,
        args,
      );
    },
  };
}
