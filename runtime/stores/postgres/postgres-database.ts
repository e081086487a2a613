import type { ClientBase, Pool, PoolClient } from "pg";
import { storeFailure, type Database, type Priority, type Value } from "../sql/database.js";

/** What its errors call the store. */
export const storeName = "The Postgres store";

/** The connections to one schema. */
export class PostgresDatabase implements Database {
  readonly name = storeName;
  readonly position = "strpos";
  readonly size = "octet_length";
  readonly now = "(extract(epoch FROM clock_timestamp()) * 1000)::bigint";
  readonly shareLock = "FOR SHARE";
  readonly schema: string;
  /** BullMQ's own schema. */
  readonly queueSchema: string;
  readonly prefix: string;
  readonly #pools: Record<Priority, Pool>;
  readonly #requests = new Set<Promise<unknown>>();
  #closing: Promise<unknown> | undefined;

  constructor(pools: Record<Priority, Pool>, schema: string) {
    this.schema = schema;
    this.queueSchema = `${schema}_queue`;
    this.prefix = `"${schema}".`;
    this.#pools = pools;
  }

  async query<Row>(sql: string, args: readonly Value[] = [], priority: Priority = "usual"): Promise<Row[]> {
    try {
      return (await this.#fromPool(() => this.#pools[priority].query(sql, [...args]))).rows as Row[];
    } catch (error) {
      throw storeFailure(this.name, error);
    }
  }

  /** The same schema, with its queries sent another way. */
  through(query: Database["query"]): PostgresDatabase {
    return Object.assign(new PostgresDatabase(this.#pools, this.schema), { query });
  }

  /** Lends one connection. If `work` fails the connection is closed, which ends any transaction left open. */
  async session<Result>(work: (client: ClientBase) => Promise<Result>): Promise<Result> {
    let client: PoolClient | undefined;
    try {
      client = await this.#fromPool(() => this.#pools.usual.connect());
      const result = await work(client);
      client.release();
      return result;
    } catch (error) {
      client?.release(true);
      throw storeFailure(this.name, error);
    }
  }

  /** A pool that has been ended never answers those in its line, so they go first. */
  async close(): Promise<void> {
    await (this.#closing ??= Promise.allSettled(this.#requests).then(() =>
      Promise.all(Object.values(this.#pools).map((pool) => pool.end())),
    ));
  }

  #fromPool<Result>(ask: () => Promise<Result>): Promise<Result> {
    if (this.#closing) throw new Error("It is closed.");
    const request = ask().finally(() => this.#requests.delete(request));
    this.#requests.add(request);
    return request;
  }
}
