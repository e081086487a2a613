import { HookError } from "../contract/hook-error.js";
import { hostId } from "../dispatch/hook.js";
import type { RunStatus } from "../tasks/api/task-types.js";
import type { RunRow, ScheduleRow } from "./api-types.js";
import type { Site } from "./site.js";

/** What a hook was given may be a customer's personal data, and the console has no use for it. */
const withoutData = <Item extends object>(item: Item): Omit<Item, "data"> => ({ ...item, data: undefined });

/** What a tenant cannot disable, such as billing or an audit log, it cannot rob of its work either. */
const isRequired = ({ core }: Site, plugin: string): boolean =>
  plugin === hostId || core.options.requiredPlugins?.includes(plugin) === true;

export async function listSchedules({ host, tenant }: Site): Promise<ScheduleRow[]> {
  return (await host.tasks.schedules({ tenant })).map(withoutData);
}

export async function listRuns(site: Site, status: RunStatus | undefined): Promise<RunRow[]> {
  const runs = await site.host.tasks.runs({ tenant: site.tenant, status });
  return runs.map((run) => ({ ...withoutData(run), required: isRequired(site, run.plugin) }));
}

export async function discardRun(site: Site, id: string): Promise<void> {
  const { host, tenant } = site;
  // More than are listed, since others may have been stored after the list was read.
  const waiting = await host.tasks.runs({ tenant, status: "waiting", limit: 1000 });
  const run = waiting.find((each) => each.id === id);
  if (!run)
    throw new HookError("InvalidParams", `The run ${JSON.stringify(id)} is not among those that wait.`);
  if (isRequired(site, run.plugin))
    throw new HookError(
      "PermissionDenied",
      `The host requires the work of ${run.plugin}, so it cannot be discarded.`,
    );
  await host.tasks.discard(id, { tenant });
}
