import type { IndexedScope, Indexes, IndexRange, Position, SortKey } from "../../contract/storage/indexes.js";
import type { Row } from "../../contract/storage/store.js";
import { parameters, type Database, type Value } from "./database.js";
import { inCollection, type IndexBuilder } from "./index-builder.js";
import { inScope, scoped } from "./state.js";

/** The columns of a `Position`. */
const columns = ["rank", "number", "text", "key"];

/** Reads the indexes. A query waits up to `maxWaitMs` for one that is being built, and then does without. */
export function sqlIndexes(db: Database, builder: IndexBuilder, maxWaitMs = 1000): Indexes {
  const state = `${db.prefix}state`;
  const declared = `FROM ${db.prefix}indexes WHERE plugin = $2 AND space = $3`;

  async function holdsAll(scope: IndexedScope): Promise<boolean> {
    const least = `SELECT indexed FROM ${state} WHERE ${inCollection} ORDER BY indexed LIMIT 1`;
    const sql = `SELECT field ${declared} AND ordinal <= coalesce((${least}), ordinal)`;
    const complete = await db.query<{ field: string }>(sql, scoped(scope));
    return (scope.indexes ?? []).every((name) => complete.some(({ field }) => field === name));
  }

  /** The end of a query for the entries of a range, in order. Its first three parameters are the scope. */
  function entries(range: IndexRange, limit: number, add: (value: Value) => string): string {
    const { field, span, after, isDescending } = range;
    const [beyond, direction] = isDescending ? ["<", " DESC"] : [">", ""];
    const valueAt = (position: SortKey | Position, column: number): string =>
      column === 1
        ? builder.dialect.number(add(JSON.stringify(position[1])))
        : add(position[column] as Value);
    const terms = [
      `index_id = (SELECT id ${declared} AND field = ${add(field)}) AND tenant = $1 AND rank >= 0`,
    ];
    // A database seeks by equal columns and one bound on each side of the next. With a row as a bound, it may not.
    let open = 0;
    for (; span && open < 3 && span.from[open] === span.to[open]; open++)
      terms.push(`${columns[open] as string} = ${valueAt(span.from, open)}`);
    const rest = columns.slice(open);
    if (after)
      terms.push(
        `(${rest.join(", ")}) ${beyond} (${rest.map((_, at) => valueAt(after, open + at)).join(", ")})`,
      );
    if (span && open < 3) {
      if (!after || isDescending) terms.push(`${rest[0] as string} >= ${valueAt(span.from, open)}`);
      if (!after || !isDescending) terms.push(`${rest[0] as string} <= ${valueAt(span.to, open)}`);
    }
    const order = rest.map((column) => column + direction);
    return `FROM ${db.prefix}index_entries AS entry WHERE ${terms.join(" AND ")} ORDER BY ${order.join(", ")} LIMIT ${add(limit)}`;
  }

  async function counted(source: string, args: readonly Value[]): Promise<number> {
    const [row] = await db.query<{ count: number | string }>(`SELECT count(*) AS count FROM ${source}`, args);
    return Number(row?.count);
  }

  return {
    prepare(scope) {
      // The write will meet any failure of the store itself, and the next query builds again.
      if (!builder.known(scope)) builder.build(scope).catch(() => {});
    },
    async isComplete(scope) {
      if (await holdsAll(scope)) return true;
      let timer: NodeJS.Timeout | undefined;
      const timeout = new Promise((resolve) => (timer = setTimeout(resolve, maxWaitMs)));
      await Promise.race([builder.build(scope), timeout]).finally(() => clearTimeout(timer));
      return holdsAll(scope);
    },
    read(scope, range, limit) {
      const [args, add] = parameters(...scoped(scope));
      const json = `SELECT json FROM ${state} WHERE ${inScope} AND key = entry.key`;
      return db.query<Row>(`SELECT key, (${json}) AS json ${entries(range, limit, add)}`, args);
    },
    count(scope, range, limit) {
      const [args, add] = parameters(...scoped(scope));
      return counted(`(SELECT 1 ${entries(range, limit, add)}) AS found`, args);
    },
    async deleteRows(scope, rows) {
      const [args, add] = parameters(...scoped(scope));
      const keys = rows.map(({ key }) => add(key));
      const read = rows.map(({ json }, index) => `WHEN ${keys[index] as string} THEN ${add(json)}`).join(" ");
      const unchanged = `key IN (${keys.join(", ")}) AND json = CASE key ${read} END`;
      return (await db.query(`DELETE FROM ${state} WHERE ${inScope} AND ${unchanged} RETURNING 1`, args))
        .length;
    },
    size: (scope) => counted(`${state} WHERE ${inScope}`, scoped(scope)),
  };
}
