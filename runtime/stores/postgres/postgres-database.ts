import type { ClientBase, Pool, PoolClient } from "pg";
import { storeFailure, type Database, type Value } from "../sql/database.js";

/** A pool of connections to one schema. */
export class PostgresDatabase implements Database {
  readonly name = "The Postgres store";
  readonly position = "strpos";
  readonly now = "(extract(epoch FROM clock_timestamp()) * 1000)::bigint";
  readonly schema: string;
  /** BullMQ's own schema. */
  readonly queueSchema: string;
  readonly prefix: string;
  readonly #pool: Pool;
  #closing: Promise<void> | undefined;

  constructor(pool: Pool, schema: string) {
    this.schema = schema;
    this.queueSchema = `${schema}_queue`;
    this.prefix = `"${schema}".`;
    this.#pool = pool;
    // A dropped connection fails the query that it was serving, if any. Unheard, its event would end the process.
    pool.on("error", () => {});
    pool.on("connect", (client) => client.on("error", () => {}));
  }

  async query<Row>(sql: string, args: readonly Value[] = []): Promise<Row[]> {
    try {
      return (await this.#pool.query(sql, [...args])).rows as Row[];
    } catch (error) {
      throw storeFailure(this.name, error);
    }
  }

  /** Lends one connection. If `work` fails the connection is closed, which ends any transaction left open. */
  async session<Result>(work: (client: ClientBase) => Promise<Result>): Promise<Result> {
    let client: PoolClient | undefined;
    try {
      client = await this.#pool.connect();
      const result = await work(client);
      client.release();
      return result;
    } catch (error) {
      client?.release(true);
      throw storeFailure(this.name, error);
    }
  }

  close(): Promise<void> {
    return (this.#closing ??= this.#pool.end());
  }
}
