import type { Socket } from "node:net";
import type pg from "pg";

type Driver = Pick<typeof pg, "Client" | "Pool">;

/** The store's statements are written for this level, whatever the database's default. */
const isolation = "SET default_transaction_isolation TO 'read committed'";

/** How long a close waits for the server. */
const closeMs = 2000;

const socketOf = (client: pg.Client): Socket => client.connection.stream as Socket;

/** Makes every connection of a store, and can cut them: one that the network has dropped would never end by itself. */
export class PostgresConnections {
  readonly #driver: Driver;
  readonly #config: pg.PoolConfig;
  readonly #open = new Set<pg.Client>();
  #isClosed = false;

  constructor(driver: Driver, config: pg.PoolConfig) {
    this.#driver = driver;
    this.#config = config;
  }

  /** A client that is about to be connected. */
  newClient(): pg.Client {
    return this.#tracked(new this.#driver.Client(this.#config));
  }

  /** A pool that runs `setup` on each connection that it opens. */
  newPool(max: number, setup = ""): pg.Pool {
    const open = async (client: pg.Client, connect: () => Promise<unknown>): Promise<void> => {
      if (this.#isClosed) throw new Error("It is closed.");
      this.#tracked(client);
      try {
        await connect();
        await client.query(`${isolation}; ${setup}`);
      } catch (error) {
        socketOf(client).destroy();
        throw error;
      }
    };
    class Client extends this.#driver.Client {
      // A pool always passes a callback, and ignores the result.
      override connect(done?: unknown): never {
        const callback = done as (error?: unknown) => void;
        return open(this, () => super.connect()).then(callback, callback) as never;
      }
    }
    return new this.#driver.Pool({ ...this.#config, max, Client }).on("error", () => {});
  }

  /** Gives a function that cuts each connection that has received nothing from now until it is called. */
  markTraffic(): (reason: string) => void {
    const received = Array.from(this.#open, (client) => ({ client, bytes: socketOf(client).bytesRead }));
    return (reason) => {
      for (const { client, bytes } of received)
        if (socketOf(client).bytesRead === bytes) socketOf(client).destroy(new Error(reason));
    };
  }

  /** Waits a little for `ending`, then cuts whatever is still open and refuses new connections. */
  async close(ending: Promise<unknown>): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    try {
      await Promise.race([ending, new Promise((resolve) => (timer = setTimeout(resolve, closeMs)))]);
    } finally {
      clearTimeout(timer);
      this.#isClosed = true;
      for (const client of this.#open) socketOf(client).destroy();
    }
  }

  #tracked(client: pg.Client): pg.Client {
    this.#open.add(client);
    // A dropped connection fails the query that it was serving, if any. Unheard, its event would end the process.
    return client.on("error", () => {}).once("end", () => this.#open.delete(client));
  }
}
