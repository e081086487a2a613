import { HookError } from "../contract/hook-error.js";
import type { Tenant } from "../contract/transport.js";
import type { Host } from "../host/api/host-types.js";
import type { HostCore } from "../host/host-core.js";
import type { PluginOwner } from "../host/internals/plugin-owner.js";
import { reading } from "../host/plugins/administration.js";
import { notRegistered } from "../host/plugins/lifecycle.js";
import { pluginIn } from "../host/plugins/plugin-list.js";
import type { DispatchLog } from "./dispatch-log.js";
import type { TenantUploads } from "./uploads/uploads.js";

/** What an operation works on: one tenant of one host. The sender is known to administer it. */
export interface Site {
  readonly host: Host;
  readonly core: HostCore;
  readonly dispatches: DispatchLog;
  readonly tenant: Tenant;
}

/** A plugin that the tenant may know of. Another tenant's upload gets the error of an id that nobody has. */
export async function ownerIn({ core, tenant }: Site, id: string): Promise<PluginOwner> {
  // A node loads a tenant's uploads along with the tenant.
  const owner = await reading(core, { tenant }, () => pluginIn(core, tenant.id, id));
  if (owner) return owner;
  throw notRegistered(id);
}

export function uploadsOf({ core }: Site): TenantUploads {
  if (core.uploads) return core.uploads as TenantUploads;
  throw new HookError("NotImplemented", "This host takes no uploaded plugins.");
}
