import type { Statement } from "../sql/database.js";
import type { ChangeTenant } from "../sql/tenants.js";
import type { Store } from "../../contract/storage/store.js";
import type { SqliteDatabase } from "./sqlite-database.js";

type Listener = Parameters<Store["watch"]>[0];
type Row = { seq: number; tenant: string };

interface Changes {
  changeTenant: ChangeTenant;
  watch: Store["watch"];
  stop(): void;
}

const interval = 200;

/** SQLite cannot tell one process of another's write. So each tenant's latest change has a number, which is polled. */
export async function followChanges(db: SqliteDatabase): Promise<Changes> {
  const listeners = new Set<Listener>();
  const [latest] = await db.query<{ seq: number | null }>("SELECT max(seq) AS seq FROM hookspec_changes");
  let seen = latest?.seq ?? 0;
  let isPolling = false;

  const unseen = (): Statement => ({
    sql: "SELECT seq, tenant FROM hookspec_changes WHERE seq > $1 ORDER BY seq",
    args: [seen],
  });
  function report(rows: readonly Row[]): void {
    for (const { seq, tenant } of rows) {
      if (seq <= seen) continue;
      seen = seq;
      for (const listener of listeners) listener(tenant || undefined);
    }
  }
  async function poll(): Promise<void> {
    if (isPolling || listeners.size === 0) return;
    isPolling = true;
    const { sql, args } = unseen();
    // What a failed poll has missed, the next one finds.
    report(await db.query<Row>(sql, args, "urgent").catch(() => []));
    isPolling = false;
  }
  const timer = setInterval(() => void poll(), interval).unref();

  return {
    async changeTenant(tenant, changes, isDeletion) {
      // The others' changes are read in the same transaction, so that this one's number can count as seen.
      const mark = {
        sql: "REPLACE INTO hookspec_changes (tenant) VALUES ($1) RETURNING seq",
        // The empty id stands for any tenant.
        args: [isDeletion ? "" : tenant],
      };
      const unmark = isDeletion
        ? [{ sql: "DELETE FROM hookspec_changes WHERE tenant = $1", args: [tenant] }]
        : [];
      const [others = [], own = []] = await db.batch<Row>([unseen(), mark, ...unmark, ...changes]);
      report(others);
      seen = Math.max(seen, own[0]?.seq ?? 0);
    },
    watch(listener) {
      listeners.add(listener);
      return () => void listeners.delete(listener);
    },
    stop: () => clearInterval(timer),
  };
}
