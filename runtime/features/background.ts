import { HookError } from "../contract/hook-error.js";
import type { Registration } from "../dispatch/hook.js";
import type { Invocation } from "../dispatch/invocation.js";
import type { HandlerSet } from "../host/handlers/handler-set.js";
import type { BackgroundWork } from "../host/internals/feature-parts.js";
import type { HostInternals } from "../host/internals/host-internals.js";
import { tenantOf } from "../host/routing/router.js";
import { chosen } from "../host/routing/selection.js";
import type { TenantState } from "../host/tenants/tenant-state.js";
import type { BackgroundPort, BackgroundRun, HandlerRef, Origin } from "../tasks/api/background.js";
import { createEngine } from "../tasks/engine.js";
import { checkedInput } from "../validation/checks.js";
import { deliverableInput, deliverableResult } from "../validation/delivery.js";
import { addressing } from "./addressing.js";
import { release, runDetached } from "./detach.js";
import { outsideRequests } from "./outside-requests.js";
import { StoredInvocation } from "./stored-invocation.js";

/** Joins a host to the engine that runs its schedules, durable actions and health checks. */
export function background(host: HostInternals): BackgroundWork {
  const engine = createEngine(portOf(host));
  return {
    ...engine,
    start: () => outsideRequests(() => engine.start()),
    tenantLoaded: (...args) => outsideRequests(() => engine.tenantLoaded(...args)),
    deliver(invocation, handlers, input) {
      const { name } = invocation.hook;
      const set = host.registry.find(name);
      release(invocation);
      return host.guard(name, async () => {
        const refs = refsOf(set, handlers);
        if (refs.length > 0)
          await engine.enqueue(name, input, refs, {
            ...originOf(invocation),
            trace: host.tracer?.headers(invocation.trace),
          });
        // A client's listener ends with its process, so there is nothing to retry.
        const listeners = handlers.filter((handler) => !set.shared.includes(handler));
        return runDetached(host, invocation, listeners, input);
      });
    },
  };
}

function portOf(host: HostInternals): BackgroundPort {
  const { catalog, store, logger, registry, tenants } = host;
  return {
    catalog,
    store,
    logger,
    options: host.options.tasks ?? {},
    hookOf: (role) => registry.roles.get(role)?.hook.name,
    tenantOf: (tenant) => tenantOf(host, tenant),
    handles: (plugin, hook) => registry.find(hook).shared.some(({ owner }) => owner.id === plugin),
    checkInput(name, input) {
      const { hook } = registry.find(name);
      return deliverableInput(hook.definition, checkedInput(name, hook.input, input));
    },
    // A worker is woken by requests, so what can reach a handler leaves their context first.
    handlersOf: (hook, tenant) =>
      outsideRequests(async () => {
        const set = registry.find(hook);
        return refsOf(set, set.active(await tenants.settled(tenant)));
      }),
    run: (hook, params, run) =>
      outsideRequests(async () => {
        const set = registry.find(hook);
        const input = checkedInput(hook, set.hook.input, params);
        const invocation = new StoredInvocation(set.hook, run);
        let state: TenantState;
        do state = await tenants.settled(run.tenant);
        while (!tenants.isCurrent(state));
        state.used = true;
        invocation.tenantView = state;
        const result = await host.dispatch(
          invocation,
          ownedBy(set, state, run) ?? chosen(host, set, state, invocation, input),
          input,
        );
        return deliverableResult(hook, set.hook.definition, result);
      }),
  };
}

/** Names the shared ones among some handlers. */
function refsOf({ shared }: HandlerSet, handlers: readonly Registration[]): HandlerRef[] {
  return handlers.flatMap((handler) => {
    const slot = shared.filter(({ owner }) => owner === handler.owner).indexOf(handler);
    return slot < 0 ? [] : [{ plugin: handler.owner.id, slot }];
  });
}

function originOf({ tenant, caller, correlationId, causationId, metadata, chain }: Invocation): Origin {
  return { tenant, caller: caller?.id, correlationId, causationId, metadata, chain: chain.slice(0, -1) };
}

function ownedBy(
  set: HandlerSet,
  state: TenantState,
  { plugin, slot }: BackgroundRun,
): Registration[] | undefined {
  if (plugin === undefined) return undefined;
  const own = addressing(set, state, plugin);
  const handlers =
    slot === undefined ? own : set.shared.filter((each) => own.includes(each)).slice(slot, slot + 1);
  if (handlers.length === 0) {
    const hook = set.hook.name;
    throw new HookError("NotImplemented", `${plugin} has no such handler of ${hook}.`, { hook, plugin });
  }
  return slot === undefined ? handlers : handlers.map((handler) => ({ ...handler, errorPolicy: "abort" }));
}
