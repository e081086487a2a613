import type { Alarm, Change, Consumer, Queue } from "../../contract/queue.js";
import { parameters, type Statement } from "../sql/database.js";
import { sqlEntries, statementOf } from "../sql/entries.js";
import type { PostgresDatabase } from "./postgres-database.js";

export const queueName = "hookspec";

/**
 * Entries are rows of the store's own, and each alarm is a BullMQ job that names its entry. Jobs are added with
 * the SQL function behind `Queue.add`, whose signature BullMQ keeps within a major version: only so can an entry
 * and its alarm commit together.
 */
export function postgresQueue(
  db: PostgresDatabase,
  work: (consumer: Consumer) => () => Promise<void>,
): Queue {
  const addJob = (alarm: string, at: string, now: string): string =>
    `"${db.queueSchema}".add_job('${queueName}', ${alarm}, shelf,
       jsonb_build_object('tenant', tenant, 'shelf', shelf, 'id', id), '{}',
       0, greatest(${at} - ${now}::bigint, 0), ${now}::bigint, 1, NULL, NULL, NULL, NULL, NULL, false)`;

  function withAlarm(change: Change): Statement {
    const { before, after } = change;
    const statement = statementOf(db, change);
    if (!after?.alarm || after.alarm.id === before?.alarm?.id) return statement;
    const [args, add] = parameters(...statement.args);
    const changed = `${statement.sql}, tenant, shelf, alarm, alarm_at`;
    const sql = `WITH changed AS (${changed}) SELECT ${addJob("alarm", "alarm_at", add(Date.now()))} FROM changed`;
    return { sql, args };
  }

  async function applyAll(statements: readonly Statement[]): Promise<boolean> {
    const [first, ...rest] = statements;
    if (!first) return true;
    if (rest.length === 0) return (await db.query(first.sql, first.args)).length > 0;
    return db.session(async (client) => {
      await client.query("BEGIN");
      for (const { sql, args } of statements) {
        if ((await client.query(sql, [...args])).rowCount) continue;
        await client.query("ROLLBACK");
        return false;
      }
      await client.query("COMMIT");
      return true;
    });
  }

  /** Only for tidiness, so a failure does not matter: an alarm that has been replaced rings to no effect. */
  async function withdraw({ id, at }: Alarm): Promise<void> {
    if (at <= Date.now()) return;
    await db.query(`SELECT "${db.queueSchema}".remove('${queueName}', $1, false)`, [id]).catch(() => {});
  }

  return {
    ...sqlEntries(db),
    async commit(changes) {
      if (!(await applyAll(changes.map(withAlarm)))) return false;
      for (const { before, after } of changes) {
        if (before?.alarm && before.alarm.id !== after?.alarm?.id) await withdraw(before.alarm);
      }
      return true;
    },
    async consume(consumer) {
      // The entries are the truth. A backup of their schema alone lacks the jobs, which are made again here.
      await db.query(
        `SELECT count(${addJob("alarm", "alarm_at", "$1")}) FROM ${db.prefix}jobs AS entry WHERE alarm IS NOT NULL
         AND NOT EXISTS (SELECT FROM "${db.queueSchema}".job WHERE queue = '${queueName}' AND job.id = entry.alarm)`,
        [Date.now()],
      );
      return work(consumer);
    },
  };
}
