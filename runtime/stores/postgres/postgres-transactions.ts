import { HookError } from "../../contract/hook-error.js";
import { KeyedMutex } from "../../contract/keyed-mutex.js";
import type { Store } from "../../contract/storage/store.js";
import type { JoinedTransaction, TransactionClient } from "../../contract/storage/transactions.js";
import { storeFailure, type Value } from "../sql/database.js";
import type { PostgresDatabase } from "./postgres-database.js";

type Result = { readonly rows: { readonly name?: string }[] };

/** Tells one database from every other, also from one of the same name on another server. */
const identity = "SELECT current_database() || ' ' || extract(epoch FROM pg_postmaster_start_time()) AS name";
const noTransaction = "25P01";

/** A client takes one statement at a time, however many dispatches share it. */
const mutexes = new WeakMap<TransactionClient, KeyedMutex>();

/** Lets dispatches join transactions on this database. `storeOver` gives the store over such a view of it. */
export function transactionsOn(
  db: PostgresDatabase,
  storeOver: (joined: PostgresDatabase) => Store,
): (client: TransactionClient, hook: string) => JoinedTransaction {
  let ownName: string | undefined;

  async function isOwn(name: string | undefined): Promise<boolean> {
    // The name changes when the server restarts.
    if (name !== ownName) ownName = (await db.query<{ name: string }>(identity))[0]?.name;
    return name === ownName;
  }

  return (client, hook) => {
    const refusal = (fault: string): HookError =>
      new HookError("InvalidParams", `The option transaction ${fault}.`, { hook });
    if (typeof client.query !== "function") throw refusal("must be a pg client");
    const mutex = mutexes.get(client) ?? new KeyedMutex();
    mutexes.set(client, mutex);
    let isEnded = false;
    let failure: Error | undefined;

    const send = (sql: string, args?: Value[]): Promise<unknown> =>
      mutex.run("", async () => {
        if (isEnded)
          throw new Error(`The dispatch of ${hook} has ended, so its transaction is no longer in use.`);
        try {
          return await client.query(sql, args);
        } catch (cause) {
          throw (failure ??= storeFailure(db.name, cause));
        }
      });

    const query = async <Row>(sql: string, args: readonly Value[] = []): Promise<Row[]> =>
      ((await send(sql, [...args])) as Result).rows as Row[];

    return {
      store: storeOver(db.through(query)),
      async check() {
        const results = await send(`SAVEPOINT hookspec; RELEASE hookspec; ${identity}`).catch(
          (error: Error) => {
            if ((error.cause as { code?: unknown } | undefined)?.code !== noTransaction) throw error;
            throw refusal("must be a client on which BEGIN has run, and not a pool");
          },
        );
        if (!Array.isArray(results)) throw refusal("must be a pg client");
        if (!(await isOwn((results as Result[]).at(-1)?.rows[0]?.name)))
          throw refusal("must be connected to the store's database");
      },
      async settle() {
        await mutex.idle();
        if (failure) throw failure;
      },
      end: () => void (isEnded = true),
    };
  };
}
