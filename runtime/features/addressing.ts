import { HookError } from "../contract/hook-error.js";
import { isAddressed, type Role } from "../contract/roles.js";
import type { Registration } from "../dispatch/hook.js";
import { Invocation } from "../dispatch/invocation.js";
import type { Addressing, Subject } from "../host/features.js";
import type { HandlerSet } from "../host/handler-set.js";
import type { Kernel } from "../host/kernel.js";
import { hostId } from "../host/selection.js";
import type { TenantState } from "../host/tenants.js";

/** Serves the hooks that are addressed to one plugin. */
export const addressing: Addressing = { covers: isAddressed, handlersOf, fire };

function handlersOf(set: HandlerSet, state: TenantState, id: string = hostId): Registration[] {
  const { name } = set.hook;
  const place = { hook: name, plugin: id };
  if (id !== hostId && !state.lineup.has(id))
    throw new HookError("TargetNotAvailable", `${name} is addressed to ${id}, which is not enabled.`, place);
  const handlers = set.active(state).filter((each) => each.owner.id === id && set.lasting.includes(each));
  if (handlers.length === 0 && set.hook.kind !== "action") {
    const remedy = id === hostId ? " Name its addressee with the plugin option." : "";
    throw new HookError("NotImplemented", `${id} has no handler of ${name}.${remedy}`, place);
  }
  return handlers;
}

async function fire(kernel: Kernel, role: Role, subject: Subject, input: object): Promise<void> {
  const set = kernel.registry.roles.get(role);
  const own = set?.lasting.filter(({ owner }) => owner === subject.owner) ?? [];
  if (!set || own.length === 0) return;
  const invocation = new Invocation(set.hook, subject.tenant, undefined, undefined, undefined);
  invocation.roster = subject.state;
  await kernel.dispatch(invocation, set.hook.order(set.hook.name, own), input);
}
