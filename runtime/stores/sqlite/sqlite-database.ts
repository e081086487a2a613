import { setImmediate as nextTurn, setTimeout as pause } from "node:timers/promises";
import type { Client, InStatement } from "@libsql/client";
import { storeFailure, type Database, type Statement, type Value } from "../sql/database.js";

/** How long SQLite itself waits for another writer. It blocks the thread meanwhile, so this is short. */
export const busyTimeout = 100;
const busyRounds = 150;

export const now = "CAST(unixepoch('subsec') * 1000 AS INTEGER)";

const inDialect = ({ sql, args }: Statement): InStatement => ({
  sql: sql.replaceAll("$", "?"),
  args: [...args],
});

/** One connection, whose statements run in the order that they were asked for. */
export class SqliteDatabase implements Database {
  readonly prefix = "hookspec_";
  readonly position = "instr";
  readonly now = now;
  readonly name: string;
  readonly #client: Client;
  #last: Promise<unknown> = Promise.resolve();
  #yieldedAt = 0;

  constructor(name: string, client: Client) {
    this.name = name;
    this.#client = client;
  }

  async query<Row>(sql: string, args: readonly Value[] = []): Promise<Row[]> {
    return (await this.#inTurn(() => this.#client.execute(inDialect({ sql, args })))).rows as Row[];
  }

  /** One transaction. An interactive one would hold the file's write lock across turns of the event loop. */
  async batch<Row>(statements: readonly Statement[]): Promise<Row[][]> {
    const results = await this.#inTurn(() => this.#client.batch(statements.map(inDialect), "write"));
    return results.map(({ rows }) => rows as Row[]);
  }

  async close(): Promise<void> {
    await this.#last;
    this.#client.close();
  }

  #inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.#last.then(() => this.#whenFree(work));
    const breathe = (): Promise<void> | undefined => this.#breathe();
    this.#last = result.then(breathe, breathe);
    return result;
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

  /** libsql is synchronous under its promises. A long loop of queries must not keep leases from being renewed. */
  #breathe(): Promise<void> | undefined {
    if (performance.now() - this.#yieldedAt < 20) return undefined;
    this.#yieldedAt = performance.now();
    return nextTurn();
  }
}

const codeOf = (error: unknown): unknown => (error as { code?: unknown } | undefined)?.code;

/** Whether a query failed on one of the schema's constraints. */
export const brokeConstraint = (error: unknown): boolean =>
  codeOf((error as Error).cause) === "SQLITE_CONSTRAINT";
