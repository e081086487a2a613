import { notRegistered } from "../contract/plugins/refusals.js";
import type { Tenant } from "../contract/transport.js";
import { hostId } from "../dispatch/hook.js";
import type { Host, PluginReleases } from "../host/api/host-types.js";
import type { ExtensionHost, Release, TenantState } from "../host/extension.js";
import type { DispatchLog } from "../monitor/dispatch-log.js";
import type { Firing } from "./firing.js";

/** What an operation works on: one tenant of one host. The sender is known to administer it. */
export interface Site {
  readonly host: Host & { readonly plugins: PluginReleases };
  readonly core: ExtensionHost;
  readonly dispatches: DispatchLog;
  readonly firing?: Firing | undefined;
  readonly tenant: Tenant;
}

/** What a tenant cannot disable, such as billing or an audit log, it cannot pin or rob of its work either. */
export const isRequired = ({ core }: Site, plugin: string): boolean =>
  plugin === hostId || core.options.requiredPlugins?.includes(plugin) === true;

export function stateOf({ core, tenant }: Site): Promise<TenantState> {
  return core.inTenant({ tenant }, (checked) => core.tenants.load(checked));
}

/** A plugin's `release`, which runs or would, or the `target` that enabling it would start. */
export async function releaseIn(site: Site, id: string, which: "release" | "target"): Promise<Release> {
  const release = site.core.standingsIn(await stateOf(site)).get(id)?.[which];
  if (release) return release;
  throw notRegistered(id);
}
