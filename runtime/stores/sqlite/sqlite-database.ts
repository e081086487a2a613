import { setImmediate as nextTurn, setTimeout as pause } from "node:timers/promises";
import type { Client, InStatement } from "@libsql/client";
import { storeFailure, type Database, type Lane, type Statement, type Value } from "../sql/database.js";

/** How long SQLite itself waits for another writer. It blocks the thread meanwhile, so this is short. */
export const busyTimeout = 100;
const busyRounds = 150;

export const now = "CAST(unixepoch('subsec') * 1000 AS INTEGER)";

const inDialect = ({ sql, args }: Statement): InStatement => ({
  sql: sql.replaceAll("$", "?"),
  args: [...args],
});

/** One connection, which serves each lane in the order of asking. */
export class SqliteDatabase implements Database {
  readonly prefix = "hookspec_";
  readonly position = "instr";
  readonly now = now;
  readonly shareLock = "";
  readonly name: string;
  readonly #client: Client;
  readonly #waiting: Record<Lane, (() => Promise<void>)[]> = { urgent: [], usual: [] };
  #isServing = false;
  #yieldedAt = 0;

  constructor(name: string, client: Client) {
    this.name = name;
    this.#client = client;
  }

  async query<Row>(sql: string, args: readonly Value[] = [], lane: Lane = "usual"): Promise<Row[]> {
    return (await this.#inTurn(lane, () => this.#client.execute(inDialect({ sql, args })))).rows as Row[];
  }

  /** One transaction. An interactive one would hold the file's write lock across turns of the event loop. */
  async batch<Row>(statements: readonly Statement[], lane: Lane = "usual"): Promise<Row[][]> {
    const results = await this.#inTurn(lane, () => this.#client.batch(statements.map(inDialect), "write"));
    return results.map(({ rows }) => rows as Row[]);
  }

  close(): Promise<void> {
    return this.#inTurn("usual", async () => this.#client.close());
  }

  #inTurn<Result>(lane: Lane, work: () => Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.#waiting[lane].push(() => this.#whenFree(work).then(resolve, reject));
      if (!this.#isServing) void this.#serve();
    });
  }

  async #serve(): Promise<void> {
    const { urgent, usual } = this.#waiting;
    this.#isServing = true;
    for (let turn; (turn = urgent.shift() ?? usual.shift());) {
      await turn();
      // libsql is synchronous under its promises, so a long line of queries would keep timers from firing.
      if (performance.now() - this.#yieldedAt < 20) continue;
      await nextTurn();
      this.#yieldedAt = performance.now();
    }
    this.#isServing = false;
  }

  async #whenFree<Result>(work: () => Promise<Result>): Promise<Result> {
    for (let round = 1; ; round++) {
      try {
        return await work();
      } catch (error) {
        if (codeOf(error) !== "SQLITE_BUSY") throw storeFailure(this.name, error);
        // libsql leaves the refused statement open, and later writes on its connection succeed but never commit.
        this.#client.reconnect();
        if (round === busyRounds) throw storeFailure(this.name, error);
      }
      await pause(Math.min(round, busyTimeout));
    }
  }
}

const codeOf = (error: unknown): unknown => (error as { code?: unknown } | undefined)?.code;

/** Whether a query failed on one of the schema's constraints. */
export const brokeConstraint = (error: unknown): boolean =>
  codeOf((error as Error).cause) === "SQLITE_CONSTRAINT";
