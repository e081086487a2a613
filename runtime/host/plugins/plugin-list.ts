import { isKnownTo } from "../../dispatch/hook.js";
import type { PluginInfo } from "../api/host-types.js";
import type { AtomicKeyValues } from "../api/state-types.js";
import { keyValues } from "../state/plugin-state.js";
import type { HostInternals } from "../internals/host-internals.js";
import type { PluginOwner } from "../internals/plugin-owner.js";
import type { TenantState } from "../tenants/tenant-state.js";
import { installIn } from "./installs.js";
import type { LifecycleParts } from "./transitions.js";

/** `host.plugins.list`: the host's plugins, those that it refused, and those that the tenant has and the host lacks. */
export async function pluginsIn(
  { host, installs }: LifecycleParts,
  state: TenantState,
): Promise<PluginInfo[]> {
  const list: PluginInfo[] = [];
  for (const owner of host.plugins.values()) {
    if (!isKnownTo(owner, state.id)) continue;
    const { id, version, name, description, author, homepage, settings } = owner.plugin;
    const blocked = state.absent?.find((each) => each.id === id && each.status === "blocked");
    const unset = await owner.settings?.unset(storedSettings(host, state.id, id));
    const details = {
      name,
      description,
      author,
      homepage,
      error: state.failures?.get(id)?.message ?? (blocked && `${id} ${blocked.reason}`),
      newGrants: installs.newGrants(owner, installIn(state.record, id)),
      settings,
      unsetSettings: unset?.length ? unset : undefined,
    };
    list.push({
      id,
      version,
      status: statusIn(state, id),
      ...Object.fromEntries(Object.entries(details).filter(([, value]) => value)),
    });
  }
  for (const [id, { version, error }] of host.refused)
    list.push({ id, version, status: "refused", error: error.message });
  for (const id of [...state.record.plugins.keys()].sort()) {
    const status = statusIn(state, id);
    if (!host.plugins.has(id) && !host.refused.has(id) && status !== "uninstalled")
      list.push({ id, version: "", status });
  }
  return list;
}

export function statusIn({ record, absent }: TenantState, id: string): PluginInfo["status"] {
  const obstacle = absent?.find((each) => each.id === id)?.status;
  if (obstacle && obstacle !== "pending" && obstacle !== "blocked") return obstacle;
  const status = record.plugins.get(id) ?? "uninstalled";
  return status === "pending" ? "installed" : status;
}

/** The plugin of this id, if the host has it and the tenant may know of it. */
export function pluginIn(host: HostInternals, tenant: string, id: string): PluginOwner | undefined {
  const owner = host.plugins.get(id);
  return owner && isKnownTo(owner, tenant) ? owner : undefined;
}

/** A plugin's settings as the store has them. */
export function storedSettings(host: HostInternals, tenant: string, plugin: string): AtomicKeyValues {
  return keyValues(host.state, { tenant, plugin, space: "settings" });
}
