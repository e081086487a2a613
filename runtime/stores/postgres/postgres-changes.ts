import type { Client } from "pg";
import { storeFailure, type Statement } from "../sql/database.js";
import type { Store } from "../../contract/store.js";
import type { PostgresDatabase } from "./postgres-database.js";

type Listener = Parameters<Store["watch"]>[0];

interface Changes {
  changeTenant(this: void, tenant: string, change: Statement): Promise<void>;
  watch: Store["watch"];
  stop(): Promise<void>;
}

const reconnectDelay = 250;

/** Nodes tell each other of a changed tenant with NOTIFY, on a channel named after the schema. */
export async function followChanges(db: PostgresDatabase, newClient: () => Client): Promise<Changes> {
  const self = crypto.randomUUID();
  const listeners = new Set<Listener>();
  const report = (tenant: string | undefined): void => listeners.forEach((listener) => listener(tenant));
  let timer: NodeJS.Timeout | undefined;
  let isStopped = false;

  async function listen(): Promise<Client> {
    const client = newClient();
    // Whatever goes wrong with the connection, `end` follows.
    client.on("error", () => void client.end());
    client.on("notification", ({ payload = "" }) => {
      if (!payload.startsWith(self)) report(payload.slice(self.length));
    });
    try {
      await client.connect();
      await client.query(`LISTEN "${db.schema}"`);
    } catch (error) {
      void client.end();
      throw storeFailure(db.name, error);
    }
    return client.once("end", listenAgain);
  }

  function listenAgain(): void {
    if (isStopped) return;
    timer = setTimeout(() => {
      current = listen();
      // Any tenant may have changed while nobody was listening.
      current.then(() => report(undefined), listenAgain);
    }, reconnectDelay);
  }

  let current = listen();
  await current;

  return {
    async changeTenant(tenant, { sql, args }) {
      const notify = `SELECT pg_notify($${args.length + 1}, $${args.length + 2})`;
      await db.query(`WITH changed AS (${sql}) ${notify}`, [...args, db.schema, self + tenant]);
    },
    watch(listener) {
      listeners.add(listener);
      return () => void listeners.delete(listener);
    },
    async stop() {
      isStopped = true;
      clearTimeout(timer);
      await (await current.catch(() => undefined))?.end();
    },
  };
}
