import type { Pool, PoolConfig } from "pg";
import type { WithIndexes } from "../../contract/storage/indexes.js";
import type { WithTransactions } from "../../contract/storage/transactions.js";
import { indexesKey, joinKey } from "../../contract/symbols.js";
import { sqlEntries } from "../sql/entries.js";
import { IndexBuilder } from "../sql/index-builder.js";
import { sqlIndexes } from "../sql/indexes.js";
import { importPeers, readLease } from "../sql/opening.js";
import { sqlState } from "../sql/state.js";
import { tenantLock } from "../sql/tenant-lock.js";
import { sqlTenants } from "../sql/tenants.js";
import type { Store } from "../../contract/storage/store.js";
import { followChanges } from "./postgres-changes.js";
import { commitChanges } from "./postgres-commit.js";
import { PostgresConnections } from "./postgres-connections.js";
import { PostgresDatabase } from "./postgres-database.js";
import { migrate } from "./postgres-format.js";
import { checkPooler } from "./postgres-pooler.js";
import { postgresIndexDialect } from "./postgres-indexes.js";
import { postgresQueue, removeAlarms } from "./postgres-queue.js";
import { transactionsOn } from "./postgres-transactions.js";
import { types } from "./postgres-types.js";
import { startWorker } from "./postgres-worker.js";

/** The options of `postgresStore`. */
export interface PostgresOptions {
  /** Where the tables go. BullMQ gets a second schema, with `_queue` added. Default: `hookspec`. */
  readonly schema?: string | undefined;
  /** The most connections in the store's pool. A worker opens as many again for BullMQ. Default: 5. */
  readonly poolSize?: number | undefined;
  /** Milliseconds after which the runs and locks of a silent node pass to another. Default: 15,000. */
  readonly lease?: number | undefined;
}

/** A store that any number of nodes may share. It creates and migrates its schemas. */
export async function postgresStore(url: string, options: PostgresOptions = {}): Promise<Store> {
  const { schema = "hookspec", poolSize = 5 } = options;
  const lease = readLease(options.lease);
  if (!/^[a-z_][a-z\d_]{0,56}$/.test(schema)) {
    throw new TypeError("The option schema must be up to 57 lower-case letters, digits and underscores.");
  }
  if (!Number.isInteger(poolSize) || poolSize < 1) {
    throw new TypeError("The option poolSize must be an integer of 1 or more.");
  }
  const connection = connectionOf(url);
  const [{ default: pg }, bullmq] = await importPeers("postgresStore", "bullmq pg", () =>
    Promise.all([import("pg"), import("bullmq")]),
  );

  const connections = new PostgresConnections(pg, connection);
  const db = new PostgresDatabase(
    { usual: connections.newPool(poolSize), urgent: connections.newPool(1) },
    schema,
  );
  // BullMQ finds its schema by the search path, and keeps one connection to listen on.
  const workerPool = (): Pool => connections.newPool(poolSize + 1, `SET search_path TO "${db.queueSchema}"`);
  try {
    await checkPooler(connections);
    await migrate(db, bullmq);
    const changes = await followChanges(db, connections);
    const builder = new IndexBuilder(db, postgresIndexDialect);
    const queue = postgresQueue(db, (consumer) => startWorker(bullmq, workerPool(), lease, consumer));
    const tenants = sqlTenants(db, changes.changeTenant);
    const store: Store & WithIndexes & WithTransactions = {
      ...tenants,
      deleteTenant: (tenant) => tenants.deleteTenant(tenant).then(() => removeAlarms(db, tenant)),
      ...sqlState(db),
      [indexesKey]: sqlIndexes(db, builder),
      [joinKey]: transactionsOn(db, (joined): Store & WithIndexes => ({
        ...store,
        ...sqlState(joined),
        // An index is built on the store's own connections, which may be waiting for this transaction.
        [indexesKey]: sqlIndexes(joined, builder, 0),
        queue: { ...queue, ...sqlEntries(joined), commit: (changed) => commitChanges(joined, changed) },
      })),
      withTenantLock: tenantLock(db, lease),
      watch: changes.watch,
      queue,
      close: () => connections.close(Promise.all([changes.stop(), db.close()])),
    };
    return store;
  } catch (error) {
    await connections.close(db.close());
    throw error;
  }
}

function connectionOf(url: string): PoolConfig {
  // The URL stays out of the message, since it may hold a password.
  if (typeof url !== "string" || !/^postgres(ql)?:\/\//.test(url)) {
    throw new TypeError("postgresStore needs a URL such as postgres://user:password@host:5432/database.");
  }
  return {
    connectionString: url,
    types,
    fallback_application_name: "hookspec",
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
    // A server that has gone silent must end in an error, not in a caller that waits for ever.
    connectionTimeoutMillis: 30_000,
    query_timeout: 60_000,
  };
}
