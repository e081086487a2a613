import { setTimeout as pause } from "node:timers/promises";
import type * as BullMQ from "bullmq";
import type { Address, Consumer } from "../../tasks/queue.js";
import { storeFailure } from "../sql/database.js";
import { queueName } from "./postgres-queue.js";

const retryDelay = 500;

/** Hands BullMQ's jobs to a consumer. Retries and history are the engine's, so BullMQ keeps no finished job. */
export async function startWorker(
  bullmq: typeof BullMQ,
  connection: BullMQ.PostgresConnectionOptions,
  lease: number,
  consumer: Consumer,
): Promise<() => Promise<void>> {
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
    pacedBackend(bullmq, consumer),
  );
  worker.on("error", (error) => consumer.report(error));
  worker.on("lockRenewalFailed", (ids) => ids.forEach((id) => worker.cancelJob(id)));
  try {
    await worker.waitUntilReady();
  } catch (error) {
    await worker.close();
    throw storeFailure("The Postgres store", error);
  }
  worker.run().catch((error) => consumer.report(error));
  return () => worker.close();
}

/**
 * BullMQ pauses only after ECONNREFUSED, and keeps quiet about it. On any other failure to fetch a job, such as
 * a server that is starting up, it would try again at once.
 */
function pacedBackend(bullmq: typeof BullMQ, consumer: Consumer): typeof BullMQ.createPostgresBackend {
  return (...settings) => {
    const backend = bullmq.createPostgresBackend(...settings);
    const fetchJob = backend.moveToActive.bind(backend);
    backend.moveToActive = (...args) =>
      fetchJob(...args).catch(async (error: unknown) => {
        consumer.report(storeFailure("The Postgres store", error));
        await pause(retryDelay);
        throw error;
      });
    return backend;
  };
}
