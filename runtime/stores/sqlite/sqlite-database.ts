import { setImmediate as yieldToEventLoop, setTimeout as pause } from "node:timers/promises";
import { storeFailure, type Database, type Priority, type Statement, type Value } from "../sql/database.js";
import { codeOf, type SqliteConnection } from "./sqlite-connection.js";

export const now = "CAST(unixepoch('subsec') * 1000 AS INTEGER)";

/** How long a query waits for another process's lock, and how long once the store is closing. */
const maxWaitMs = { open: 30_000, closing: 2000 };
const longestPause = 20;

/** A query that waits for the connection. */
interface PendingQuery {
  readonly isRead: boolean;
  readonly askedAt: number;
  run(): Promise<void>;
  fail(error: Error): void;
}

/**
 * One connection, which serves each priority in the order of asking. While another process holds the write lock, writes
 * wait on a timer and reads pass them.
 */
export class SqliteDatabase implements Database {
  readonly prefix = "hookspec_";
  readonly position = "instr";
  readonly size = "length";
  readonly now = now;
  readonly shareLock = "";
  readonly name: string;
  readonly #connection: SqliteConnection;
  readonly #waiting: Record<Priority, PendingQuery[]> = { urgent: [], usual: [] };
  #isServing = false;
  #yieldedAt = 0;
  /** Since when the file has been locked without a break. */
  #lockedAt: number | undefined;
  #onRead: (() => void) | undefined;
  #closing: Promise<void> | undefined;

  constructor(name: string, connection: SqliteConnection) {
    this.name = name;
    this.#connection = connection;
  }

  async query<Row>(sql: string, args: readonly Value[] = [], priority: Priority = "usual"): Promise<Row[]> {
    const isRead = sql.startsWith("SELECT");
    if (!isRead && !sql.startsWith("PRAGMA"))
      return (await this.batch<Row>([{ sql, args }], priority)).flat();
    return (await this.#enqueue(priority, isRead, () => this.#connection.execute({ sql, args })))
      .rows as Row[];
  }

  /** One transaction. An interactive one would hold the file's write lock across turns of the event loop. */
  async batch<Row>(statements: readonly Statement[], priority: Priority = "usual"): Promise<Row[][]> {
    const results = await this.#enqueue(priority, false, () => this.#connection.write(statements));
    return results.map(({ rows }) => rows as Row[]);
  }

  close(): Promise<void> {
    return (this.#closing ??= this.#enqueue("usual", false, () => this.#connection.close()));
  }

  #enqueue<Result>(priority: Priority, isRead: boolean, work: () => Promise<Result>): Promise<Result> {
    return new Promise((resolve, fail) => {
      this.#waiting[priority].push({
        isRead,
        askedAt: performance.now(),
        run: () => work().then(resolve),
        fail,
      });
      if (isRead) this.#onRead?.();
      if (!this.#isServing) void this.#serve();
    });
  }

  async #serve(): Promise<void> {
    const { urgent, usual } = this.#waiting;
    this.#isServing = true;
    while (urgent.length + usual.length > 0) {
      const line = urgent.length > 0 ? urgent : usual;
      const pending = line.shift() as PendingQuery;
      if (!(await this.#attempt(pending))) {
        line.unshift(pending);
        await this.#readDuringPause();
      }
    }
    this.#isServing = false;
  }

  /** Resolves to `false` if the file was locked, and the query is to be tried again. */
  async #attempt(pending: PendingQuery): Promise<boolean> {
    try {
      await pending.run();
      if (!pending.isRead) this.#lockedAt = undefined;
    } catch (error) {
      if (codeOf(error) === "SQLITE_BUSY") {
        const waited = performance.now() - Math.max((this.#lockedAt ??= performance.now()), pending.askedAt);
        if (waited < maxWaitMs[this.#closing ? "closing" : "open"]) return false;
      }
      pending.fail(storeFailure(this.name, error));
    }
    // libsql is synchronous under its promises, so a long line of queries would keep timers from firing.
    if (performance.now() - this.#yieldedAt >= 20) {
      await yieldToEventLoop();
      this.#yieldedAt = performance.now();
    }
    return true;
  }

  /** Serves only reads, for longer the longer the file has been locked. */
  async #readDuringPause(): Promise<void> {
    const lockedFor = performance.now() - (this.#lockedAt as number);
    let isOver = false;
    const paused = pause(Math.min(1 + lockedFor / 10, longestPause)).then(() => (isOver = true));
    while (!isOver) {
      const asked = new Promise<void>((resolve) => (this.#onRead = resolve));
      for (const line of Object.values(this.#waiting)) {
        for (const read of line.filter(({ isRead }) => isRead))
          if (await this.#attempt(read)) line.splice(line.indexOf(read), 1);
      }
      await Promise.race([paused, asked]);
    }
    this.#onRead = undefined;
  }
}

/** Whether a query failed on one of the schema's constraints. */
export const brokeConstraint = (error: unknown): boolean =>
  codeOf((error as Error).cause) === "SQLITE_CONSTRAINT";
