import { setTimeout as pause } from "node:timers/promises";
import type * as BullMQ from "bullmq";
import type { Pool } from "pg";
import type { Address, Consumer } from "../../contract/storage/queue.js";
import { storeFailure } from "../sql/database.js";
import { Lease } from "../sql/lease.js";
import { Claims } from "./postgres-claims.js";
import { queueName } from "./postgres-commit.js";
import { storeName } from "./postgres-database.js";

const retryDelay = 500;

/** Hands BullMQ's jobs to a consumer. Retries and history are the engine's, so BullMQ keeps no finished job. */
export async function startWorker(
  bullmq: typeof BullMQ,
  pool: Pool,
  leaseMs: number,
  consumer: Consumer,
): Promise<() => Promise<void>> {
  await checkPool(pool);
  /** By BullMQ's token. */
  const leases = new Map<string, Lease>();
  const claims = new Claims(pool, consumer.concurrency, leaseMs);

  async function ring(job: BullMQ.Job<Address>, token = ""): Promise<void> {
    // BullMQ reads `processedOn` from this node's clock, before it asks for the job.
    const lease = new Lease(leaseMs, job.processedOn ?? Date.now());
    leases.set(token, lease);
    try {
      await consumer.ring(job.data, String(job.id), lease.signal);
    } catch (error) {
      consumer.report(error);
      // If this fails too, the job's lock runs out and it comes back as stalled.
      await job.moveToDelayed(Date.now() + retryDelay, token).catch(() => {});
      throw new bullmq.DelayedError();
    } finally {
      lease.release();
      leases.delete(token);
      claims.release(token);
    }
  }

  // BullMQ's own description of a pool does not fit the one in @types/pg.
  const connection = pool as unknown as BullMQ.PgPool;
  const newBackend: typeof BullMQ.createPostgresBackend = (queue, options) => {
    const backend = backendOn(bullmq, queue, options);
    claims.install(backend);
    reportFetchFailures(backend, consumer);
    reportRenewals(backend, leases);
    return backend;
  };
  const worker = new bullmq.Worker(
    queueName,
    ring,
    {
      connection,
      autorun: false,
      concurrency: consumer.concurrency,
      lockDuration: leaseMs,
      lockRenewTime: Math.ceil(leaseMs / 4),
      stalledInterval: Math.ceil(leaseMs / 5),
      maxStalledCount: 2 ** 31 - 1,
      runRetryDelay: retryDelay,
      removeOnFail: { count: 0 },
    },
    newBackend,
  );
  worker.on("error", (error) => consumer.report(error));
  worker.run().catch((error) => consumer.report(error));
  return async () => {
    await worker.close();
    await pool.end();
  };
}

/** A worker needs one connection to listen on and another for its jobs. BullMQ would wait for them in silence. */
async function checkPool(pool: Pool): Promise<void> {
  const probe = "SELECT FROM job LIMIT 0";
  const results = await Promise.allSettled([pool.query(probe), pool.query(probe)]);
  const failure = results.find((result) => result.status === "rejected");
  if (!failure) return;
  await pool.end();
  const { message, cause } = storeFailure(storeName, failure.reason);
  throw new Error(
    `${message}. A worker needs at least two more connections, and the use of BullMQ's schema.`,
    { cause },
  );
}

/** Tells each lease of its renewals. BullMQ itself reports a lost lock only once the database has answered. */
function reportRenewals(backend: BullMQ.PostgresQueueBackend, leases: ReadonlyMap<string, Lease>): void {
  const extendLocks = backend.extendLocks.bind(backend);
  backend.extendLocks = (ids, tokens, duration) => {
    const askedAt = Date.now();
    const held = tokens.map((token) => leases.get(token));
    const renewal = extendLocks(ids, tokens, duration).then((lost) => {
      for (const [index, id] of ids.entries()) {
        if (lost.includes(id)) held[index]?.lose();
        else held[index]?.renewed(askedAt);
      }
      return lost;
    });
    // BullMQ renews nothing more while it waits for this, which on a silent connection would be far too long.
    return Promise.race([renewal, pause(duration / 4, [], { ref: false })]);
  };
}

/** BullMQ's backend, on a pool of ours: a connection that it opens itself can end the process by dropping early. */
function backendOn(
  bullmq: typeof BullMQ,
  queue: string,
  options: BullMQ.QueueBaseOptions<BullMQ.PostgresConnectionOptions>,
): BullMQ.PostgresQueueBackend {
  const connection = new bullmq.PostgresConnection(options.connection);
  // Given a pool, it would check the default schema. The store has checked the right one.
  connection.waitUntilReady = async () => {};

  return new bullmq.PostgresQueueBackend(connection, queue, options);
}

/** BullMQ keeps quiet about ECONNREFUSED, and tries again at once after any other failure. */
function reportFetchFailures(backend: BullMQ.PostgresQueueBackend, consumer: Consumer): void {
  const fetchJob = backend.moveToActive.bind(backend);
  backend.moveToActive = (...args) =>
    fetchJob(...args).catch(async (error: unknown) => {
      consumer.report(storeFailure(storeName, error));
      await pause(retryDelay);
      throw error;
    });
}
