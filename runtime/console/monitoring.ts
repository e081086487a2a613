// What was recorded, as a tenant's administrator may see it. They are not the host's operator, so `maskErrors` holds.
import { HookError } from "../contract/hook-error.js";
import type { ExtensionHost } from "../host/extension.js";
import type { DispatchRecord, RecordedError } from "../monitor/dispatch-log.js";
import { redactor } from "../monitor/line-text.js";
import type { HookStats, LogLine, Monitor } from "../monitor/monitor-types.js";
import type { Watcher } from "../monitor/watcher.js";
import type { HealthReport } from "../tasks/api/task-types.js";
import type { Queries } from "./api-types.js";
import { limitOf } from "./input.js";
import { type Site, stateOf } from "./site.js";

const masked = "The host's log has the cause.";

/** The monitor's extension, if the host has a monitor. */
export const watcherOf = ({ extensions }: ExtensionHost): Watcher | undefined =>
  extensions.find((each): each is Watcher => "redactorFor" in each);

function monitorOf({ core }: Site): Monitor {
  if (watcherOf(core)) return core.options.monitor as Monitor;
  throw new HookError("NotImplemented", "This host has no monitor, so it keeps no logs and no counts.");
}

/**
 * Hides the secrets of some plugins in a text, and of those that have failed to start, whose errors are quoted in
 * others. With a monitor, it also hides any secret that another plugin has used.
 */
export async function redactorOf(site: Site, ids: Iterable<string>): Promise<(text: string) => string> {
  const { core, tenant } = site;
  const standings = core.standingsIn(await stateOf(site));
  const failed = [...standings.values()].flatMap(({ id, error }) => (error ? [id] : []));
  const stored = await Promise.all(
    [...new Set([...ids, ...failed])].map(async (id) =>
      standings.get(id)?.release?.settings?.secrets(tenant.id),
    ),
  );
  const used = [...(watcherOf(core)?.activity.tenants.get(tenant.id)?.secrets.values() ?? [])].flat();
  return redactor([...stored.flatMap((secrets) => [...(secrets?.values() ?? [])]), ...used]);
}

export async function getHealth(site: Site): Promise<HealthReport> {
  const report = await site.host.health({ tenant: site.tenant });
  const redact = await redactorOf(
    site,
    report.checks.flatMap(({ plugin, message }) => (message ? [plugin] : [])),
  );
  const checks = report.checks.map((check) =>
    check.message ? { ...check, message: redact(check.message) } : check,
  );
  return { ...report, checks };
}

export async function listLogs(
  site: Site,
  query: Queries["logs.list"]["input"],
): Promise<Queries["logs.list"]["output"]> {
  const page = await monitorOf(site).logs({ ...query, limit: limitOf(query.limit), tenant: site.tenant });
  // A line's fields are where a plugin puts an error that it has caught.
  function mask(whole: LogLine): LogLine {
    const { details: _, ...line } = whole;
    return line.code === "HandlerError" ? { ...line, message: masked } : line;
  }
  return site.core.options.maskErrors ? { ...page, items: page.items.map(mask) } : page;
}

export async function listStats(site: Site, plugin: string | undefined): Promise<HookStats[]> {
  const rows = await monitorOf(site).stats({ tenant: site.tenant, plugin });
  const mask = (row: HookStats): HookStats => (row.lastError ? { ...row, lastError: masked } : row);
  return site.core.options.maskErrors ? rows.map(mask) : rows;
}

export async function listDispatches(site: Site): Promise<DispatchRecord[]> {
  const { maskErrors } = site.core.options;
  const records = site.dispatches.list(site.tenant.id);
  const speakers = records.flatMap(({ handlers }) => handlers.filter(({ error, reason }) => error ?? reason));
  const redact = await redactorOf(
    site,
    speakers.map(({ plugin }) => plugin),
  );
  const shown = ({ code, message, causes }: RecordedError): RecordedError => ({
    code,
    message: maskErrors && code === "HandlerError" ? masked : redact(message),
    ...(causes && !maskErrors && { causes: redact(causes) }),
  });
  return records.map((record) => ({
    ...record,
    ...(record.error && { error: shown(record.error) }),
    handlers: record.handlers.map(({ error, reason, ...run }) => ({
      ...run,
      ...(error && { error: shown(error) }),
      ...(reason && { reason: redact(reason) }),
    })),
  }));
}
