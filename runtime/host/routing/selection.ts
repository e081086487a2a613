import { HookError } from "../../contract/hook-error.js";
import type { Registration } from "../../dispatch/hook.js";
import type { Invocation } from "../../dispatch/invocation.js";
import type { HandlerSet } from "../handlers/handler-set.js";
import type { Addressing, Claims, ProviderChoices } from "../internals/feature-parts.js";
import type { HostInternals } from "../internals/host-internals.js";
import type { AbsentPlugin, TenantState } from "../tenants/tenant-state.js";

/** The handlers that a dispatch runs. */
export function chosen(
  host: HostInternals,
  set: HandlerSet,
  state: TenantState,
  invocation: Invocation,
  input: unknown,
): readonly Registration[] {
  const { name, kind, addressed, definition } = set.hook;
  if (definition.target) return [(host.claims as Claims).handlerOf(set, state, input)];
  if (kind === "provider") return [(host.providers as ProviderChoices).handlerOf(set, state)];
  if (addressed) return (host.addressing as Addressing)(set, state, invocation.plugin);
  if (set.hook.rule.needsEveryPlugin) requireEveryPlugin(set, state, invocation);
  const active = set.active(state);
  if (kind !== "call" || active.length > 0) return active;
  throw new HookError("NotImplemented", `${name} has no handler.`, { hook: name });
}

/** The plugins that should be handling a hook in a tenant, and are not running. One that only advises is not missed. */
export function absentFrom({ hook, shared }: HandlerSet, state: TenantState): AbsentPlugin[] {
  const isMissed = ({ id, missingHooks }: AbsentPlugin): boolean =>
    missingHooks?.includes(hook.name) ??
    shared.some(({ owner, errorPolicy }) => owner.id === id && errorPolicy === "abort");
  return state.absent?.filter(isMissed) ?? [];
}

function requireEveryPlugin(set: HandlerSet, state: TenantState, { lifecycle }: Invocation): void {
  // A plugin that is being enabled cannot wait for itself.
  const absent = absentFrom(set, state).find(({ id }) => id !== lifecycle?.plugin);
  if (!absent) return;
  if (lifecycle) lifecycle.metClosedGate = true;
  const { name } = set.hook;
  throw new HookError(
    "PluginUnavailable",
    `${name} cannot be decided without ${absent.id}, which ${state.reasonFor(absent)}`,
    {
      hook: name,
      plugin: absent.id,
      cause:
        state.failures?.get(absent.id) ??
        absent.cause ??
        new Error(`${absent.id} ${state.reasonFor(absent)}`),
    },
  );
}
