import { notRegistered } from "../contract/plugins/refusals.js";
import type { Tenant } from "../contract/transport.js";
import type { Host } from "../host/api/host-types.js";
import type { ExtensionHost, Release, TenantState } from "../host/extension.js";
import type { DispatchLog } from "../monitor/dispatch-log.js";

/** What an operation works on: one tenant of one host. The sender is known to administer it. */
export interface Site {
  readonly host: Host;
  readonly core: ExtensionHost;
  readonly dispatches: DispatchLog;
  readonly tenant: Tenant;
}

export function stateOf({ core, tenant }: Site): Promise<TenantState> {
  return core.inTenant({ tenant }, (checked) => core.tenants.load(checked));
}

/** A plugin's `release`, which runs or would, or the `target` that enabling it would start. */
export async function releaseIn(site: Site, id: string, which: "release" | "target"): Promise<Release> {
  const release = site.core.standingsIn(await stateOf(site)).get(id)?.[which];
  if (release) return release;
  throw notRegistered(id);
}
