import { HookError } from "../contract/hook-error.js";
import type { Caller, Tenant, TransportOptions } from "../contract/transport.js";
import { Dispatch } from "../dispatch/dispatch.js";
import { Invocation } from "../dispatch/invocation.js";
import { checkedInput } from "../validation/checks.js";
import { backgroundOf, type HandOver } from "./features.js";
import type { HandlerSet } from "./handler-set.js";
import type { Kernel } from "./kernel.js";
import { authorize, defaultTenant } from "./permissions.js";
import { chosen } from "./selection.js";
import { checkTenantId, type TenantState } from "./tenants.js";

/** Whom a request speaks for. Only the host sets it: no option of a single call can change it. */
export interface Identity {
  readonly tenant?: string | Tenant | undefined;
  readonly caller?: Caller | undefined;
}

/**
 * The one way in, for every transport: name, permission, input, and then the handlers. What is rare is in functions
 * of its own, so that the engine inlines the rest in the dispatch benchmarks.
 */
export function invoke(
  kernel: Kernel,
  name: string,
  params: unknown,
  identity: Identity | undefined,
  options: TransportOptions | undefined,
  outerSignal?: AbortSignal,
  nestedIn?: Invocation,
): Promise<unknown> {
  try {
    const set = kernel.registry.find(name, options?.kind);
    const { hook } = set;
    const parent = nestedIn ?? kernel.stack.top;
    const caller = identity?.caller;
    const tenant = identity?.tenant ?? unnamedTenant(kernel, identity?.tenant, name);
    const invocation = new Invocation(hook, tenant, caller, options, parent);
    if (caller !== undefined) authorize(caller, hook.definition, invocation.tenantId);
    const input = checkedInput(name, hook.input, params);

    if (parent) invocation.checkDepth();
    if (kernel.closed && !(parent && kernel.isBusy)) throw closedError(name);
    if (set.notice !== undefined) kernel.registry.warnOnce(set);
    if (outerSignal || options?.signal) invocation.signals = signalsOf(name, outerSignal, options?.signal);

    const state = kernel.tenants.states.get(invocation.tenantId);
    // A lifecycle handler's own calls cannot wait for the change that they are part of.
    if (state === undefined || !(state.ready || (state.busy > 0 && parent?.roster === state)))
      return routeOnceLoaded(kernel, set, invocation, input);
    state.used = true;
    invocation.roster = state;
    const plan = hook.plain ? set.plan(state) : undefined;
    if (plan && plan.handlers.length > 0) return new Dispatch(kernel, invocation, plan, input).start();
    return route(kernel, set, invocation, state, input);
  } catch (error) {
    return Promise.reject(error);
  }
}

/** The tenant that an option names, checked. */
export function tenantOf(kernel: Kernel, option: string | Tenant | undefined): Tenant {
  const named = option ?? unnamedTenant(kernel, option);
  const tenant = typeof named === "string" ? { id: named } : named;
  checkTenantId(tenant.id);
  return tenant;
}

export function closedError(hook: string | undefined): HookError {
  return new HookError("Aborted", "The host is closed.", { hook });
}

function signalsOf(hook: string, ...given: (AbortSignal | undefined)[]): AbortSignal[] {
  const signals = given.filter((signal): signal is AbortSignal => Boolean(signal));
  if (signals.every((signal) => typeof signal.aborted === "boolean")) return signals;
  throw new HookError("InvalidParams", "The option signal must be an AbortSignal.", { hook });
}

function unnamedTenant(kernel: Kernel, option: Identity["tenant"] | null, hook?: string): string {
  if (option === undefined && !kernel.options.requireTenant) return defaultTenant;
  throw new HookError("TenantNotFound", `A tenant must be named, but it is ${option as null | undefined}.`, {
    hook,
  });
}

function routeOnceLoaded(
  kernel: Kernel,
  set: HandlerSet,
  invocation: Invocation,
  input: unknown,
): Promise<unknown> {
  return kernel.guard(set.hook.name, async () => {
    const state = await kernel.tenants.load(invocation.tenant);
    state.used = true;
    invocation.roster = state;
    return route(kernel, set, invocation, state, input);
  });
}

function route(
  kernel: Kernel,
  set: HandlerSet,
  invocation: Invocation,
  state: TenantState,
  input: unknown,
): Promise<unknown> {
  const handlers = chosen(kernel, set, state, invocation.plugin, input);
  const { durable, detached } = set.hook.definition;
  if (durable) return backgroundOf(kernel).deliver(invocation, handlers, input);
  if (detached) return (kernel.features.detach as HandOver)(kernel, invocation, handlers, input);
  return kernel.dispatch(invocation, handlers, input);
}
