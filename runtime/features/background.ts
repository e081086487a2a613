import { HookError } from "../contract/hook-error.js";
import { defaultRetryOf } from "../contract/catalog/retry.js";
import { unlessAborted } from "../dispatch/cancellation.js";
import { hostId, type Registration } from "../dispatch/hook.js";
import type { Invocation } from "../dispatch/invocation.js";
import type { HandlerSet } from "../host/handlers/handler-set.js";
import type { BackgroundWork } from "../host/internals/feature-parts.js";
import type { HostInternals } from "../host/internals/host-internals.js";
import { tenantOf } from "../host/routing/router.js";
import { chosen } from "../host/routing/selection.js";
import type { TenantState } from "../host/tenants/tenant-state.js";
import type { BackgroundPort, BackgroundRun, Origin, Requirements } from "../tasks/api/background.js";
import { createEngine } from "../tasks/engine.js";
import { checkedInput } from "../validation/checks.js";
import { deliverableInput, deliverableResult } from "../validation/delivery.js";
import { addressing } from "./addressing.js";
import { release, runDetached } from "./detach.js";
import { findHandler, handlersOwnedBy, refsOf } from "./handler-keys.js";
import { outsideRequests } from "./outside-requests.js";
import { StoredInvocation } from "./stored-invocation.js";

/** Joins a host to the engine that runs its schedules, durable actions and health checks. */
export function background(host: HostInternals): BackgroundWork {
  const engine = createEngine(portOf(host));
  host.registry.watchers.push(() => outsideRequests(() => engine.handlersChanged()));
  return {
    ...engine,
    start: () => outsideRequests(() => engine.start()),
    tenantLoaded: (...args) => outsideRequests(() => engine.tenantLoaded(...args)),
    deliver(invocation, handlers, input) {
      const { hook, signals, transaction } = invocation;
      const set = host.registry.find(hook.name);
      release(invocation);
      const stored = host.guard(hook.name, async () => {
        // A plugin that is enabled and cannot run yet loses nothing: its deliveries are parked until it can.
        const tenant = invocation.tenantView as TenantState;
        const held = set.shared.filter(
          ({ owner }) =>
            host.plugins.get(owner.id) === owner &&
            tenant.hasEnabled(owner.id) &&
            !tenant.enabled.has(owner.id),
        );
        const refs = refsOf(set, [...handlers, ...held]);
        if (refs.length > 0) {
          const origin = { ...originOf(invocation), trace: host.tracer?.headers(invocation.trace) };
          await engine.enqueue(hook.name, input, refs, origin, transaction?.queue);
        }
        // A client's listener ends with its process, so there is nothing to retry.
        const listeners = handlers.filter((handler) => !set.shared.includes(handler));
        return runDetached(host, invocation, listeners, input);
      });
      return unlessAborted({ hook, signals }, stored);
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
    waitUntil: host.options.waitUntil,
    hookOf: (role) => registry.roles.get(role)?.hook.name,
    tenantOf: (tenant) => tenantOf(host, tenant),
    handles: (plugin, hook) => handlersOwnedBy(registry.find(hook), plugin).length > 0,
    versionOf: (plugin) => (plugin === hostId ? catalog.version : host.plugins.get(plugin)?.version),
    maxDeclaredBy: (plugin) => host.plugins.get(plugin)?.restrictions?.declaredJobs ?? Infinity,
    retryOf(hook, key) {
      const set = registry.find(hook);
      const found = findHandler(set, key.plugin, key);
      const own = typeof found === "string" ? undefined : defaultRetryOf(found.given as object);
      return { catalog: set.hook.definition.retry, own };
    },
    checkInput(name, input) {
      const { hook } = registry.find(name);
      return deliverableInput(hook.definition, checkedInput(name, hook.input, input));
    },
    // A worker is woken by requests, so what can reach a handler leaves their context first.
    obstacleTo: (work) =>
      outsideRequests(async () => obstacleTo(host, await tenants.settled(work.tenant), work)),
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

function obstacleTo(host: HostInternals, state: TenantState, work: Requirements): string | undefined {
  const { plugin, hook, input, handler } = work;
  const absent = state.absent?.find(({ id }) => id === plugin);
  if (absent) return `${plugin} ${state.reasonFor(absent)}`;
  try {
    const set = host.registry.find(hook, handler ? "action" : "task");
    const found = findHandler(set, plugin, handler ?? { slot: 0 });
    if (typeof found === "string") return found;
    checkedInput(hook, set.hook.input, input);
    return undefined;
  } catch (error) {
    if (error instanceof HookError) return error.message;
    throw error;
  }
}

function originOf({ tenant, caller, correlationId, causationId, metadata, chain }: Invocation): Origin {
  return { tenant, caller: caller?.id, correlationId, causationId, metadata, chain: chain.slice(0, -1) };
}

function ownedBy(
  set: HandlerSet,
  state: TenantState,
  { plugin, handler }: BackgroundRun,
): Registration[] | undefined {
  if (plugin === undefined) return undefined;
  const hook = set.hook.name;
  const own = addressing(set, state, plugin);
  if (handler) {
    const found = findHandler(set, plugin, handler);
    if (typeof found === "string") throw new HookError("TargetNotAvailable", found, { hook, plugin });
    return [{ ...found, errorPolicy: "abort" }];
  }
  if (own.length > 0) return own;
  throw new HookError("NotImplemented", `${plugin} has no handler of ${hook}.`, { hook, plugin });
}
