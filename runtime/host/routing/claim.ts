import { handlerEntries } from "../../contract/plugins/handler-map.js";
import { HookError } from "../../contract/hook-error.js";
import type { Remover, Target } from "../../contract/transport.js";
import type { Owner } from "../../dispatch/hook.js";
import { isFields } from "../../validation/fields.js";
import { provided } from "../extension.js";
import type { Parts } from "../host-parts.js";

/** Adds a claim. What can go wrong in a catalog with no target is refused here, in the same words for all. */
export function claim(
  host: Parts<"extensions" | "registry">,
  owner: Owner,
  tenant: string,
  target: Target,
  handlers: object,
): Remover {
  const plugin = owner.id;
  if (!isFields(target) || !isFields(handlers))
    throw new HookError("InvalidParams", "A claim's target and handlers must be objects.", { plugin });
  const entries = handlerEntries(plugin, handlers, host.registry.isDeclared);
  for (const [hook] of entries) {
    if (host.registry.find(hook).hook.definition.target) continue;
    const message = `${plugin} may not handle ${hook}: it is not a call with a target, so it cannot be claimed.`;
    throw new HookError("PermissionDenied", message, { hook, plugin });
  }
  return provided(host, "claim")?.(owner, tenant, target, entries) ?? (() => {});
}
