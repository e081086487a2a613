import { setImmediate as nextLoop } from "node:timers/promises";
import type { Address, Consumer } from "../../contract/storage/queue.js";
import { FairShare, type Lane, laneKey, type Place } from "../fair-share.js";
import { Lease } from "../sql/lease.js";
import { now, type SqliteDatabase } from "./sqlite-database.js";

type Claim = Address & { readonly seq: number; readonly alarm: string };

/** How soon another process's work is noticed. This process's own is noticed at once. */
const interval = 200;

// Leases go by the time at which a statement runs, which may be well after it was asked for.
const isFree = `alarm_at <= $1 AND (held_alarm IS NOT alarm OR held_until < ${now})`;

/** Takes due alarms, in fair shares, under a lease that it renews. Those of a dead process expire. */
export class SqliteWorker {
  readonly #id = crypto.randomUUID();
  readonly #db: SqliteDatabase;
  readonly #leaseMs: number;
  readonly #consumer: Consumer;
  readonly #open = new Map<Claim, { readonly lease: Lease; readonly ended: Promise<void> }>();
  readonly #share = new FairShare();
  /** By lane, when its oldest due alarm was set for. A claim begins there, past the backlogs of the tenant's other plugins. */
  readonly #dueSince = new Map<string, number>();
  readonly #renewal: NodeJS.Timeout;
  #countAgainAt = 0;
  #next: { readonly at: number; readonly timer: NodeJS.Timeout } | undefined;
  #polling: Promise<void> = Promise.resolve();
  #isPollQueued = false;
  #isStopped = false;

  constructor(db: SqliteDatabase, lease: number, consumer: Consumer) {
    this.#db = db;
    this.#leaseMs = lease;
    this.#consumer = consumer;
    this.#renewal = setInterval(() => void this.#renew().catch((error) => consumer.report(error)), lease / 4);
    this.#pollBy(Date.now());
  }

  /** Told of each alarm that this process sets. */
  expect(lane: Lane, at: number): void {
    if (at <= Date.now()) {
      this.#share.addWaiting(lane, 1);
      this.#dueSince.set(laneKey(lane), Math.min(at, this.#dueSince.get(laneKey(lane)) ?? at));
    }
    this.#pollBy(at);
  }

  /** Makes sure of a poll for due alarms at this time, or before. */
  #pollBy(time: number): void {
    const at = Math.min(time, Date.now() + interval);
    if (this.#isStopped || (this.#next && this.#next.at <= at)) return;
    clearTimeout(this.#next?.timer);
    const poll = (): void => {
      this.#next = undefined;
      this.#poll();
    };
    this.#next = { at, timer: setTimeout(poll, Math.max(at - Date.now(), 0)) };
  }

  async stop(): Promise<void> {
    this.#isStopped = true;
    clearTimeout(this.#next?.timer);
    await this.#polling;
    await Promise.all(Array.from(this.#open.values(), ({ ended }) => ended));
    clearInterval(this.#renewal);
  }

  #poll(): void {
    if (this.#isPollQueued) return;
    this.#isPollQueued = true;
    this.#polling = this.#polling
      // Runs that were committed together end together, and one claim then replaces them all.
      .then(() => nextLoop())
      .then(() => {
        this.#isPollQueued = false;
        return this.#claim();
      })
      .catch((error) => this.#consumer.report(error))
      .finally(() => this.#pollBy(Infinity));
  }

  async #claim(): Promise<void> {
    const free = this.#consumer.concurrency - this.#open.size;
    if (this.#isStopped || free <= 0) return;
    if (!this.#share.hasWaiting || performance.now() >= this.#countAgainAt) await this.#countDue();
    const shares = this.#share.deal(free);
    if (shares.length === 0) return;

    const askedAt = Date.now();
    let claims: Claim[][] = [];
    try {
      claims = await this.#db.batch<Claim>(
        shares.map(({ lane, places }) => ({
          sql: `UPDATE hookspec_jobs SET held_alarm = alarm, held_by = $2, held_until = ${now} + $3
                WHERE seq IN (SELECT seq FROM hookspec_jobs INDEXED BY hookspec_jobs_due_by_tenant
                              WHERE tenant = $4 AND plugin = $5 AND alarm_at >= $6 AND ${isFree}
                              ORDER BY alarm_at, seq LIMIT $7)
                RETURNING seq, tenant, shelf, id, alarm`,
          args: [
            askedAt,
            this.#id,
            this.#leaseMs,
            lane.tenant,
            lane.plugin,
            this.#dueSince.get(laneKey(lane)) ?? 0,
            places.length,
          ],
        })),
      );
    } finally {
      for (const [index, share] of shares.entries()) {
        const found = claims[index] ?? [];
        this.#share.giveBack(share, found.length);
        for (const [at, claim] of found.entries()) this.#ring(claim, share.places[at] as Place, askedAt);
      }
    }
    if (this.#open.size < this.#consumer.concurrency) this.#poll();
  }

  /** It only reads, so an idle worker never takes the write lock. */
  async #countDue(): Promise<void> {
    const began = performance.now();
    const rows = await this.#db.query<Lane & { count: number; since: number }>(
      `SELECT tenant, plugin, count(*) AS count, min(alarm_at) AS since
       FROM hookspec_jobs INDEXED BY hookspec_jobs_due WHERE ${isFree} GROUP BY tenant, plugin ORDER BY since`,
      [Date.now()],
    );
    this.#dueSince.clear();
    for (const { count, since, tenant, plugin } of rows) {
      this.#share.setWaiting({ tenant, plugin }, count);
      this.#dueSince.set(laneKey({ tenant, plugin }), since);
    }
    // Its cost grows with the backlog, and is kept to a tenth of the worker's time.
    const ended = performance.now();
    this.#countAgainAt = ended + Math.min(Math.max(interval, 10 * (ended - began)), 50 * interval);
  }

  #ring(claim: Claim, place: Place, askedAt: number): void {
    const { tenant, shelf, id, alarm } = claim;
    const lease = new Lease(this.#leaseMs, askedAt);
    const ended = this.#consumer
      .ring({ tenant, shelf, id }, alarm, lease.signal)
      .catch((error) => this.#consumer.report(error))
      .finally(() => {
        lease.release();
        place.release();
        this.#open.delete(claim);
        this.#poll();
      });
    this.#open.set(claim, { lease, ended });
  }

  async #renew(): Promise<void> {
    const open = [...this.#open].filter(([, { lease }]) => !lease.signal.aborted);
    if (open.length === 0) return;
    const askedAt = Date.now();
    const renewed = await this.#db.batch(
      open.map(([{ seq, alarm }]) => ({
        sql: `UPDATE hookspec_jobs SET held_until = ${now} + $4
              WHERE seq = $1 AND held_alarm = $2 AND held_by = $3 RETURNING seq`,
        args: [seq, alarm, this.#id, this.#leaseMs],
      })),
      "urgent",
    );
    for (const [index, [, { lease }]] of open.entries()) {
      if (renewed[index]?.length) lease.renewed(askedAt);
      else lease.lose();
    }
  }
}
