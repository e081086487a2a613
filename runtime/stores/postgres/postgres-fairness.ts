import type { Pool } from "pg";
import { queueName } from "./postgres-commit.js";

const intervalMs = 250;
const maxPromoted = 500;
const tenant = `(data->>'tenant') COLLATE "C"`;
const dueJobs = `job WHERE queue = '${queueName}' AND (state = 'waiting' OR state = 'active')`;

/**
 * BullMQ serves jobs by priority, and then by age. This gives the next `$1` places to each tenant in turn, counting the
 * jobs that it has running. It changes nothing unless several tenants have work and one has more than `$2` jobs.
 * Ties are broken at random, or many old backlogs would keep a newcomer waiting.
 */
const promote = `
  WITH ranked AS (
    SELECT id, state, priority,
           row_number() OVER (PARTITION BY ${tenant} ORDER BY state = 'waiting', seq) AS place
    FROM ${dueJobs} AND (SELECT min(${tenant}) <> max(${tenant}) FROM ${dueJobs})
      AND (SELECT pg_try_advisory_xact_lock(hashtext('hookspec fairness'), hashtext(current_schema())))),
  contended AS (SELECT FROM ranked HAVING max(place) > $2::integer),
  front AS (
    SELECT id, row_number() OVER () - $1::integer - 1 AS priority
    FROM (SELECT id FROM ranked, contended WHERE state = 'waiting' ORDER BY place, random() LIMIT $1::integer) AS first),
  wanted AS (
    SELECT id, coalesce(front.priority, 0) AS priority
    FROM front FULL JOIN (SELECT id FROM ranked, contended WHERE priority < 0) AS promoted USING (id)),
  locked AS (
    SELECT id FROM job WHERE queue = '${queueName}' AND id = ANY (ARRAY(SELECT id FROM wanted)) AND state = 'waiting'
    FOR UPDATE SKIP LOCKED)
  UPDATE job SET priority = wanted.priority FROM wanted JOIN locked USING (id)
  WHERE queue = '${queueName}' AND job.id = wanted.id`;

/** While a worker is busy, keeps one tenant's backlog from holding up the others. */
export class Fairness {
  readonly #pool: Pool;
  readonly #concurrency: number;
  readonly #onError: (error: unknown) => void;
  #running = 0;
  #started = 0;
  #timer: NodeJS.Timeout | undefined;
  #isStopped = false;

  constructor(pool: Pool, concurrency: number, onError: (error: unknown) => void) {
    this.#pool = pool;
    this.#concurrency = concurrency;
    this.#onError = onError;
  }

  jobStarted(): void {
    this.#running++;
    this.#started++;
    if (!this.#timer) this.#schedule(intervalMs);
  }

  jobEnded(): void {
    this.#running--;
  }

  stop(): void {
    this.#isStopped = true;
    clearTimeout(this.#timer);
  }

  #schedule(delay: number): void {
    if (!this.#isStopped) this.#timer = setTimeout(() => void this.#reorder(), delay);
  }

  async #reorder(): Promise<void> {
    const started = this.#started;
    this.#started = 0;
    if (started + this.#running < this.#concurrency) return void (this.#timer = undefined);
    const places = Math.min(started + 2 * this.#concurrency, maxPromoted);
    const began = performance.now();
    await this.#pool.query(promote, [places, this.#concurrency]).catch(this.#onError);
    // Its cost grows with the backlog, and is kept to a fifth of one connection's time.
    this.#schedule(Math.min(Math.max(intervalMs, 4 * (performance.now() - began)), 40 * intervalMs));
  }
}
