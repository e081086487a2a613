import { HookError } from "../contract/hook-error.js";
import type { Tenant } from "../contract/transport.js";
import type { TenantOption } from "../contract/transport.js";
import { checkedOptions } from "../contract/options.js";
import type { Background, BackgroundPort } from "./background.js";
import { readChecks, readTasks } from "./declarations.js";
import { healthOf, runCheck } from "./health.js";
import { Ledger } from "./ledger.js";
import { memoryQueueOf } from "./memory-queue.js";
import { pausePlugin, removePlugin, resumeEnabled } from "./pauses.js";
import type { Consumer } from "../contract/queue.js";
import { readRules } from "./rules.js";
import { runJob } from "./runner.js";
import { addDeliveries, listRuns, retryRun, runNow } from "./runs.js";
import { cronFor, listSchedules } from "./schedules.js";
import { Turns } from "../contract/turns.js";
import { asHookError, type Workshop } from "./workshop.js";

const runFilters = ["tenant", "plugin", "status", "limit"];

/** Runs a host's schedules, durable actions and health checks. */
export function createEngine(port: BackgroundPort): Background {
  const rules = readRules(port.options);
  const ledger = new Ledger(port.store.queue ?? memoryQueueOf(port.store));
  const shop: Workshop = { port, ledger, rules, awakeSince: Date.now() };
  const readings = new Turns();
  const awaitingReading = new Set<string>();
  const refreshing = new Set<string>();
  let stop: (() => Promise<void>) | undefined;
  let isClosed = false;

  /** Brings a tenant's jobs up to date with its plugins. Requests that come before it begins share it. */
  function refresh(tenant: Tenant): void {
    if (isClosed || awaitingReading.has(tenant.id)) return;
    awaitingReading.add(tenant.id);
    readings
      .take(tenant.id, async () => {
        awaitingReading.delete(tenant.id);
        refreshing.add(tenant.id);
        try {
          await readTasks(shop, tenant);
          await readChecks(shop, tenant);
          // A node may have died between enabling a plugin and waking its jobs.
          await resumeEnabled(shop, tenant.id);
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
      if (read) await readings.take(tenant.id, () => read(shop, tenant));
      return await work(tenant);
    } catch (error) {
      throw asHookError(error);
    }
  }

  return {
    tasks: {
      schedules: (options = {}) =>
        serve(options, readTasks, ({ id }) => listSchedules(shop, id, options.plugin), ["tenant", "plugin"]),
      runs: (filter = {}) => serve(filter, undefined, ({ id }) => listRuns(shop, id, filter), runFilters),
      run: (plugin, name, options = {}) =>
        serve(options, readTasks, (tenant) => runNow(shop, { tenant, plugin, name })),
      retry: (id, options = {}) => serve(options, undefined, (tenant) => retryRun(shop, tenant, id)),
    },
    health: (option) => serve({ tenant: option }, readChecks, (tenant) => healthOf(shop, tenant)),
    cron: (tenant, plugin) => cronFor(shop, tenant, plugin),
    enqueue: (hook, input, handlers, origin) => addDeliveries(shop, hook, input, handlers, origin),

    async pluginChanged(tenant, plugin, status) {
      const follow = { enabled: resumeEnabled, disabled: pausePlugin, uninstalled: removePlugin }[status];
      await follow(shop, tenant.id, plugin);
      if (status === "enabled") refresh(tenant);
    },
    tenantLoaded(tenant) {
      // A refresh itself loads the tenant again if a full cache has dropped it.
      if (!refreshing.has(tenant.id)) refresh(tenant);
    },

    async start() {
      shop.awakeSince = Date.now();
      if (rules.worker) stop = await ledger.queue.consume(consumerOf(shop));
    },
    async close() {
      isClosed = true;
      await readings.idle();
      await stop?.();
    },
  };
}

function consumerOf(shop: Workshop): Consumer {
  // After an outage, a queue may hand this node a job that it is still running.
  const running = new Turns();
  let reportedAt = -Infinity;
  return {
    concurrency: shop.rules.concurrency,
    ring: (address, alarm, signal) =>
      running.take(JSON.stringify([address.tenant, address.shelf, address.id]), () =>
        (address.shelf === "check" ? runCheck : runJob)(shop, address, alarm, signal),
      ),
    report(err) {
      const now = Date.now();
      shop.awakeSince = now;
      if (Math.abs(now - reportedAt) < 5000) return;
      reportedAt = now;
      shop.port.logger.error({ err }, "Background work is held up, and will resume by itself.");
    },
  };
}
