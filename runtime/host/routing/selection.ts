import { HookError } from "../../contract/hook-error.js";
import type { Registration } from "../../dispatch/hook.js";
import type { Invocation } from "../../dispatch/invocation.js";
import type { HandlerSet } from "../handlers/handler-set.js";
import type { Parts } from "../host-parts.js";
import type { TenantState } from "../tenants/tenant-state.js";

/** The handlers that a dispatch runs. */
export function chosen(
  { extensions }: Parts<"extensions">,
  set: HandlerSet,
  state: TenantState,
  invocation: Invocation,
  input: unknown,
): readonly Registration[] {
  for (const each of extensions) {
    const selected = each.select?.(set, state, invocation, input);
    if (selected) return selected;
  }
  const { name, kind, rule } = set.hook;
  if (rule.needsEveryPlugin) requireEveryPlugin(set, state, invocation);
  const active = set.active(state);
  if (kind !== "call" || active.length > 0) return active;
  throw new HookError("NotImplemented", `${name} has no handler.`, { hook: name });
}

function requireEveryPlugin(set: HandlerSet, state: TenantState, { lifecycle }: Invocation): void {
  // A plugin that is being enabled cannot wait for itself.
  const absent = state.absentFrom(set).find(({ id }) => id !== lifecycle?.plugin);
  if (!absent) return;
  if (lifecycle) lifecycle.metClosedGate = true;
  const { id, obstacle } = absent;
  const { name } = set.hook;
  throw new HookError(
    "PluginUnavailable",
    `${name} cannot be decided without ${id}, which ${obstacle.reason}`,
    {
      hook: name,
      plugin: id,
      cause: obstacle.cause ?? new Error(`${id} ${obstacle.reason}`),
    },
  );
}
