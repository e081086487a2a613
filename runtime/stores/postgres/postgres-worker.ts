import { setTimeout as pause } from "node:timers/promises";
import type * as BullMQ from "bullmq";
import type { Pool } from "pg";
import type { Address, Consumer } from "../../contract/queue.js";
import { storeFailure } from "../sql/database.js";
import { queueName } from "./postgres-queue.js";

const retryDelay = 500;

/** Hands BullMQ's jobs to a consumer. Retries and history are the engine's, so BullMQ keeps no finished job. */
export function startWorker(
  bullmq: typeof BullMQ,
  pool: Pool,
  lease: number,
  consumer: Consumer,
): () => Promise<void> {
  async function ring(job: BullMQ.Job<Address>, token?: string, signal?: AbortSignal): Promise<void> {
    try {
      await consumer.ring(job.data, String(job.id), signal ?? new AbortController().signal);
    } catch (error) {
      consumer.report(error);
      // If this fails too, the job's lock runs out and it comes back as stalled.
      await job.moveToDelayed(Date.now() + retryDelay, token).catch(() => {});
      throw new bullmq.DelayedError();
    }
  }

  // BullMQ's own description of a pool does not fit the one in @types/pg.
  const connection = pool as unknown as BullMQ.PgPool;
  const backend: typeof BullMQ.createPostgresBackend = (name, options) =>
    backendOn(bullmq, name, options, consumer);
  const worker = new bullmq.Worker(
    queueName,
    ring,
    {
      connection,
      autorun: false,
      concurrency: consumer.concurrency,
      lockDuration: lease,
      lockRenewTime: Math.ceil(lease / 3),
      stalledInterval: Math.ceil(lease / 5),
      maxStalledCount: 2 ** 31 - 1,
      runRetryDelay: retryDelay,
      removeOnComplete: { count: 0 },
      removeOnFail: { count: 0 },
    },
    backend,
  );
  worker.on("error", (error) => consumer.report(error));
  worker.on("lockRenewalFailed", (ids) => ids.forEach((id) => worker.cancelJob(id)));
  worker.run().catch((error) => consumer.report(error));
  return async () => {
    await worker.close();
    await pool.end();
  };
}

/** BullMQ's backend, on a pool of ours: a connection that it opens itself can end the process by dropping early. */
function backendOn(
  bullmq: typeof BullMQ,
  name: string,
  options: BullMQ.QueueBaseOptions<BullMQ.PostgresConnectionOptions>,
  consumer: Consumer,
): BullMQ.PostgresQueueBackend {
  const connection = new bullmq.PostgresConnection(options.connection);
  // Given a pool, it would check the default schema. The store has checked the right one.
  connection.waitUntilReady = async () => {};

  const backend = new bullmq.PostgresQueueBackend(connection, name, options);
  const fetchJob = backend.moveToActive.bind(backend);
  // BullMQ keeps quiet about ECONNREFUSED, and tries again at once after any other failure.
  backend.moveToActive = (...args) =>
    fetchJob(...args).catch(async (error: unknown) => {
      consumer.report(storeFailure("The Postgres store", error));
      await pause(retryDelay);
      throw error;
    });
  return backend;
}
