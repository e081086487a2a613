import { HookError } from "../contract/hook-error.js";
import type { Caller, Tenant, TransportOptions } from "../contract/transport.js";
import { throwIfAborted } from "../dispatch/cancellation.js";
import type { Registration } from "../dispatch/hook.js";
import { Invocation } from "../dispatch/invocation.js";
import type { HandlerRef } from "../tasks/background.js";
import { checkedInput } from "../validation/checks.js";
import { cloneJson } from "../validation/json.js";
import type { HandlerSet } from "./handler-set.js";
import type { Kernel } from "./kernel.js";
import { authorize, defaultTenant } from "./permissions.js";
import { addressedHandlers, callHandler, hostId, providerHandler } from "./selection.js";
import { checkTenantId, type TenantState } from "./tenants.js";

/** Whom a request speaks for. Only the host sets it: no option of a single call can change it. */
export interface Identity {
  readonly tenant?: string | Tenant | undefined;
  readonly caller?: Caller | undefined;
}

/** The one way in, for every transport: name, permission, input, and then the handlers. */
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
    const parent = nestedIn ?? kernel.running;
    const caller = identity?.caller;
    const invocation = new Invocation(
      set.hook,
      namedTenant(kernel, identity?.tenant, name),
      caller,
      options,
      parent,
    );
    if (caller !== undefined) authorize(caller, set.hook.definition, invocation.tenantId);
    const input = checkedInput(name, set.hook.input, params);

    if (parent) invocation.checkDepth();
    if (kernel.closed && !(parent && kernel.isBusy)) throw closedError(name);
    if (set.notice !== undefined) kernel.registry.warnOnce(set);
    if (outerSignal || options?.signal) invocation.signals = signalsOf(name, outerSignal, options?.signal);

    const state = kernel.tenants.states.get(invocation.tenantId);
    // A lifecycle handler's own calls cannot wait for the change that they are part of.
    if (state !== undefined && (state.ready || (state.busy > 0 && parent?.roster === state))) {
      return route(kernel, set, invocation, state, input);
    }
    return kernel.guard(name, async () =>
      route(kernel, set, invocation, await kernel.tenants.load(invocation.tenant), input),
    );
  } catch (error) {
    return Promise.reject(error);
  }
}

/** The tenant that an option names, checked. */
export function tenantOf(kernel: Kernel, option: string | Tenant | undefined): Tenant {
  const named = namedTenant(kernel, option, undefined);
  const tenant = typeof named === "string" ? { id: named } : named;
  checkTenantId(tenant.id);
  return tenant;
}

export function closedError(hook: string | undefined): HookError {
  return new HookError("Aborted", "The host is closed.", { hook });
}

/** Names the lasting ones among some handlers. */
export function refsOf({ lasting }: HandlerSet, handlers: readonly Registration[]): HandlerRef[] {
  return handlers.flatMap((handler) => {
    const slot = lasting.filter(({ owner }) => owner === handler.owner).indexOf(handler);
    return slot < 0 ? [] : [{ plugin: handler.owner.id, slot }];
  });
}

/** The handlers that a dispatch runs. */
export function chosen(
  set: HandlerSet,
  state: TenantState,
  invocation: Invocation,
  input: unknown,
): readonly Registration[] {
  const { kind, addressed } = set.hook;
  if (kind === "call") return [callHandler(set, state, input)];
  if (kind === "provider") return [providerHandler(set, state)];
  if (addressed) return addressedHandlers(set, state, invocation.plugin ?? hostId);
  return set.plan(state.id, state.lineup);
}

function signalsOf(hook: string, ...given: (AbortSignal | undefined)[]): AbortSignal[] {
  const signals = given.filter((signal): signal is AbortSignal => Boolean(signal));
  if (signals.every((signal) => typeof signal.aborted === "boolean")) return signals;
  throw new HookError("InvalidParams", "The option signal must be an AbortSignal.", { hook });
}

function namedTenant(
  kernel: Kernel,
  option: string | Tenant | undefined,
  hook: string | undefined,
): string | Tenant {
  if (option !== undefined && option !== null) return option;
  if (option === undefined && !kernel.options.requireTenant) return defaultTenant;
  throw new HookError("TenantNotFound", `A tenant must be named, but it is ${option}.`, { hook });
}

function route(
  kernel: Kernel,
  set: HandlerSet,
  invocation: Invocation,
  state: TenantState,
  input: unknown,
): Promise<unknown> {
  state.used = true;
  invocation.roster = state;
  if (set.hook.plain) {
    const plan = set.plan(state.id, state.lineup);
    if (plan.length > 0) return kernel.dispatch(invocation, plan, input);
  }
  const handlers = chosen(set, state, invocation, input);
  const { name, durable, detached } = set.hook.definition;
  if (!durable && !detached) return kernel.dispatch(invocation, handlers, input);

  // From here on the work is no longer the caller's: not to cancel, and not to change the input of.
  throwIfAborted(invocation);
  invocation.signals = undefined;
  const copy = cloneJson(input);
  if (!durable) return detach(kernel, invocation, handlers, copy);
  return kernel.guard(name, async () => {
    const refs = refsOf(set, handlers);
    if (refs.length > 0) await kernel.background?.enqueue(name, copy, refs, invocation.origin);
    // A client's listener ends with its process, so there is nothing to retry.
    const listeners = handlers.filter((handler) => !set.lasting.includes(handler));
    return detach(kernel, invocation, listeners, copy);
  });
}

function detach(
  kernel: Kernel,
  invocation: Invocation,
  handlers: readonly Registration[],
  input: unknown,
): Promise<undefined> {
  if (handlers.length > 0) {
    kernel.enter();
    const work = Promise.resolve()
      .then(() => kernel.dispatch(invocation, handlers, input))
      .then(
        () => {},
        (error: HookError) => kernel.passOver(error, invocation),
      )
      .finally(() => {
        kernel.detached.delete(work);
        kernel.leave();
      });
    kernel.detached.add(work);
    kernel.options.waitUntil?.(work);
  }
  return Promise.resolve(undefined);
}
