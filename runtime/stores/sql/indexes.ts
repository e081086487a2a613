import type { IndexedScope, Indexes, IndexRange } from "../../contract/storage/indexes.js";
import type { Row } from "../../contract/storage/store.js";
import { parameters, type Database, type Value } from "./database.js";
import { inCollection, type Index, type IndexBuilder, lastOrdinal } from "./index-builder.js";
import { inScope, scoped } from "./state.js";

/** Reads the indexes. A query waits up to `maxWaitMs` for one that is being built, and then does without. */
export function sqlIndexes(db: Database, builder: IndexBuilder, maxWaitMs = 1000): Indexes {
  const state = `${db.prefix}state`;

  async function holdsAll(scope: IndexedScope): Promise<boolean> {
    const indexes = builder.known(scope);
    if (!indexes) return false;
    const sql = `SELECT indexed FROM ${state} WHERE ${inCollection} ORDER BY indexed LIMIT 1`;
    const [least] = await db.query<{ indexed: number }>(sql, scoped(scope));
    return !least || least.indexed >= lastOrdinal(indexes);
  }

  /** The end of a query for the entries of a range, in order. */
  function entries(
    scope: IndexedScope,
    range: IndexRange,
    limit: number,
    add: (value: Value) => string,
  ): string {
    const { field, only, after, isDescending } = range;
    const { id } = (builder.known(scope) as Index[]).find((index) => index.field === field) as Index;
    const [beyond, direction] = isDescending ? ["<", " DESC"] : [">", ""];
    const number = (value: number): string => builder.dialect.number(add(JSON.stringify(value)));
    const terms = [`index_id = ${add(id)} AND tenant = ${add(scope.tenant)} AND rank >= 0`];
    if (only) {
      terms.push(`rank = ${add(only[0])} AND number = ${number(only[1])} AND text = ${add(only[2])}`);
      if (after) terms.push(`key ${beyond} ${add(after[3])}`);
    } else if (after) {
      const position = [add(after[0]), number(after[1]), add(after[2]), add(after[3])];
      terms.push(`(rank, number, text, key) ${beyond} (${position.join(", ")})`);
    }
    const order = (only ? ["key"] : ["rank", "number", "text", "key"]).map((column) => column + direction);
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
      return db.query<Row>(`SELECT key, (${json}) AS json ${entries(scope, range, limit, add)}`, args);
    },
    count(scope, range, limit) {
      const [args, add] = parameters();
      return counted(`(SELECT 1 ${entries(scope, range, limit, add)}) AS found`, args);
    },
    size: (scope) => counted(`${state} WHERE ${inScope}`, scoped(scope)),
  };
}
