import { HookError } from "../contract/hook-error.js";
import type { Tenant } from "../contract/transport.js";
import type { TenantOption } from "../contract/transport.js";
import { checkedOptions } from "../contract/options.js";
import type { Background, BackgroundPort } from "./api/background.js";
import { readChecks, readTasks } from "./control/declarations.js";
import { healthOf, runCheck } from "./worker/health.js";
import { JobStore } from "./jobs/job-store.js";
import { memoryQueueOf } from "./memory-queue.js";
import { pausePlugin, removePlugin, resumeEnabled } from "./control/pauses.js";
import type { Consumer } from "../contract/queue.js";
import { readSettings } from "./jobs/settings.js";
import { runJob } from "./worker/runner.js";
import { addDeliveries, listRuns, retryRun, runNow } from "./control/runs.js";
import { cronFor, listSchedules } from "./control/schedules.js";
import { KeyedMutex } from "../contract/keyed-mutex.js";
import { asHookError, type EngineContext } from "./jobs/engine-context.js";

const runFilters = ["tenant", "plugin", "status", "limit"];

/** Runs a host's schedules, durable actions and health checks. */
export function createEngine(port: BackgroundPort): Background {
  const settings = readSettings(port.options);
  const jobs = new JobStore(port.store.queue ?? memoryQueueOf(port.store));
  const engine: EngineContext = { port, jobs, settings, connectedSince: Date.now() };
  const tenantMutex = new KeyedMutex();
  const pendingRefreshes = new Set<string>();
  const refreshing = new Set<string>();
  let stop: (() => Promise<void>) | undefined;
  let isClosed = false;

  /** Brings a tenant's jobs up to date with its plugins. Requests that come before it begins share it. */
  function refresh(tenant: Tenant): void {
    if (isClosed || pendingRefreshes.has(tenant.id)) return;
    pendingRefreshes.add(tenant.id);
    tenantMutex
      .run(tenant.id, async () => {
        pendingRefreshes.delete(tenant.id);
        refreshing.add(tenant.id);
        try {
          await readTasks(engine, tenant);
          await readChecks(engine, tenant);
          // A node may have died between enabling a plugin and waking its jobs.
          await resumeEnabled(engine, tenant.id);
        } finally {
          refreshing.delete(tenant.id);
        }
      })
      .catch((err: unknown) =>
        port.logger.error({ tenant: tenant.id, err }, "Could not read the tenant's tasks."),
      );
  }

  /** Serves one of the host's own methods, after reading anew what the plugins declare. */
  async function serve<Result>(
    options: TenantOption,
    read: typeof readTasks | undefined,
    work: (tenant: Tenant) => Promise<Result>,
    known?: readonly string[],
  ): Promise<Result> {
    if (isClosed) throw new HookError("Aborted", "The host is closed.");
    try {
      const tenant = port.tenantOf(checkedOptions(options, known).tenant);
      if (read) await tenantMutex.run(tenant.id, () => read(engine, tenant));
      return await work(tenant);
    } catch (error) {
      throw asHookError(error);
    }
  }

  return {
    tasks: {
      schedules: (options = {}) =>
        serve(options, readTasks, ({ id }) => listSchedules(engine, id, options.plugin), [
          "tenant",
          "plugin",
        ]),
      runs: (filter = {}) => serve(filter, undefined, ({ id }) => listRuns(engine, id, filter), runFilters),
      run: (plugin, name, options = {}) =>
        serve(options, readTasks, (tenant) => runNow(engine, { tenant, plugin, name })),
      retry: (id, options = {}) => serve(options, undefined, (tenant) => retryRun(engine, tenant, id)),
    },
    health: (option) => serve({ tenant: option }, readChecks, (tenant) => healthOf(engine, tenant)),
    cron: (tenant, plugin) => cronFor(engine, tenant, plugin),
    enqueue: (hook, input, handlers, origin) => addDeliveries(engine, hook, input, handlers, origin),

    async pluginChanged(tenant, plugin, status) {
      const follow = { enabled: resumeEnabled, disabled: pausePlugin, uninstalled: removePlugin }[status];
      await follow(engine, tenant.id, plugin);
      if (status === "enabled") refresh(tenant);
    },
    tenantLoaded(tenant, hasNewPlugins) {
      // A refresh itself loads the tenant again if a full cache has dropped it.
      if (hasNewPlugins || !refreshing.has(tenant.id)) refresh(tenant);
    },

    async start() {
      engine.connectedSince = Date.now();
      if (settings.worker) stop = await jobs.queue.consume(consumerOf(engine));
    },
    async close() {
      isClosed = true;
      await tenantMutex.idle();
      await stop?.();
    },
  };
}

function consumerOf(engine: EngineContext): Consumer {
  // After an outage, a queue may hand this node a job that it is still running.
  const running = new KeyedMutex();
  let reportedAt = -Infinity;
  return {
    concurrency: engine.settings.concurrency,
    ring: (address, alarm, signal) =>
      running.run(JSON.stringify([address.tenant, address.shelf, address.id]), () =>
        (address.shelf === "check" ? runCheck : runJob)(engine, address, alarm, signal),
      ),
    report(err) {
      const now = Date.now();
      engine.connectedSince = now;
      if (Math.abs(now - reportedAt) < 5000) return;
      reportedAt = now;
      engine.port.logger.error({ err }, "Background work is held up, and will resume by itself.");
    },
  };
}
