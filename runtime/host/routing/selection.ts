import { HookError } from "../../contract/hook-error.js";
import type { Registration } from "../../dispatch/hook.js";
import type { HandlerSet } from "../handlers/handler-set.js";
import type { Addressing, Claims, ProviderChoices } from "../internals/feature-parts.js";
import type { HostInternals } from "../internals/host-internals.js";
import type { TenantState } from "../tenants/tenant-cache.js";

/** The handlers that a dispatch runs. */
export function chosen(
  host: HostInternals,
  set: HandlerSet,
  state: TenantState,
  addressee: string | undefined,
  input: unknown,
): readonly Registration[] {
  const { name, kind, addressed, definition } = set.hook;
  if (definition.target) return [(host.claims as Claims).handlerOf(set, state, input)];
  if (kind === "provider") return [(host.providers as ProviderChoices).handlerOf(set, state)];
  if (addressed) return (host.addressing as Addressing)(set, state, addressee);
  const active = set.active(state);
  if (kind !== "call" || active.length > 0) return active;
  throw new HookError("NotImplemented", `${name} has no handler.`, { hook: name });
}
