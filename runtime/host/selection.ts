import { HookError } from "../contract/hook-error.js";
import type { Registration } from "../dispatch/hook.js";
import type { Addressing, Claims, ProviderChoices } from "./features.js";
import type { HandlerSet } from "./handler-set.js";
import type { Kernel } from "./kernel.js";
import type { TenantState } from "./tenants.js";

/** The id under which the host's own handlers run and keep their state. */
export const hostId = "host";

/** The handlers that a dispatch runs. */
export function chosen(
  kernel: Kernel,
  set: HandlerSet,
  state: TenantState,
  addressee: string | undefined,
  input: unknown,
): readonly Registration[] {
  const { name, kind, addressed, definition } = set.hook;
  if (definition.target) return [(kernel.features.claims as Claims).handlerOf(set, state, input)];
  if (kind === "provider") return [(kernel.providers as ProviderChoices).handlerOf(set, state)];
  if (addressed) return (kernel.features.addressing as Addressing).handlersOf(set, state, addressee);
  const active = set.active(state);
  if (kind !== "call" || active.length > 0) return active;
  throw new HookError("NotImplemented", `${name} has no handler.`, { hook: name });
}
