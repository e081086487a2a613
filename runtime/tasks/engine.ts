import { HookError } from "../contract/hook-error.js";
import { KeyedMutex } from "../contract/keyed-mutex.js";
import { checkedOptions } from "../contract/options.js";
import { isOnWorkers } from "../contract/platform.js";
import type { Queue } from "../contract/storage/queue.js";
import type { Tenant, TenantOption } from "../contract/transport.js";
import type { Background, BackgroundPort } from "./api/background.js";
import { readChecks, readTasks } from "./control/declarations.js";
import { erasePlugin, pausePlugin, removePlugin, resumeEnabled } from "./control/pauses.js";
import { addDeliveries, discardRun, listRuns, retryRun, runNow } from "./control/runs.js";
import { cronFor, listSchedules } from "./control/schedules.js";
import { asHookError, type EngineContext } from "./jobs/engine-context.js";
import { HandlerCounts } from "./jobs/handler-counts.js";
import { History } from "./jobs/history.js";
import { JobStore } from "./jobs/job-store.js";
import { Quarantine } from "./jobs/quarantine.js";
import { readSettings } from "./jobs/settings.js";
import { memoryQueueOf } from "./memory-queue.js";
import { healthOf } from "./worker/health.js";
import { startWorker, type Worker } from "./worker/worker.js";
import { WorkersQueue } from "./workers-queue.js";

const runFilters = ["tenant", "plugin", "status", "limit", "before"];

function queueOf(port: BackgroundPort): Queue {
  const { store } = port;
  if (store.queue) return store.queue;
  return isOnWorkers() ? new WorkersQueue(memoryQueueOf(store), port) : memoryQueueOf(store);
}

/** Runs a host's schedules, durable actions and health checks. */
export function createEngine(port: BackgroundPort): Background {
  const settings = readSettings(port.options);
  const jobs = new JobStore(queueOf(port));
  const history = new History(jobs.queue, settings, (err) =>
    port.logger.error({ err }, "Could not trim the history of runs."),
  );
  const engine: EngineContext = {
    port,
    jobs,
    history,
    handlerCounts: new HandlerCounts(jobs, history),
    quarantine: new Quarantine(),
    settings,
    parkingLogs: new Map(),
    connectedSince: Date.now(),
  };
  const tenantMutex = new KeyedMutex();
  const pendingRefreshes = new Set<string>();
  const refreshing = new Set<string>();
  let worker: Worker | undefined;
  let isClosed = false;

  const on = (queue: Queue | undefined): EngineContext =>
    queue ? { ...engine, jobs: new JobStore(queue) } : engine;

  /** Brings a tenant's jobs up to date with its plugins. Requests that come before it begins share it. */
  function refresh(tenant: Tenant): void {
    if (isClosed || pendingRefreshes.has(tenant.id)) return;
    pendingRefreshes.add(tenant.id);
    tenantMutex
      .run(tenant.id, async () => {
        pendingRefreshes.delete(tenant.id);
        refreshing.add(tenant.id);
        try {
          const schedule = await readTasks(engine, tenant);
          const check = await readChecks(engine, tenant);
          // A node may have died between enabling a plugin and waking its jobs.
          await resumeEnabled(engine, tenant.id, undefined, { schedule, check });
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
      discard: (id, options = {}) =>
        serve(options, undefined, (tenant) => discardRun(engine, tenant, id, options.status), [
          "tenant",
          "status",
        ]),
    },
    health: (option) => serve({ tenant: option }, readChecks, (tenant) => healthOf(engine, tenant)),
    cron: (tenant, plugin, queue) => cronFor(on(queue), tenant, plugin),
    enqueue: (hook, input, handlers, origin, queue) =>
      addDeliveries(on(queue), hook, input, handlers, origin),

    async pluginChanged(tenant, plugin, status) {
      const follow = { enabled: resumeEnabled, disabled: pausePlugin, uninstalled: removePlugin }[status];
      await follow(engine, tenant.id, plugin);
      if (status !== "enabled") return;
      refresh(tenant);
      worker?.parked.reconsider(tenant.id);
    },
    deleteData: (tenant, plugin) => erasePlugin(engine, tenant, plugin),
    tenantLoaded(tenant, hasNewPlugins) {
      // A refresh itself loads the tenant again if a full cache has dropped it.
      if (hasNewPlugins || !refreshing.has(tenant.id)) refresh(tenant);
    },
    handlersChanged: () => worker?.parked.reconsider(),

    async start() {
      if (settings.worker) worker = await startWorker(engine);
    },
    async close() {
      isClosed = true;
      await tenantMutex.idle();
      await worker?.stop();
      await history.flush();
    },
  };
}
