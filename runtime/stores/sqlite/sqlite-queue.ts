import type { Change, Queue } from "../../contract/queue.js";
import type { Statement } from "../sql/database.js";
import { addressed, atAddress, sqlEntries, statementOf } from "../sql/entries.js";
import { brokeConstraint, type SqliteDatabase } from "./sqlite-database.js";
import { SqliteWorker } from "./sqlite-worker.js";

/** A batch cannot branch. This statement ends it, by breaking NOT NULL, if `before` is out of date. */
const guardOf = ({ before, after }: Change): Statement => ({
  sql: `INSERT INTO hookspec_jobs (tenant) SELECT NULL
        WHERE (SELECT revision FROM hookspec_jobs WHERE ${atAddress}) IS NOT $4`,
  args: [...addressed(after ?? before), before?.revision ?? null],
});

/** The queue in a SQLite file, where an alarm is two columns of its entry. */
export function sqliteQueue(db: SqliteDatabase, lease: number): Queue {
  const workers = new Set<SqliteWorker>();
  return {
    ...sqlEntries(db),
    async commit(changes) {
      try {
        await db.batch([...changes.map(guardOf), ...changes.map((change) => statementOf(db, change))]);
      } catch (error) {
        if (brokeConstraint(error)) return false;
        throw error;
      }
      for (const { before, after } of changes) {
        if (!after?.alarm || after.alarm.id === before?.alarm?.id) continue;
        for (const worker of workers) worker.pollBy(after.alarm.at);
      }
      return true;
    },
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
