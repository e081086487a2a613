import { isKnownTo } from "../../dispatch/hook.js";
import type { HostInternals } from "../internals/host-internals.js";
import type { AbsentPlugin, TenantState } from "../tenants/tenant-state.js";
import { installIn, type Installs } from "./installs.js";

/** Works out which plugins run in a tenant, and which should and do not. */
export function assess(
  host: HostInternals,
  installs: Installs,
  state: TenantState,
): { running: string[]; absent: AbsentPlugin[] } {
  const { plugins, refused, options } = host;
  const { record, missing } = state;
  /** Each plugin that should be running, with what keeps it from that. */
  const wanted = new Map<string, AbsentPlugin | undefined>();

  function obstacleTo(id: string): AbsentPlugin | undefined {
    if (!wanted.has(id)) wanted.set(id, findObstacle(id));
    return wanted.get(id);
  }

  function findObstacle(id: string): AbsentPlugin | undefined {
    const owner = plugins.get(id);
    if (!owner) {
      const { error: cause, handles = [] } = refused.get(id) ?? {};
      const missingHooks = [...handles, ...(missing?.get(id) ?? [])];
      if (cause)
        return { id, status: "refused", reason: `was refused: ${cause.message}`, cause, missingHooks };
      const failure = host.uploads?.of(state.id).get(id)?.failure;
      const reason = failure
        ? `could not be loaded: ${failure.message}`
        : "is enabled, but this host lacks its code.";
      return { id, status: "missing", reason, missingHooks };
    }
    const install = installIn(record, id);
    if (installs.newGrants(owner, install))
      return {
        id,
        status: "needsConsent",
        reason: "asks for more than it was granted. Enable it again to consent.",
      };
    const [blocker] = owner.requires.filter(obstacleTo);
    if (!state.hasEnabled(id) || installs.isOutdated(owner, install))
      return { id, status: "pending", reason: "has not been started yet." };
    return blocker === undefined
      ? undefined
      : { id, status: "blocked", reason: `requires ${blocker}, which is not running.` };
  }

  const known = [...plugins.values()].filter((owner) => isKnownTo(owner, state.id)).map(({ id }) => id);
  for (const id of [...known, ...refused.keys(), ...(missing?.keys() ?? [])]) {
    const status = record.plugins.get(id) ?? "pending";
    const isAutomatic = status === "pending" && options.autoEnable !== false;
    if (status === "enabled" || isAutomatic || options.requiredPlugins?.includes(id)) obstacleTo(id);
  }
  return {
    running: known.filter((id) => wanted.has(id) && !wanted.get(id)),
    absent: [...wanted.values()].filter((obstacle) => obstacle !== undefined),
  };
}
