import { HookError } from "../contract/hook-error.js";
import { hostId, type Registration } from "../dispatch/hook.js";
import type { AddOn, HandlerSet, TenantState } from "../host/extension.js";

/** Serves the hooks that are addressed to one plugin. */
export const addressing: AddOn = {
  attach: () => ({
    select: (set, state, { plugin }) => (set.hook.addressed ? addressedTo(set, state, plugin) : undefined),
  }),
};

/** For a task or a lifecycle hook: the shared handlers of one owner, who must be running. */
export function addressedTo(set: HandlerSet, state: TenantState, id = hostId): Registration[] {
  const { name } = set.hook;
  const place = { hook: name, plugin: id };
  if (id !== hostId && !state.enabled.has(id))
    throw new HookError("TargetNotAvailable", `${name} is addressed to ${id}, which is not enabled.`, place);
  const handlers = set.active(state).filter((each) => each.owner.id === id && set.shared.includes(each));
  if (handlers.length === 0 && set.hook.kind !== "action") {
    const remedy = id === hostId ? " Name its addressee with the plugin option." : "";
    throw new HookError("NotImplemented", `${id} has no handler of ${name}.${remedy}`, place);
  }
  return handlers;
}
