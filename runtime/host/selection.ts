import { HookError } from "../contract/hook-error.js";
import type { Registration } from "../dispatch/hook.js";
import { serves } from "./claims.js";
import type { HandlerSet } from "./handler-set.js";
import type { TenantState } from "./tenants.js";

/** The id under which the host's own handlers run and keep their state. */
export const hostId = "host";

/** The handler of a call: the newest claim that matches, else the one that serves every tenant. */
export function callHandler(set: HandlerSet, state: TenantState, input: unknown): Registration {
  const { name, definition } = set.hook;
  const { target } = definition;
  const handler = callHandlers(set, state).find((each) => !target || serves(each, target, input));
  if (handler) return handler;
  if (!target) throw new HookError("NotImplemented", `${name} has no handler.`, { hook: name });
  const asked = JSON.stringify(input, [...target]);
  throw new HookError("TargetNotAvailable", `Nothing has claimed ${asked} for ${name}.`, { hook: name });
}

/** The active handlers of a call, in the order that they are asked. */
export function callHandlers(set: HandlerSet, state: TenantState): Registration[] {
  const rank = ({ target, sequence }: Registration): number => (target ? sequence : -1);
  return set.plan(state.id, state.lineup).toSorted((a, b) => rank(b) - rank(a));
}

/** The stored choice while it is active; else a sole candidate; else the host's handler. */
export function provider(set: HandlerSet, state: TenantState): Registration | undefined {
  const active = set.plan(state.id, state.lineup);
  const ownedBy = (id: string | undefined): Registration | undefined =>
    active.find(({ owner }) => owner.id === id);
  const chosen = ownedBy(state.record.providers.get(set.hook.name));
  if (chosen) return chosen;
  const ids = candidates(set, state);
  return ownedBy(ids.length === 1 ? ids[0] : hostId);
}

/** The enabled plugins that could serve a provider hook. */
export function candidates(set: HandlerSet, state: TenantState): string[] {
  return set.plan(state.id, state.lineup).flatMap(({ owner }) => (owner.type === "plugin" ? [owner.id] : []));
}

export function providerHandler(set: HandlerSet, state: TenantState): Registration {
  const handler = provider(set, state);
  if (handler) return handler;
  const { name } = set.hook;
  const ids = candidates(set, state);
  const remedy = ids.length > 0 ? `Select one of ${ids.join(", ")}.` : "Enable a plugin that handles it.";
  throw new HookError("NoProvider", `${name} has no provider. ${remedy}`, { hook: name });
}

/** The lasting handlers of one owner, who must be active, in order. */
export function addressedHandlers(set: HandlerSet, state: TenantState, id: string): Registration[] {
  const { name } = set.hook;
  if (id !== hostId && !state.lineup.has(id)) {
    throw new HookError("TargetNotAvailable", `${name} is addressed to ${id}, which is not enabled.`, {
      hook: name,
      plugin: id,
    });
  }
  const handlers = set
    .plan(state.id, state.lineup)
    .filter((each) => each.owner.id === id && set.lasting.includes(each));
  if (handlers.length === 0 && set.hook.kind !== "action") {
    const remedy = id === hostId ? " Name its addressee with the plugin option." : "";
    throw new HookError("NotImplemented", `${id} has no handler of ${name}.${remedy}`, {
      hook: name,
      plugin: id,
    });
  }
  return handlers;
}
