import { HookError } from "../contract/hook-error.js";
import type { Registration } from "../dispatch/hook.js";
import type { Invocation } from "../dispatch/invocation.js";
import type { BackgroundWork } from "../host/features.js";
import type { HandlerSet } from "../host/handler-set.js";
import type { Kernel } from "../host/kernel.js";
import { tenantOf } from "../host/router.js";
import { chosen } from "../host/selection.js";
import type { TenantState } from "../host/tenants.js";
import type { BackgroundPort, BackgroundRun, HandlerRef, Origin } from "../tasks/background.js";
import { createEngine } from "../tasks/engine.js";
import { checkedInput } from "../validation/checks.js";
import { addressing } from "./addressing.js";
import { released, runDetached } from "./detach.js";
import { StoredInvocation } from "./stored-invocation.js";

/** Joins a host to the engine that runs its schedules, durable actions and health checks. */
export function background(kernel: Kernel): BackgroundWork {
  const engine = createEngine(portOf(kernel));
  return {
    ...engine,
    deliver(invocation, handlers, input) {
      const { name } = invocation.hook;
      const set = kernel.registry.find(name);
      const copy = released(invocation, input);
      return kernel.guard(name, async () => {
        const refs = refsOf(set, handlers);
        if (refs.length > 0) await engine.enqueue(name, copy, refs, originOf(invocation));
        // A client's listener ends with its process, so there is nothing to retry.
        const listeners = handlers.filter((handler) => !set.lasting.includes(handler));
        return runDetached(kernel, invocation, listeners, copy);
      });
    },
  };
}

function portOf(kernel: Kernel): BackgroundPort {
  const { catalog, store, logger, registry, tenants } = kernel;
  return {
    catalog,
    store,
    logger,
    options: kernel.options.tasks ?? {},
    hookOf: (role) => registry.roles.get(role)?.hook.name,
    tenantOf: (tenant) => tenantOf(kernel, tenant),
    handles: (plugin, hook) => registry.find(hook).lasting.some(({ owner }) => owner.id === plugin),
    checkInput: (hook, input) => void checkedInput(hook, registry.find(hook).hook.input, input),
    async handlersOf(hook, tenant) {
      const set = registry.find(hook);
      return refsOf(set, set.active(await tenants.settled(tenant)));
    },
    async run(hook, params, run) {
      const set = registry.find(hook);
      const input = checkedInput(hook, set.hook.input, params);
      const invocation = new StoredInvocation(set.hook, run);
      const state = await tenants.settled(run.tenant);
      state.used = true;
      invocation.roster = state;
      return kernel.dispatch(
        invocation,
        ownedBy(set, state, run) ?? chosen(kernel, set, state, undefined, input),
        input,
      );
    },
  };
}

/** Names the lasting ones among some handlers. */
function refsOf({ lasting }: HandlerSet, handlers: readonly Registration[]): HandlerRef[] {
  return handlers.flatMap((handler) => {
    const slot = lasting.filter(({ owner }) => owner === handler.owner).indexOf(handler);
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
  const own = addressing.handlersOf(set, state, plugin);
  const handlers =
    slot === undefined ? own : set.lasting.filter((each) => own.includes(each)).slice(slot, slot + 1);
  if (handlers.length === 0) {
    const hook = set.hook.name;
    throw new HookError("NotImplemented", `${plugin} has no such handler of ${hook}.`, { hook, plugin });
  }
  return slot === undefined ? handlers : handlers.map((handler) => ({ ...handler, errorPolicy: "abort" }));
}
