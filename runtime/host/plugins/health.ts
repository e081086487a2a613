import { ownHealthOf } from "../../contract/plugins/plugin-health.js";
import type { Tenant } from "../../contract/transport.js";
import type { HealthCheckInfo, HealthReport, HealthStatus } from "../../tasks/api/task-types.js";
import type { Parts } from "../host-parts.js";
import type { Standing } from "../tenants/tenant-state.js";

const worstFirst: readonly HealthStatus[] = ["unhealthy", "degraded", "unknown"];

/** `host.health`: a failed check for each plugin that is not running as it should, and the extensions' own. */
export async function health(
  { extensions, standings, tenants }: Parts<"extensions" | "standings" | "tenants">,
  tenant: Tenant,
): Promise<HealthReport> {
  const state = await tenants.load(tenant);
  const checks = [...standings.in(state).values()].flatMap((standing) => faultsOf(standing, state.id));
  for (const each of extensions) checks.push(...((await each.health?.(tenant)) ?? []));
  return {
    status: worstFirst.find((bad) => checks.some(({ status }) => status === bad)) ?? "healthy",
    checks,
  };
}

function faultsOf({ id, release, isRunning, obstacle, error }: Standing, tenant: string): HealthCheckInfo[] {
  const failed = (checkId: string, name: string, message: string | undefined): HealthCheckInfo[] =>
    message ? [{ plugin: id, checkId, name, status: "degraded", message }] : [];
  if (!release || !isRunning)
    return failed("hookspec:running", "The plugin is running", obstacle && `${id} ${obstacle.reason}`);
  const own = ownHealthOf(release.plugin);
  const heldBack = error && `${id} stays at ${release.version}. Its update ${obstacle?.reason}`;
  return [
    ...failed("hookspec:update", "The plugin can be updated", heldBack),
    ...(own ? failed(own.checkId, own.name, own.faultIn(tenant)) : []),
  ];
}
