import type { Address, Consumer } from "../../contract/queue.js";
import { now, type SqliteDatabase } from "./sqlite-database.js";

type Claim = Address & { readonly seq: number; readonly alarm: string };

/** How soon another process's work is noticed. This process's own is noticed at once. */
const interval = 200;

// Leases go by the time at which a statement runs, which may be well after it was asked for.
const isFree = `alarm_at <= $1 AND (held_alarm IS NOT alarm OR held_until < ${now})`;

/** Takes due alarms under a lease, which it renews while they ring. Those of a dead process expire. */
export class SqliteWorker {
  readonly #id = crypto.randomUUID();
  readonly #db: SqliteDatabase;
  readonly #lease: number;
  readonly #consumer: Consumer;
  readonly #open = new Map<Claim, { readonly lost: AbortController; readonly ended: Promise<void> }>();
  readonly #renewal: NodeJS.Timeout;
  #next: { readonly at: number; readonly timer: NodeJS.Timeout } | undefined;
  #polling: Promise<void> = Promise.resolve();
  #isStopped = false;

  constructor(db: SqliteDatabase, lease: number, consumer: Consumer) {
    this.#db = db;
    this.#lease = lease;
    this.#consumer = consumer;
    this.#renewal = setInterval(() => void this.#renew().catch((error) => consumer.report(error)), lease / 4);
    this.pollBy(Date.now());
  }

  /** Makes sure of a poll for due alarms at this time, or before. */
  pollBy(time: number): void {
    const at = Math.min(time, Date.now() + interval);
    if (this.#isStopped || (this.#next && this.#next.at <= at)) return;
    clearTimeout(this.#next?.timer);
    const poll = (): void => {
      this.#next = undefined;
      this.#polling = this.#polling
        .then(() => this.#claim())
        .catch((error) => this.#consumer.report(error))
        .finally(() => this.pollBy(Infinity));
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

  async #claim(): Promise<void> {
    const free = this.#consumer.concurrency - this.#open.size;
    if (this.#isStopped || free <= 0) return;
    // A read first, so that an idle worker never takes the write lock.
    const due = await this.#db.query(`SELECT 1 FROM hookspec_jobs WHERE ${isFree} LIMIT 1`, [Date.now()]);
    if (due.length === 0) return;
    const [claims = []] = await this.#db.batch<Claim>([
      {
        sql: `UPDATE hookspec_jobs SET held_alarm = alarm, held_by = $2, held_until = ${now} + $3
              WHERE seq IN (SELECT seq FROM hookspec_jobs WHERE ${isFree} ORDER BY alarm_at, seq LIMIT $4)
              RETURNING seq, tenant, shelf, id, alarm`,
        args: [Date.now(), this.#id, this.#lease, free],
      },
    ]);
    for (const claim of claims) this.#ring(claim);
  }

  #ring(claim: Claim): void {
    const { tenant, shelf, id, alarm } = claim;
    const lost = new AbortController();
    const ended = this.#consumer
      .ring({ tenant, shelf, id }, alarm, lost.signal)
      .catch((error) => this.#consumer.report(error))
      .finally(() => {
        this.#open.delete(claim);
        this.pollBy(Date.now());
      });
    this.#open.set(claim, { lost, ended });
  }

  async #renew(): Promise<void> {
    const open = [...this.#open];
    if (open.length === 0) return;
    const renewed = await this.#db.batch(
      open.map(([{ seq, alarm }]) => ({
        sql: `UPDATE hookspec_jobs SET held_until = ${now} + $4
              WHERE seq = $1 AND held_alarm = $2 AND held_by = $3 RETURNING seq`,
        args: [seq, alarm, this.#id, this.#lease],
      })),
      "urgent",
    );
    open.forEach(([, { lost }], index) => renewed[index]?.length === 0 && lost.abort());
  }
}
