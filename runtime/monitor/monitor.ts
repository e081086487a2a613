import { HookError } from "../contract/hook-error.js";
import { checkedOptions, optionsFault } from "../contract/options.js";
import type { ExtensionHost } from "../host/extension.js";
import type { Series } from "./activity.js";
import { Histogram } from "./histogram.js";
import { keptLines, levels, LogStore, newestFirst, type StoredLine } from "./log-store.js";
import type { HookStats, LogLine, LogQuery, Monitor, MonitorOptions } from "./monitor-types.js";
import { readersOf } from "./recorder.js";
import { Watcher } from "./watcher.js";

const logOptions = ["tenant", "plugin", "level", "correlationId", "limit", "cursor"];

/** For the option `monitor` of `createHost`: keeps the plugins' logs, counts their runs, and reports those that fail. */
export function createMonitor(options: MonitorOptions = {}): Monitor {
  const fault = optionsFault(options, ["pauseAfter"]);
  if (fault !== undefined) throw new TypeError(fault);
  const { pauseAfter = 1 } = options;
  if (!Number.isInteger(pauseAfter) || pauseAfter < 1)
    throw new TypeError("The option pauseAfter must be an integer of 1 or more.");
  let watcher: Watcher | undefined;
  const attached = (): Watcher => {
    if (watcher) return watcher;
    throw new TypeError("Give the monitor to a host first, as in createHost({ monitor }).");
  };
  return {
    attach(host: ExtensionHost) {
      if (watcher?.isClosed === false)
        throw new TypeError("This monitor has a host already. Make one for each.");
      watcher = new Watcher(host, options);
      readersOf(host).push(watcher);
      return watcher;
    },
    logs: async (query = {}) => logs(attached(), query),
    stats: async (filter = {}) => stats(attached(), filter),
  };
}

function logs({ host, writer }: Watcher, query: LogQuery): ReturnType<Monitor["logs"]> {
  const read = async ({ id: tenant }: { id: string }): ReturnType<Monitor["logs"]> => {
    const { plugin, level = "debug", correlationId, limit = 100, cursor = "" } = query;
    if (!Number.isInteger(limit) || limit < 1 || limit > keptLines)
      throw new HookError("InvalidParams", `The limit must be an integer from 1 to ${keptLines}.`);
    if (!levels.includes(level))
      throw new HookError("InvalidParams", `The level must be ${levels.join(", ")} or left out.`);
    const passes = (line: StoredLine): boolean =>
      line.id > cursor &&
      levels.indexOf(line.level) >= levels.indexOf(level) &&
      (correlationId ?? line.correlationId) === line.correlationId;

    await writer.flush(tenant);
    const { plugins } = await host.store.readTenant(tenant);
    const ids = [...new Set([...host.plugins.knownTo(tenant).map(({ id }) => id), ...plugins.keys()])];
    const asked = ids.filter((id) => (plugin ?? id) === id);
    const found = await Promise.all(
      asked.map((id) => new LogStore(host.store, tenant, id).read(limit + 1, passes)),
    );
    const lines = found.flat().sort(newestFirst);
    const items = lines.slice(0, limit).map(withoutId);
    return lines.length > limit ? { items, cursor: (lines[limit - 1] as StoredLine).id } : { items };
  };
  return host.inTenant(query, read, logOptions);
}

function withoutId(stored: StoredLine): LogLine {
  const { id: _, ...line } = stored;
  return line;
}

async function stats(watcher: Watcher, filter: Parameters<Monitor["stats"]>[0] & {}): Promise<HookStats[]> {
  const { host, activity } = watcher;
  const { tenant, plugin } = checkedOptions(filter, ["tenant", "plugin"]);
  const tenants =
    tenant === undefined ? activity.tenants.values() : [activity.tenants.get(host.tenantOf(tenant).id)];
  const now = performance.now();
  const groups = new Map<string, { hook: string; all: { tenant: string; series: Series }[] }>();
  for (const each of tenants) {
    for (const { id, version, hooks } of each?.releases.values() ?? []) {
      for (const [hook, series] of (plugin ?? id) === id ? hooks : []) {
        const key = [id, version, hook].join("\0");
        if (!each || series.lastHour(now).length === 0) continue;
        if (!groups.has(key)) groups.set(key, { hook, all: [] });
        groups.get(key)?.all.push({ tenant: each.id, series });
      }
    }
  }

  const rows: HookStats[] = [];
  for (const [, { hook, all }] of [...groups].sort(([a], [b]) => (a < b ? -1 : 1))) {
    const durations = new Histogram();
    let failures = 0;
    for (const slot of all.flatMap(({ series }) => series.lastHour(now))) {
      durations.addAll(slot.durations);
      failures += slot.failures;
    }
    const failedAt = ({ series }: (typeof all)[number]): number => series.lastError?.at ?? -1;
    const { tenant, series } = all.reduce((a, b) => (failedAt(b) > failedAt(a) ? b : a));
    const { id, version } = series.release;
    const times = { p50: durations.quantile(0.5), p95: durations.quantile(0.95) };
    const row = { plugin: id, version, hook, runs: durations.total, failures, ...times };
    const message = failures > 0 ? series.lastError?.message : undefined;
    const redact = () =>
      host.guard(undefined, () => watcher.redactorFor(tenant, host.plugins.get(id)?.release));
    rows.push(message === undefined ? row : { ...row, lastError: (await redact())(message) });
  }
  return rows;
}
