import { isActive, isKnownTo } from "../../dispatch/hook.js";
import type { Explanation } from "../api/host-types.js";
import type { Parts } from "../host-parts.js";
import type { TenantState } from "../tenants/tenant-state.js";

/** `host.explain`. */
export function explain(
  {
    extensions,
    pluginHooks,
    registry,
    standings,
  }: Parts<"extensions" | "pluginHooks" | "registry" | "standings">,
  hook: string,
  state: TenantState,
): Explanation {
  const set = pluginHooks?.find(hook, state) ?? registry.find(hook);
  const plugins = standings.in(state);
  const running = extensions.map((each) => each.rank?.(set, state)).find(Boolean) ?? set.active(state);
  const skipped = [...set.shared, ...set.localTo(state.id)].filter((handler) => {
    const { owner } = handler;
    const isOtherRelease = owner.type === "plugin" && plugins.get(owner.id)?.release !== owner;
    return !running.includes(handler) && isKnownTo(owner, state.id) && !isOtherRelease;
  });
  return {
    hook,
    kind: set.hook.kind,
    tenant: state.id,
    handlers: running.map(({ owner, priority, timeout, errorPolicy, dependencies, target }) => ({
      plugin: owner.id,
      priority,
      timeout,
      errorPolicy,
      dependencies,
      ...(target && { target }),
    })),
    skipped: skipped.map(({ owner }) => ({
      plugin: owner.id,
      reason: isActive(owner, state.enabled)
        ? "not the selected provider"
        : `${plugins.get(owner.id)?.status}`,
    })),
  };
}
