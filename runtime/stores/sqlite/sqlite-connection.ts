import type { Client, InStatement, ResultSet } from "@libsql/client";
import type { Statement } from "../sql/database.js";

/** The name that the file is attached under. */
export const fileSchema = "store";

export const codeOf = (error: unknown): unknown => (error as { code?: unknown } | undefined)?.code;

const inDialect = ({ sql, args }: Statement): InStatement => ({
  sql: sql
    .replace(/\$(?=\d)/g, "?")
    .replace(/^CREATE (UNIQUE )?(TABLE|INDEX|TRIGGER) (IF NOT EXISTS )?/, `$&${fileSchema}.`),
  args: [...args],
});

/**
 * A connection that never waits for another process's lock, but throws `SQLITE_BUSY`. It takes one call at a time.
 *
 * libsql keeps a connection open until all its statements are garbage collected. So the client's own database is
 * an empty one in memory, and the file is attached to it: detaching closes a file at once.
 */
export class SqliteConnection {
  readonly #client: Client;
  readonly #file: string;
  #isAttached = false;

  constructor(client: Client, file: string) {
    this.#client = client;
    this.#file = file;
  }

  /** Runs a statement that needs no write lock, or takes it by itself. */
  async execute(statement: Statement): Promise<ResultSet> {
    await this.#attach();
    try {
      return await this.#client.execute(inDialect(statement));
    } catch (error) {
      if (codeOf(error) === "SQLITE_BUSY") {
        // libsql leaves the refused statement open, and later writes on its connection succeed but never commit.
        this.#client.reconnect();
        this.#isAttached = false;
      }
      throw error;
    }
  }

  /** Runs statements in one transaction. */
  async write(statements: readonly Statement[]): Promise<ResultSet[]> {
    await this.#attach();
    const transaction = await this.#client.transaction("deferred");
    try {
      // Unlike the client's own BEGIN IMMEDIATE, a script leaves no statement open if the lock is taken.
      await transaction.executeMultiple("COMMIT; BEGIN IMMEDIATE");
      const results = await transaction.batch(statements.map(inDialect));
      await transaction.executeMultiple("COMMIT");
      return results;
    } finally {
      transaction.close();
    }
  }

  /** Moves the log into the file as far as other processes allow. The last to close removes the log. */
  async close(): Promise<void> {
    try {
      if (!this.#isAttached) return;
      this.#isAttached = false;
      await this.#client.executeMultiple(`PRAGMA ${fileSchema}.wal_checkpoint(TRUNCATE)`).catch(unlessBusy);
      await this.#client.executeMultiple(`DETACH ${fileSchema}`);
    } finally {
      this.#client.close();
    }
  }

  async #attach(): Promise<void> {
    if (this.#isAttached) return;
    await this.#client.executeMultiple(`ATTACH '${this.#file.replaceAll("'", "''")}' AS ${fileSchema}`);
    this.#isAttached = true;
  }
}

function unlessBusy(error: unknown): void {
  if (codeOf(error) !== "SQLITE_BUSY") throw error;
}
