import type { Client } from "pg";
import { storeFailure } from "../sql/database.js";
import type { PostgresConnections } from "./postgres-connections.js";
import { storeName } from "./postgres-database.js";

/**
 * Refuses a pooler in transaction or statement mode. Behind one, `LISTEN` hears nothing and a `SET` passes to other
 * clients, and neither gives an error. So this runs before any `SET`.
 */
export async function checkPooler(connections: PostgresConnections): Promise<void> {
  const clients: Client[] = [];
  async function connect(): Promise<Client> {
    const client = connections.newClient();
    clients.push(client);
    await client.connect();
    return client;
  }

  try {
    if (await keepsSessions(connect)) return;
  } catch (error) {
    throw storeFailure(storeName, error);
  } finally {
    for (const client of clients) client.end().catch(() => {});
  }
  throw new Error(
    `${storeName} is behind a pooler that passes server connections between clients, so LISTEN cannot work. ` +
      "Connect directly, or through a pooler in session mode (for PgBouncer, pool_mode = session).",
  );
}

async function keepsSessions(connect: () => Promise<Client>): Promise<boolean> {
  const serverOf = async (client: Client): Promise<unknown> =>
    (await client.query<{ pid: number }>("SELECT pg_backend_pid() AS pid")).rows[0]?.pid;
  const first = await connect();
  const server = await serverOf(first);
  // A pooler gives its clients process ids of its own.
  if (server === (first as Client & { processID?: number }).processID) return true;

  // Such a pooler either lends the first client's server connection to the second, or gives the first another.
  const second = await connect();
  await second.query("BEGIN");
  const isKept = (await serverOf(second)) !== server && (await serverOf(first)) === server;
  await second.query("ROLLBACK");
  return isKept;
}
