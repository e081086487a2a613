import { HookError } from "../../contract/hook-error.js";
import type { TransactionClient } from "../../contract/storage/transactions.js";
import type { Tenant, TransportOptions } from "../../contract/transport.js";
import { throwIfAborted, unlessAborted } from "../../dispatch/cancellation.js";
import { Dispatch } from "../../dispatch/dispatch.js";
import { type Identity, Invocation } from "../../dispatch/invocation.js";
import { checkedInput, describeIssues } from "../../validation/checks.js";
import { deliverableInput } from "../../validation/delivery.js";
import type { PluginHooks } from "../extension.js";
import type { HandlerSet } from "../handlers/handler-set.js";
import { authorize, defaultTenant } from "../../dispatch/permissions.js";
import type { HostParts, Parts } from "../host-parts.js";
import { checkTenantId } from "../tenants/tenant-cache.js";
import type { TenantState } from "../tenants/tenant-state.js";
import { chosen } from "./selection.js";
import { inTransaction } from "./transaction.js";

/**
 * The one way in, for every transport: name, permission, input, and then the handlers. What is rare is in functions
 * of its own, so that the engine inlines the rest in the dispatch benchmarks.
 */
export function invoke(
  host: HostParts,
  name: string,
  params: unknown,
  identity: Identity | undefined,
  options: TransportOptions | undefined,
  outerSignal?: AbortSignal,
  nestedIn?: Invocation,
  allowed?: HandlerSet,
): Promise<unknown> {
  try {
    const parent = nestedIn ?? host.current;
    if (host.pluginHooks !== undefined && !allowed && !host.registry.declared.has(name)) {
      allowed = host.pluginHooks.resolve(name, identity, options, parent);
      if (!allowed) return invokeOnceLoaded(host, name, params, identity, options, outerSignal, parent);
    }
    const set = allowed ?? host.registry.find(name, options?.kind);
    const { hook } = set;
    const caller = identity?.caller;
    const tenant = identity?.tenant ?? unnamedTenant(host, identity?.tenant, name);
    const invocation = new Invocation(hook, tenant, caller, options, parent);
    if (caller !== undefined && !allowed)
      authorize(caller, hook.definition, invocation.tenantId, identity?.owner?.type === "plugin");
    const checked = checkedInput(name, hook.input, params);
    const input = hook.plain ? checked : inputFor(invocation, checked);

    if (parent) invocation.checkDepth();
    if (host.closed && !(parent && host.isBusy)) throw closedError(name);
    if (set.notice !== undefined) host.registry.warnOnce(set);
    if (outerSignal || options?.signal) invocation.signals = signalsOf(name, outerSignal, options?.signal);
    if (identity?.transaction) return routeInTransaction(host, set, invocation, input, identity.transaction);

    const state = host.tenants.states.get(invocation.tenantId);
    // A lifecycle handler's own calls cannot wait for the change that they are part of.
    if (
      state === undefined ||
      !(state.ready || (state.busy > 0 && invocation.lifecycle && parent?.tenantView === state))
    )
      return routeOnceLoaded(host, set, invocation, input);
    state.used = true;
    invocation.tenantView = state;
    const list =
      hook.plain && state.absent === undefined && host.aroundDispatch === undefined
        ? set.list(state)
        : undefined;
    if (list && list.registrations.length > 0) return new Dispatch(host, invocation, list, input).start();
    return route(host, set, invocation, state, input);
  } catch (error) {
    return Promise.reject(error);
  }
}

/** Which hooks the plugins declare is known only once the tenant is loaded. */
function invokeOnceLoaded(
  ...[host, name, params, identity, options, signal, parent]: Parameters<typeof invoke>
): Promise<unknown> {
  return (host.pluginHooks as PluginHooks).onceLoaded(name, params, identity, options, (input, set) =>
    invoke(host, name, input, identity, options, signal, parent, set),
  );
}

/** The tenant that an option names, checked. */
export function tenantOf(host: Parts<"options">, option: string | Tenant | undefined): Tenant {
  const named = option ?? unnamedTenant(host, option);
  const tenant = typeof named === "string" ? { id: named } : { ...named, id: named.id };
  checkTenantId(tenant.id);
  return tenant;
}

/** Runs one of the host's own methods. */
export function whileOpen<Result>(
  host: Parts<"closed" | "guard">,
  work: () => Promise<Result>,
): Promise<Result> {
  return host.guard(undefined, async () => {
    if (host.closed) throw closedError(undefined);
    return work();
  });
}

export function closedError(hook: string | undefined): HookError {
  return new HookError("Aborted", "The host is closed.", { hook });
}

/**
 * Checks the metadata, and gives the input for the handlers. A caller that does not wait for them may reuse its
 * objects at once, so those are copied before any wait.
 */
function inputFor(invocation: Invocation, input: unknown): unknown {
  const { name, metadata, detached, durable } = invocation.hook.definition;
  const issues = metadata
    ?.issuesIn(invocation.metadata)
    ?.map((issue) => ({ ...issue, path: `/metadata${issue.path}` }));
  if (issues)
    throw new HookError("InvalidParams", `Invalid metadata for ${name}: ${describeIssues(issues)}.`, {
      hook: name,
      issues,
    });
  if (!detached && !durable) return input;
  invocation.copyMetadata();
  return deliverableInput(invocation.hook.definition, input);
}

function signalsOf(hook: string, ...given: (AbortSignal | undefined)[]): AbortSignal[] {
  const signals = given.filter((signal): signal is AbortSignal => Boolean(signal));
  if (signals.every((signal) => typeof signal.aborted === "boolean")) return signals;
  throw new HookError("InvalidParams", "The option signal must be an AbortSignal.", { hook });
}

function unnamedTenant(host: Parts<"options">, option: Identity["tenant"] | null, hook?: string): string {
  if (option === undefined && !host.options.requireTenant) return defaultTenant;
  throw new HookError("TenantNotFound", `A tenant must be named, but it is ${option as null | undefined}.`, {
    hook,
  });
}

/** A tenant's first use is no part of the transaction: the host has cached it, whatever the application decides. */
function routeInTransaction(
  host: HostParts,
  set: HandlerSet,
  invocation: Invocation,
  input: unknown,
  client: TransactionClient,
): Promise<unknown> {
  return inTransaction(host, invocation, client, () => routeOnceLoaded(host, set, invocation, input));
}

function routeOnceLoaded(
  host: HostParts,
  set: HandlerSet,
  invocation: Invocation,
  input: unknown,
): Promise<unknown> {
  return host.guard(set.hook.name, async () => {
    // A load may be a tenant's first use, which a handler of a deleted tenant must not make.
    throwIfAborted(invocation);
    const involves = (plugin: string): boolean => set.involves(plugin, invocation);
    const load = (): Promise<TenantState> => host.tenants.load(invocation.tenant, involves);
    let state: TenantState;
    do state = await unlessAborted(invocation, host.guard(set.hook.name, load));
    while (!host.tenants.isCurrent(state));
    state.used = true;
    invocation.tenantView = state;
    return route(host, set, invocation, state, input);
  });
}

function route(
  host: HostParts,
  set: HandlerSet,
  invocation: Invocation,
  state: TenantState,
  input: unknown,
): Promise<unknown> {
  let handlers: ReturnType<typeof chosen>;
  try {
    handlers = chosen(host, set, state, invocation, input);
  } catch (error) {
    for (const each of host.extensions) each.refused?.(invocation, error as HookError);
    throw error;
  }
  for (const each of host.extensions) {
    const delivered = each.deliver?.(invocation, handlers, input);
    if (delivered) return delivered;
  }
  return host.dispatch(invocation, handlers, input);
}
