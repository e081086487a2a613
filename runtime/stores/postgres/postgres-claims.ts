import { setTimeout as pause } from "node:timers/promises";
import type * as BullMQ from "bullmq";
import type { Pool, QueryResult } from "pg";
import { FairShare, type Lane, type Place } from "../fair-share.js";
import { batched } from "../sql/batching.js";
import { pluginBits, queueName } from "./postgres-commit.js";

/** One of BullMQ's slots, which asks for a job. `done` is the id of the one that it has just run. */
interface Slot {
  readonly token: string;
  readonly done?: string | undefined;
}

/** A job that was claimed. One that was completed has only its id. */
interface Row {
  readonly id: string;
  readonly priority: number | null;
  readonly lock_token: string | null;
  readonly name: string | null;
  readonly data: string | null;
}

/** What BullMQ takes for the next job: its fields, its id, and two delays. */
type Next = Awaited<ReturnType<BullMQ.PostgresQueueBackend["moveToActive"]>>;

const noJob: Next = [null, "", 0, 0];
/** How soon places that are kept for another lane are asked for again. */
const keptRetryMs = 5;
/** A lane with this many jobs is taken to have any number, until a claim finds fewer. */
const mostCounted = 20;

const waiting = `job WHERE queue = '${queueName}' AND state = 'waiting'`;

/** Makes due the jobs whose time has come, and counts each lane's. It seeks from lane to lane, whatever their backlogs. */
const countLanes = (now: number): string => `
  UPDATE job SET state = 'waiting', delay_ms = 0 WHERE ctid = ANY (ARRAY(
    SELECT ctid FROM job WHERE queue = '${queueName}' AND state = 'delayed' AND process_at_ms <= ${now}
    FOR UPDATE SKIP LOCKED));
  WITH RECURSIVE lanes (lane, seq) AS (
    (SELECT priority, seq FROM ${waiting} ORDER BY priority, seq LIMIT 1)
    UNION ALL SELECT next.* FROM lanes, LATERAL (
      SELECT priority, seq FROM ${waiting} AND priority > lane ORDER BY priority, seq LIMIT 1) AS next)
  SELECT lane, (SELECT count(*)::integer FROM (
    SELECT FROM ${waiting} AND priority = lane ORDER BY seq LIMIT ${mostCounted}) AS counted) AS count
  FROM lanes ORDER BY seq`;

// Both parts pass over a row that is locked, or they could deadlock with BullMQ's check for stalled jobs.
const completeAndClaim = `
  WITH completed AS (
    DELETE FROM job WHERE ctid = ANY (ARRAY(
      SELECT held.ctid FROM unnest($1::text[], $2::text[]) AS done (id, token), LATERAL (
        SELECT ctid FROM job WHERE queue = '${queueName}' AND id = done.id AND lock_token = done.token
        FOR UPDATE SKIP LOCKED) AS held))
    RETURNING id),
  chosen AS MATERIALIZED (
    SELECT oldest.ctid AS at, row_number() OVER ()::integer AS place
    FROM unnest($3::integer[], $4::integer[]) AS shares (lane, count), LATERAL (
      SELECT ctid FROM ${waiting} AND priority = lane ORDER BY seq LIMIT count FOR UPDATE SKIP LOCKED) AS oldest),
  claimed AS (
    UPDATE job SET state = 'active', lock_token = ($2::text[])[(SELECT place FROM chosen WHERE at = job.ctid)],
      locked_until_ms = $5::bigint + $6::bigint, processed_at_ms = $5, attempts_started = attempts_started + 1
    WHERE ctid = ANY (ARRAY(SELECT at FROM chosen))
    RETURNING id, priority, lock_token, name, data::text)
  SELECT * FROM claimed UNION ALL SELECT id, NULL, NULL, NULL, NULL FROM completed`;

const laneOf = (number: number): Lane => ({ tenant: String(number >> pluginBits), plugin: String(number) });

/**
 * Has a BullMQ worker take jobs in fair shares, where it would take the oldest. The jobs that end together are completed,
 * and their successors claimed, in one statement. Those then start together too, so their reads and commits are grouped.
 */
export class Claims {
  readonly #pool: Pool;
  readonly #concurrency: number;
  readonly #leaseMs: number;
  readonly #share = new FairShare();
  /** By the token of the slot that holds it. */
  readonly #places = new Map<string, Place>();
  readonly #serve = batched((slots: readonly Slot[]) => this.#serveAll(slots));
  /** The places that a statement under way is filling. */
  #dealt = 0;
  #countAgainAt = 0;

  constructor(pool: Pool, concurrency: number, leaseMs: number) {
    this.#pool = pool;
    this.#concurrency = concurrency;
    this.#leaseMs = leaseMs;
  }

  install(backend: BullMQ.PostgresQueueBackend): void {
    const completeAlone = backend.moveToCompleted.bind(backend);
    const waitForJob = backend.waitForJob.bind(backend);
    backend.moveToActive = async (token) => (await this.#serve({ token })).next;
    backend.moveToCompleted = async (job, value, _keep, token, fetchNext) => {
      const served = fetchNext
        ? await this.#serve({ token, done: job.id }).catch(() => undefined)
        : undefined;
      if (!served?.isCompleted) {
        // BullMQ's own call finds what is wrong. Its failure must not drop the next job: this one comes back as stalled.
        await completeAlone(job, value, true, token, false).catch((error: unknown) => {
          if (!served?.next[0]) throw error;
        });
      }
      return { result: served?.next[0] ? served.next : undefined, finishedOn: Date.now() };
    };
    // BullMQ would see the jobs that must wait, and ask again at once.
    backend.waitForJob = (timeout) =>
      this.#share.hasWaiting ? pause(keptRetryMs, null) : waitForJob(timeout);
  }

  /** Called when a slot's run has ended. */
  release(token: string): void {
    this.#places.get(token)?.release();
    this.#places.delete(token);
  }

  async #serveAll(slots: readonly Slot[]): Promise<{ isCompleted: boolean; next: Next }[]> {
    if (!this.#share.hasWaiting || performance.now() >= this.#countAgainAt) await this.#count();
    const shares = this.#share.deal(this.#concurrency - this.#places.size - this.#dealt, slots.length);
    const counts = shares.map(({ places }) => places.length);
    const dealt = counts.reduce((sum, count) => sum + count, 0);
    const now = Date.now();
    let rows: Row[] = [];
    this.#dealt += dealt;
    try {
      const [done, tokens] = [slots.map((slot) => slot.done), slots.map((slot) => slot.token)];
      const args = [done, tokens, shares.map(({ lane }) => lane.plugin), counts, now, this.#leaseMs];
      if (dealt > 0 || done.some(Boolean)) ({ rows } = await this.#pool.query<Row>(completeAndClaim, args));
    } finally {
      this.#dealt -= dealt;
      for (const share of shares) {
        const found = rows.filter(({ priority }) => String(priority) === share.lane.plugin);
        this.#share.giveBack(share, found.length);
        for (const [at, row] of found.entries())
          this.#places.set(row.lock_token as string, share.places[at] as Place);
      }
    }
    return slots.map(({ token, done }) => {
      const { id, name, data } = rows.find((row) => row.lock_token === token) ?? {};
      return {
        isCompleted: rows.some((row) => row.id === done && row.lock_token === null),
        next:
          id === undefined
            ? noJob
            : [{ id, name, data, opts: {}, timestamp: now, processedOn: now }, id, 0, 0],
      };
    });
  }

  async #count(): Promise<void> {
    const began = performance.now();
    const results: unknown = await this.#pool.query(countLanes(Date.now()));
    const [, { rows }] = results as [unknown, QueryResult<{ lane: number; count: number }>];
    for (const { lane, count } of rows)
      this.#share.setWaiting(laneOf(lane), count < mostCounted ? count : 2 ** 31);
    // Its cost grows with the number of lanes, and is kept to a tenth of the worker's time.
    const ended = performance.now();
    this.#countAgainAt = ended + Math.min(10 * (ended - began), 10_000);
  }
}
