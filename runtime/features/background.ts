import { HookError } from "../contract/hook-error.js";
import { defaultRetryOf } from "../contract/catalog/retry.js";
import type { Tenant } from "../contract/transport.js";
import { unlessAborted } from "../dispatch/cancellation.js";
import { hostId, type Owner, type Registration } from "../dispatch/hook.js";
import type { Invocation } from "../dispatch/invocation.js";
import {
  type AddOn,
  type Extension,
  type ExtensionHost,
  type HandlerSet,
  provided,
  type TenantState,
} from "../host/extension.js";
import type { BackgroundPort, BackgroundRun, Origin, Requirements } from "../tasks/api/background.js";
import { createEngine } from "../tasks/engine.js";
import { checkedInput } from "../validation/checks.js";
import { deliverableInput, deliverableResult } from "../validation/delivery.js";
import { addressedTo } from "./addressing.js";
import { release, runDetached } from "./detach.js";
import { findHandler, refsOf } from "./handler-keys.js";
import { outsideRequests } from "./outside-requests.js";
import { StoredInvocation } from "./stored-invocation.js";

/** Joins a host to the engine that runs its schedules, durable actions and health checks. */
export const background: AddOn = { attach };

function attach(host: ExtensionHost): Extension {
  const engine = createEngine(portOf(host));
  host.registry.watchers.push(() => outsideRequests(() => engine.handlersChanged()));
  return {
    tasks: engine.tasks,
    cron: (...args) => engine.cron(...args),
    health: (tenant) => engine.health(tenant),
    pluginChanged: (tenant, id, change) =>
      change === "deleted" ? engine.deleteData(tenant.id, id) : engine.pluginChanged(tenant, id, change),
    start: () => outsideRequests(() => engine.start()),
    close: () => engine.close(),
    tenantLoaded: (...args) => outsideRequests(() => engine.tenantLoaded(...args)),
    deliver(invocation, handlers, input) {
      const { hook, signals, transaction } = invocation;
      if (!hook.definition.durable) return undefined;
      const set = host.registry.find(hook.name);
      release(invocation);
      const stored = host.guard(hook.name, async () => {
        // A plugin that is enabled and cannot run yet loses nothing: its deliveries are parked until it can.
        const tenant = invocation.tenantView as TenantState;
        const waiting = (tenant.absent ?? []).flatMap(({ id, release, entry }): Owner | [] =>
          tenant.hasEnabled(id) ? (release ?? entry?.release ?? []) : [],
        );
        const held = set.shared.filter(({ owner }) => waiting.includes(owner));
        const refs = refsOf(set, [...handlers, ...held]);
        if (refs.length > 0) {
          const origin = {
            ...originOf(invocation),
            trace: provided(host, "traceHeaders")?.(invocation.trace),
          };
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

function portOf(host: ExtensionHost): BackgroundPort {
  const { catalog, store, logger, registry } = host;
  return {
    catalog,
    store,
    logger,
    options: host.options.tasks ?? {},
    waitUntil: host.options.waitUntil,
    hookOf: (role) => registry.roles.get(role)?.hook.name,
    tenantOf: (tenant) => host.tenantOf(tenant),
    handles: (plugin, hook) => registry.find(hook).shared.some(({ owner }) => owner.id === plugin),
    versionOf: (plugin, tenant) => ownerIn(host, tenant, plugin)?.version,
    hasVersion(plugin, version) {
      const { releases = [], stored = [] } = host.plugins.get(plugin) ?? {};
      return releases.some((each) => each.version === version) || stored.includes(version);
    },
    maxDeclaredBy: (plugin, tenant) => ownerIn(host, tenant, plugin)?.restrictions?.declaredJobs ?? Infinity,
    retryOf(hook, key, tenant) {
      const set = registry.find(hook);
      const found = findHandler(set, ownerIn(host, tenant, key.plugin), key);
      const own = typeof found === "string" ? undefined : defaultRetryOf(found.given as object);
      return { catalog: set.hook.definition.retry, own };
    },
    checkInput(name, input) {
      const { hook } = registry.find(name);
      if (hook.input?.copy || hook.result.copy)
        throw new HookError("InvalidParams", `${name} has a tsType, so it cannot be stored for later.`, {
          hook: name,
        });
      return deliverableInput(hook.definition, checkedInput(name, hook.input, input));
    },
    obstacleTo: (work) => inLoaded(host, work.tenant, work.plugin, (state) => obstacleTo(host, state, work)),
    handlersOf: (hook, tenant) =>
      inLoaded(host, tenant, undefined, (state) => {
        const set = registry.find(hook);
        return refsOf(set, set.active(state));
      }),
    run: (hook, params, run) =>
      inLoaded(host, run.tenant, run.plugin, async (state) => {
        const set = registry.find(hook);
        const input = checkedInput(hook, set.hook.input, params);
        const invocation = new StoredInvocation(set.hook, run);
        state.used = true;
        invocation.tenantView = state;
        const result = await host.dispatch(
          invocation,
          ownedBy(set, state, run) ?? host.select(set, state, invocation, input),
          input,
        );
        return deliverableResult(hook, set.hook.definition, result);
      }),
  };
}

/** The release of a plugin that a tenant was last seen to run, or else the default. */
function ownerIn({ owner, plugins, tenants }: ExtensionHost, tenant: string, id: string): Owner | undefined {
  if (id === hostId) return owner;
  const running = tenants.states.get(tenant)?.enabled.get(id);
  return running && plugins.has(running) ? running : plugins.get(id)?.release;
}

/**
 * Uses a tenant once it is loaded, and its changes have ended. The work of one plugin that runs waits for no other's.
 * A worker is woken by requests, so this leaves their context first.
 */
function inLoaded<Result>(
  { tenants }: ExtensionHost,
  tenant: Tenant,
  plugin: string | undefined,
  use: (state: TenantState) => Result | Promise<Result>,
): Promise<Result> {
  return outsideRequests(async () => {
    for (;;) {
      const known = tenants.states.get(tenant.id);
      if (plugin !== hostId && !known?.enabled.has(plugin as string)) await known?.queue;
      const state = await tenants.load(tenant, plugin === undefined ? undefined : (id) => id === plugin);
      if (tenants.isCurrent(state)) return use(state);
    }
  });
}

function obstacleTo(host: ExtensionHost, state: TenantState, work: Requirements): string | undefined {
  const { plugin, hook, input, handler } = work;
  const absent = state.absent?.find(({ id }) => id === plugin);
  if (absent) return `${plugin} ${absent.obstacle.reason}`;
  try {
    const set = host.registry.find(hook, handler ? "action" : "task");
    const found = findHandler(set, ownerIn(host, state.id, plugin), { plugin, slot: 0, ...handler });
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
  const own = addressedTo(set, state, plugin);
  if (handler) {
    const found = findHandler(set, own[0]?.owner, { plugin, ...handler });
    if (typeof found === "string") throw new HookError("TargetNotAvailable", found, { hook, plugin });
    return [{ ...found, errorPolicy: "abort" }];
  }
  if (own.length > 0) return own;
  throw new HookError("NotImplemented", `${plugin} has no handler of ${hook}.`, { hook, plugin });
}
