import type { Store } from "../../contract/storage/store.js";
import type { Database } from "./database.js";

/**
 * A tenant's lock is a row that its holder keeps renewing. It ties up no connection, so any number may be held,
 * and it outlasts a restart of the database.
 */
export function tenantLock(db: Database, lease: number): Store["withTenantLock"] {
  const table = `${db.prefix}locks`;
  const take = `INSERT INTO ${table} AS lock (tenant, holder, expires_at) VALUES ($1, $2, ${db.now} + ${lease})
    ON CONFLICT (tenant) DO UPDATE SET holder = excluded.holder, expires_at = excluded.expires_at
    WHERE lock.expires_at < ${db.now} RETURNING holder`;
  const renew = `UPDATE ${table} SET expires_at = ${db.now} + ${lease} WHERE tenant = $1 AND holder = $2`;
  const release = `DELETE FROM ${table} WHERE tenant = $1 AND holder = $2`;
  // The next renewal makes up for one that failed, and a lock that could not be released expires.
  const passOver = (): void => {};

  return async (tenant, work) => {
    const args = [tenant, crypto.randomUUID()];
    for (let wait = 10; (await db.query(take, args)).length === 0; wait = Math.min(2 * wait, 250)) {
      await new Promise((resolve) => setTimeout(resolve, wait));
    }
    const renewal = setInterval(
      () => void db.query(renew, args, "urgent").catch(passOver),
      lease / 4,
    ).unref();
    try {
      return await work();
    } finally {
      clearInterval(renewal);
      await db.query(release, args).catch(passOver);
    }
  };
}
