import { mkdirSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { indexesKey } from "../../contract/symbols.js";
import { storeFailure } from "../sql/database.js";
import type { WithIndexes } from "../../contract/storage/indexes.js";
import { IndexBuilder } from "../sql/index-builder.js";
import { sqlIndexes } from "../sql/indexes.js";
import { importPeers, readLease } from "../sql/opening.js";
import { sqlState } from "../sql/state.js";
import { tenantLock } from "../sql/tenant-lock.js";
import { sqlTenants } from "../sql/tenants.js";
import type { Store } from "../../contract/storage/store.js";
import { followChanges } from "./sqlite-changes.js";
import { SqliteConnection } from "./sqlite-connection.js";
import { SqliteDatabase } from "./sqlite-database.js";
import { migrate } from "./sqlite-format.js";
import { sqliteIndexDialect } from "./sqlite-indexes.js";
import { sqliteQueue } from "./sqlite-queue.js";

/** The options of `sqliteStore`. */
export interface SqliteOptions {
  /** Milliseconds after which the runs and locks of a silent process pass to another. Default: 15,000. */
  readonly lease?: number | undefined;
}

/** A store in one file, which the processes of one machine may share. It creates the file if need be. */
export async function sqliteStore(path: string | URL, options: SqliteOptions = {}): Promise<Store> {
  const lease = readLease(options.lease);
  const db = await open(fileOf(path));
  try {
    await migrate(db);
    const changes = await followChanges(db);
    const store: Store & WithIndexes = {
      ...sqlTenants(db, changes.changeTenant),
      ...sqlState(db),
      [indexesKey]: sqlIndexes(db, new IndexBuilder(db, sqliteIndexDialect)),
      withTenantLock: tenantLock(db, lease),
      watch: changes.watch,
      queue: sqliteQueue(db, lease),
      close() {
        changes.stop();
        return db.close();
      },
    };
    return store;
  } catch (error) {
    await db.close().catch(() => {});
    throw error;
  }
}

function fileOf(path: string | URL): string {
  if (path instanceof URL) return fileURLToPath(path);
  if (typeof path !== "string" || path === "" || /^(?!file:)[a-z]{2,}:\/\//.test(path)) {
    throw new TypeError("sqliteStore needs the path of a local file.");
  }
  return path.startsWith("file://") ? fileURLToPath(path) : path.replace(/^file:/, "");
}

async function open(file: string): Promise<SqliteDatabase> {
  const libsql = await importPeers("sqliteStore", "@libsql/client", () => import("@libsql/client/sqlite3"));
  const name = `The SQLite store ${file}`;
  const isMemory = file === ":memory:";
  try {
    if (!isMemory) mkdirSync(dirname(file), { recursive: true });
    const connection = new SqliteConnection(
      libsql.createClient({ url: ":memory:" }),
      isMemory ? file : resolve(file),
    );
    return new SqliteDatabase(name, connection);
  } catch (error) {
    throw storeFailure(name, error);
  }
}
