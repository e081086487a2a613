import type { PluginInfo } from "../api/host-types.js";
import type { Parts } from "../host-parts.js";
import type { Standing, TenantState } from "../tenants/tenant-state.js";

/** `host.plugins.list`: the host's plugins, those that it refused, and those that the tenant has and the host lacks. */
export function pluginsIn({ standings }: Parts<"standings">, state: TenantState): Promise<PluginInfo[]> {
  const rank = ({ entry }: Standing): number => (entry?.release ? 0 : entry ? 1 : 2);
  const listed = [...standings.in(state).values()].filter(
    ({ entry, status }) => entry || status !== "uninstalled",
  );

  async function infoOf(standing: Standing): Promise<PluginInfo> {
    const { id, entry, install, status, target, release, isRunning, obstacle, error } = standing;
    const { name, description, author, homepage, settings } = release?.plugin ?? {};
    const unset = await release?.settings?.unset(state.id);
    const newGrants = target && standings.newGrants(target, install);
    const isHeldBack = isRunning && obstacle;
    const offered = target?.version ?? entry?.refusal?.version;
    return given({
      id,
      version: release?.version ?? (status === "refused" ? offered : ""),
      status,
      name: name || undefined,
      description: description || undefined,
      author: author || undefined,
      homepage,
      error: isHeldBack ? undefined : error,
      newGrants: isHeldBack ? undefined : newGrants,
      pinned: install.pinned,
      update: isHeldBack ? given({ version: offered, newGrants, error }) : undefined,
      settings,
      unsetSettings: unset?.length ? unset : undefined,
    });
  }
  return Promise.all(listed.sort((a, b) => rank(a) - rank(b)).map(infoOf));
}

/** An object without its fields that are `undefined`. */
function given<Shape>(fields: { readonly [Key in keyof Shape]: Shape[Key] | undefined }): Shape {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Shape;
}
