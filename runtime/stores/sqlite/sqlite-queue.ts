import type { Change, Queue } from "../../contract/storage/queue.js";
import { groupCommit } from "../sql/batching.js";
import { parameters, type Statement, type Value } from "../sql/database.js";
import {
  addressColumns,
  addressValues,
  atListed,
  columns,
  contentFrom,
  sqlEntries,
  valuesList,
  valuesOf,
} from "../sql/entries.js";
import { brokeConstraint, type SqliteDatabase } from "./sqlite-database.js";
import { SqliteWorker } from "./sqlite-worker.js";

/** A statement over a list of rows, or none if there are no rows. */
function over(rows: readonly Value[][], sqlOf: (list: string) => string): Statement[] {
  const [args, add] = parameters();
  return rows.length === 0 ? [] : [{ sql: sqlOf(valuesList(rows, add)), args }];
}

function statementsOf(changes: readonly Change[]): Statement[] {
  const expected = changes.map(({ before, after }) => [
    ...addressValues(after ?? before),
    before?.revision ?? null,
  ]);
  const removed = changes.flatMap(({ before, after }) => (after ? [] : [addressValues(before)]));
  const written = changes.flatMap(({ after }) => (after ? [valuesOf(after)] : []));
  return [
    // A batch cannot branch. This statement ends it, by breaking NOT NULL, if a `before` is out of date.
    ...over(
      expected,
      (list) => `INSERT INTO hookspec_jobs (tenant) SELECT NULL FROM (${list}) AS expected
                 WHERE (SELECT revision FROM hookspec_jobs AS jobs WHERE ${atListed("expected")}) IS NOT column4`,
    ),
    ...over(
      removed,
      (list) => `DELETE FROM hookspec_jobs WHERE seq IN
                 (SELECT seq FROM (${list}) AS removed CROSS JOIN hookspec_jobs AS jobs WHERE ${atListed("removed")})`,
    ),
    ...over(
      written,
      (list) => `INSERT INTO hookspec_jobs (${columns}) ${list}
                 ON CONFLICT (${addressColumns}) DO UPDATE SET ${contentFrom("excluded")}`,
    ),
  ];
}

/** The queue in a SQLite file, where an alarm is two columns of its entry. */
export function sqliteQueue(db: SqliteDatabase, lease: number): Queue {
  const workers = new Set<SqliteWorker>();
  return {
    ...sqlEntries(db),
    commit: groupCommit(async (changes) => {
      try {
        await db.batch(statementsOf(changes));
      } catch (error) {
        if (brokeConstraint(error)) return false;
        throw error;
      }
      for (const { before, after } of changes) {
        if (!after?.alarm || after.alarm.id === before?.alarm?.id) continue;
        for (const worker of workers) worker.expect(after, after.alarm.at);
      }
      return true;
    }),
    async consume(consumer) {
      const worker = new SqliteWorker(db, lease, consumer);
      workers.add(worker);
      return async () => {
        workers.delete(worker);
        await worker.stop();
      };
    },
  };
}
