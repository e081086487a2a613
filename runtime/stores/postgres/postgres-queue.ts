import { setTimeout as pause } from "node:timers/promises";
import type { Alarm, Queue } from "../../contract/storage/queue.js";
import { groupCommit } from "../sql/batching.js";
import { sqlEntries } from "../sql/entries.js";
import { addJob, commitChanges, laneNumber, queueName } from "./postgres-commit.js";
import type { PostgresDatabase } from "./postgres-database.js";

/** Entries are rows of the store's own, and each alarm is a BullMQ job that names its entry. */
export function postgresQueue(db: PostgresDatabase, startWorker: Queue["consume"]): Queue {
  const commit = groupCommit((changes) => commitChanges(db, changes));

  /** Only for tidiness, so a failure does not matter: an alarm that has been replaced fires to no effect. */
  async function withdraw({ id, at }: Alarm): Promise<void> {
    if (at <= Date.now()) return;
    await db.query(`SELECT "${db.queueSchema}".remove('${queueName}', $1, false)`, [id]).catch(() => {});
  }

  return {
    ...sqlEntries(db),
    async commit(changes) {
      if (!(await commit(changes))) return false;
      for (const { before, after } of changes) {
        if (before?.alarm && before.alarm.id !== after?.alarm?.id) await withdraw(before.alarm);
      }
      return true;
    },
    async consume(consumer) {
      // The entries are the truth. A backup of their schema alone lacks the jobs, which are made again here.
      await db.query(
        `SELECT count(${addJob(db, "$1")}) FROM ${db.prefix}jobs AS entry WHERE alarm IS NOT NULL
         AND NOT EXISTS (SELECT FROM "${db.queueSchema}".job WHERE queue = '${queueName}' AND job.id = entry.alarm)`,
        [Date.now()],
      );
      // An earlier release put all its jobs into one lane. One that is locked is about to be run.
      await db.query(
        `UPDATE "${db.queueSchema}".job SET priority = lane FROM (
           SELECT job.id AS alarm, ${laneNumber} AS lane FROM "${db.queueSchema}".job, ${db.prefix}jobs AS entry
           WHERE queue = '${queueName}' AND job.id = entry.alarm AND priority <= 0 FOR UPDATE OF job SKIP LOCKED) AS found
         WHERE queue = '${queueName}' AND id = alarm`,
      );
      return startWorker(consumer);
    },
  };
}

/** Removes the BullMQ jobs that name a deleted tenant. A worker gets a second to complete one that it has just taken. */
export async function removeAlarms(db: PostgresDatabase, tenant: string): Promise<void> {
  const own = `FROM "${db.queueSchema}".job WHERE queue = '${queueName}' AND data->>'tenant' = $1`;
  for (let tries = 20; tries >= 0; tries--) {
    await db.query(`DELETE ${own} ${tries > 0 ? "AND state <> 'active'" : ""}`, [tenant]);
    if ((await db.query(`SELECT ${own} LIMIT 1`, [tenant])).length === 0) return;
    await pause(50);
  }
}
