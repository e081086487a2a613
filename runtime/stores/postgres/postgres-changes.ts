import type { Client } from "pg";
import { parameters, storeFailure } from "../sql/database.js";
import type { ChangeTenant } from "../sql/tenants.js";
import type { Store } from "../../contract/store.js";
import type { PostgresDatabase } from "./postgres-database.js";

type Listener = Parameters<Store["watch"]>[0];

interface Changes {
  changeTenant: ChangeTenant;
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
    async changeTenant(tenant, changes) {
      const [args, add] = parameters();
      const steps = changes.map(({ sql, args: own }, index) => {
        const names = own.map(add);
        return `step${index} AS (${sql.replace(/\$(\d+)/g, (_, place) => names[Number(place) - 1] as string)})`;
      });
      await db.query(
        `WITH ${steps.join(", ")} SELECT pg_notify(${add(db.schema)}, ${add(self + tenant)})`,
        args,
      );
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
