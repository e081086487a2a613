import type { Client } from "pg";
import { parameters, storeFailure } from "../sql/database.js";
import type { ChangeTenant } from "../sql/tenants.js";
import type { Store } from "../../contract/storage/store.js";
import type { PostgresConnections } from "./postgres-connections.js";
import type { PostgresDatabase } from "./postgres-database.js";

type Listener = Parameters<Store["watch"]>[0];

interface Changes {
  changeTenant: ChangeTenant;
  watch: Store["watch"];
  stop(): Promise<void>;
}

const reconnectDelay = 250;
const beatMs = 2000;
/** Counted in beats, not in time, so that a blocked event loop is not taken for a silent server. */
const maxMissedBeats = 2;

/** Nodes tell each other of a changed tenant with NOTIFY, on a channel named after the schema. */
export async function followChanges(
  db: PostgresDatabase,
  connections: PostgresConnections,
): Promise<Changes> {
  const self = crypto.randomUUID();
  const listeners = new Set<Listener>();
  const report = (tenant: string | undefined): void => listeners.forEach((listener) => listener(tenant));
  let timer: NodeJS.Timeout | undefined;
  let isStopped = false;

  const command = `LISTEN "${db.schema}"`;

  async function listen(isFirst = false): Promise<Client> {
    const client = connections.newClient();
    // Whatever goes wrong with the connection, `end` follows.
    client.on("error", () => void client.end());
    client.on("notification", ({ payload = "" }) => {
      if (!payload.startsWith(self)) report(payload.slice(self.length));
    });
    const listening = client.connect().then(() => client.query(command));
    // At first the server may take its time, as one that wakes on demand does.
    if (!isFirst) keepBeating(client, listening);
    try {
      await listening;
    } catch (error) {
      void client.end();
      throw storeFailure(db.name, error);
    }
    if (isFirst) keepBeating(client, listening);
    return client.once("end", listenAgain);
  }

  /** A connection that the network has dropped looks like one with no news, unless it is asked something. */
  function keepBeating(client: Client, opening: Promise<unknown>): void {
    let unanswered: { missed: number; readonly cutSilent: (reason: string) => void } | undefined;
    function expectAnswer(answer: Promise<unknown>): void {
      unanswered = { missed: 0, cutSilent: connections.markTraffic() };
      answer.then(
        () => (unanswered = undefined),
        () => void client.end(),
      );
    }
    const heart = setInterval(() => {
      if (!unanswered) return expectAnswer(client.query(command));
      if (++unanswered.missed < maxMissedBeats) return;
      client.connection.stream.destroy();
      // The pools' connections have usually gone the same way.
      unanswered.cutSilent(`The server has not answered for ${(maxMissedBeats * beatMs) / 1000} s.`);
      // If only listening is cut off, tenants can still be read. If all is, those that are loaded go on working.
      setImmediate(
        () =>
          void db.query("SELECT 1", [], "urgent").then(
            () => report(undefined),
            () => {},
          ),
      );
    }, beatMs).unref();
    client.once("end", () => clearInterval(heart));
    expectAnswer(opening);
  }

  function listenAgain(): void {
    if (isStopped) return;
    timer = setTimeout(() => {
      current = listen();
      // Any tenant may have changed while nobody was listening.
      current.then(() => report(undefined), listenAgain);
    }, reconnectDelay);
  }

  let current = listen(true);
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
