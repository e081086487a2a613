import { HookError } from "../contract/hook-error.js";
import type { RunInfo } from "../tasks/api/task-types.js";
import type { BulkResult, Commands, Queries, RunCounts, RunMatch, RunRow, ScheduleRow } from "./api-types.js";
import { limitOf } from "./input.js";
import { redactorOf } from "./monitoring.js";
import { isRequired, type Site } from "./site.js";

/** A queue cannot count without reading, so each status is counted only this far. */
const maxCount = 1000;
const batchSize = 500;

/** What a hook was given may be a customer's personal data, and the console has no use for it. */
const withoutData = <Item extends object>(item: Item): Omit<Item, "data"> => ({ ...item, data: undefined });

export async function listSchedules({ host, tenant }: Site): Promise<ScheduleRow[]> {
  return (await host.tasks.schedules({ tenant })).map(withoutData);
}

/** The first runs that match and pass. The host filters by neither hook nor test, so this reads on until it has enough. */
async function findRuns(
  { host, tenant }: Site,
  { hook, ...filter }: Omit<Queries["runs.list"]["input"], "limit">,
  count: number,
  passes: (run: RunInfo) => boolean = () => true,
): Promise<RunInfo[]> {
  for (let limit = count; ; limit = Math.max(4 * limit, 100)) {
    const runs = await host.tasks.runs({ ...filter, tenant, limit });
    const found = runs.filter((run) => (hook ?? run.hook) === run.hook && passes(run));
    if (found.length >= count || runs.length < limit) return found.slice(0, count);
  }
}

export async function listRuns(
  site: Site,
  { limit, ...filter }: Queries["runs.list"]["input"],
): Promise<RunRow[]> {
  const runs = await findRuns(site, filter, limitOf(limit));
  const redact = await redactorOf(
    site,
    runs.flatMap(({ plugin, error }) => (error ? [plugin] : [])),
  );
  return runs.map((run) => ({
    ...withoutData(run),
    ...(run.error && { error: { ...run.error, message: redact(run.error.message) } }),
    ...(run.parked && { parked: redact(run.parked) }),
    required: isRequired(site, run.plugin),
  }));
}

export async function countRuns(site: Site, match: RunMatch): Promise<RunCounts> {
  const countOf = async (status: keyof RunCounts): Promise<RunCounts["failed"]> => {
    const runs = await findRuns(site, { ...match, status }, maxCount + 1);
    const hooks = [...new Set(runs.map(({ hook }) => hook))];
    return { count: Math.min(runs.length, maxCount), hasMore: runs.length > maxCount, hooks };
  };
  return {
    waiting: await countOf("waiting"),
    succeeded: await countOf("succeeded"),
    failed: await countOf("failed"),
  };
}

export async function discardRun(site: Site, input: Commands["runs.discard"]["input"]): Promise<void> {
  const { id, plugin } = input;
  const status = discardable(input.status ?? "waiting");
  const [run] = await findRuns(site, { status, plugin }, 1, (each) => each.id === id);
  if (!run) {
    const those = status === "waiting" ? "wait" : "have failed";
    throw new HookError("InvalidParams", `The run ${JSON.stringify(id)} is not among those that ${those}.`);
  }
  await discard(site, run, status);
}

export function retryAll(site: Site, match: RunMatch): Promise<BulkResult> {
  return changeAll(site, { ...match, status: "failed" }, ({ id }) =>
    site.host.tasks.retry(id, { tenant: site.tenant }),
  );
}

export function discardAll(site: Site, match: Commands["runs.discardAll"]["input"]): Promise<BulkResult> {
  const status = discardable(match.status);
  return changeAll(site, match, (run) => discard(site, run, status));
}

function discardable(status: string): "waiting" | "failed" {
  if (status === "waiting" || status === "failed") return status;
  throw new HookError("InvalidParams", "The field status must be waiting or failed.");
}

async function discard(site: Site, { id, plugin }: RunInfo, status: "waiting" | "failed"): Promise<void> {
  if (isRequired(site, plugin))
    throw new HookError(
      "PermissionDenied",
      `The host requires the work of ${plugin}, so it cannot be discarded.`,
    );
  await site.host.tasks.discard(id, { tenant: site.tenant, status });
}

/** Changes each run that matches, once. It leaves those that came to match meanwhile, which nobody has seen. */
async function changeAll(
  site: Site,
  filter: Parameters<typeof findRuns>[1],
  change: (run: RunInfo) => Promise<void>,
): Promise<BulkResult> {
  const began = new Date().toISOString();
  const tried = new Set<string>();
  const isDue = ({ id, finishedAt, scheduledAt }: RunInfo): boolean =>
    !tried.has(id) && (finishedAt ?? scheduledAt) <= began;
  let skipped = 0;
  for (;;) {
    const batch = await findRuns(site, filter, batchSize, isDue);
    for (const run of batch) {
      tried.add(run.id);
      await change(run).catch((error: unknown) => {
        // Any other error is the store's.
        if (!["InvalidParams", "LimitExceeded", "PermissionDenied"].includes((error as HookError).code))
          throw error;
        skipped++;
      });
    }
    if (batch.length < batchSize) return { count: tried.size - skipped, skipped };
  }
}
