import { KeyedMutex } from "../../contract/keyed-mutex.js";
import type { EngineContext } from "../jobs/engine-context.js";
import { runCheck } from "./health.js";
import { ParkedWork } from "./parking.js";
import { runJob } from "./runner.js";

/** The part of a node that runs background work. */
export interface Worker {
  readonly parked: ParkedWork;
  /** Takes no more work, and waits for what is running. */
  stop(): Promise<void>;
}

export async function startWorker(engine: EngineContext): Promise<Worker> {
  // After an outage, a queue may hand this node a job that it is still running.
  const running = new KeyedMutex();
  let reportedAt = -Infinity;
  function report(err: unknown): void {
    const now = Date.now();
    engine.connectedSince = now;
    if (Math.abs(now - reportedAt) < 5000) return;
    reportedAt = now;
    engine.port.logger.error({ err }, "Background work is held up, and will resume by itself.");
  }

  engine.connectedSince = Date.now();
  const stopConsumer = await engine.jobs.queue.consume({
    concurrency: engine.settings.concurrency,
    ring: (address, alarm, signal) =>
      running.run(JSON.stringify([address.tenant, address.shelf, address.id]), () =>
        (address.shelf === "check" ? runCheck : runJob)(engine, address, alarm, signal),
      ),
    report,
  });
  const parked = new ParkedWork(engine, report);
  return {
    parked,
    async stop() {
      await Promise.all([parked.stop(), stopConsumer()]);
    },
  };
}
