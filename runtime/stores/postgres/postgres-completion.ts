import type * as BullMQ from "bullmq";
import type { Pool } from "pg";
import { batched } from "../sql/batching.js";
import { queueName } from "./postgres-commit.js";

interface Done {
  readonly id: string | undefined;
  readonly token: string;
}

/** The job that a token holds next, if there is one. */
interface Row {
  readonly token: string;
  readonly id: string | null;
  readonly name: string;
  readonly data: string;
}

// It passes over a row that is locked, or it could deadlock with BullMQ's check for stalled jobs.
const completeAndFetch = `
  SELECT done.token, next.id, next.name, next.data::text
  FROM (SELECT array_agg(id) AS ids, array_agg(lock_token) AS tokens FROM (
          SELECT job.* FROM unnest($1::text[], $2::text[]) AS asked (id, token), LATERAL (
            SELECT id, lock_token FROM job
            WHERE queue = '${queueName}' AND id = asked.id AND lock_token = asked.token
            FOR UPDATE SKIP LOCKED) AS job) AS locked) AS held,
       unnest(ids, tokens) AS done (id, token)
  LEFT JOIN LATERAL move_to_completed_fetch(
    '${queueName}', done.id, done.token, 'null', $3, true, NULL, NULL, $4, $3, NULL, NULL, NULL) AS next ON true`;

/**
 * Completes the jobs that end together, and fetches their successors, in one statement that calls BullMQ's own SQL
 * function for each. The successors then start together too, so their reads and commits are grouped.
 */
export function groupCompletions(backend: BullMQ.PostgresQueueBackend, pool: Pool, leaseMs: number): void {
  const completeAlone = backend.moveToCompleted.bind(backend);
  const complete = batched(async (jobs: readonly Done[]) => {
    const now = Date.now();
    const args = [jobs.map(({ id }) => id), jobs.map(({ token }) => token), now, leaseMs];
    const { rows } = await pool.query<Row>(completeAndFetch, args);
    return jobs.map(({ token }) => ({ now, row: rows.find((row) => row.token === token) }));
  });

  backend.moveToCompleted = async (job, value, _keep, token, fetchNext) => {
    // After a failure, BullMQ's own call finds what is wrong and deals with it.
    const grouped = fetchNext ? await complete({ id: job.id, token }).catch(() => undefined) : undefined;
    if (!grouped?.row) return completeAlone(job, value, true, token, fetchNext);
    const { now, row } = grouped;
    if (row.id === null) return { result: undefined, finishedOn: now };
    const next = { id: row.id, name: row.name, data: row.data, opts: {}, timestamp: now, processedOn: now };
    return { result: [next, row.id, 0, 0], finishedOn: now };
  };
}
