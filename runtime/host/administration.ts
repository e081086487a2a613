import { HookError } from "../contract/hook-error.js";
import type { Tenant } from "../contract/transport.js";
import { isActive, type Owner } from "../dispatch/hook.js";
import type { Explanation, PluginInfo, Plugins, TenantOption } from "./host-types.js";
import type { Kernel } from "./kernel.js";
import type { Change, Lifecycle } from "./lifecycle.js";
import { checkedOptions } from "./option-checks.js";
import { register } from "./plugin-registration.js";
import { keyValues } from "./plugin-state.js";
import { closedError, tenantOf } from "./router.js";
import type { TenantState } from "./tenants.js";

/** `host.plugins`. */
export function pluginsOf(kernel: Kernel, lifecycle: Lifecycle): Plugins {
  const ownerOf = (id: string): Owner => {
    const owner = kernel.plugins.get(id)?.owner;
    if (owner) return owner;
    throw new HookError("InvalidPlugin", `No plugin with the id ${JSON.stringify(id)} is registered.`, {
      plugin: id,
    });
  };
  const changer =
    (change: Change) => (id: string, options?: TenantOption & { deleteData?: boolean | undefined }) =>
      inTenant(
        kernel,
        options,
        (tenant) => lifecycle.apply(change, tenant, ownerOf(id), options?.deleteData === true),
        ["tenant", "deleteData"],
      );

  return {
    register: (plugin) => register(kernel, plugin),
    install: changer("install"),
    enable: changer("enable"),
    disable: changer("disable"),
    uninstall: changer("uninstall"),
    list: (options) =>
      reading(kernel, options, (state) =>
        [...kernel.plugins.values()].map(({ plugin: { id, version, description } }) => {
          const error = state.failures?.get(id);
          return {
            id,
            version,
            ...(description && { description }),
            status: statusIn(state, id),
            ...(error && { error }),
          };
        }),
      ),
    settings: (id, options) =>
      keyValues(kernel.store, {
        tenant: tenantOf(kernel, checkedOptions(options)?.tenant).id,
        plugin: ownerOf(id).id,
        space: "settings",
      }),
  };
}

/** `host.explain`. */
export function explain(
  kernel: Kernel,
  hook: string,
  options: TenantOption | undefined,
): Promise<Explanation> {
  return reading(kernel, options, (state) => {
    const set = kernel.registry.find(hook);
    const { kind } = set.hook;
    const chooser = kind === "provider" ? kernel.providers : kind === "call" && kernel.features.claims;
    const running = chooser ? chooser.ranked(set, state) : set.active(state);
    const skipped = [...set.lasting, ...set.localTo(state.id)].filter(
      (handler) => !running.includes(handler),
    );
    return {
      hook,
      kind,
      tenant: state.id,
      handlers: running.map(({ owner, priority, timeout, errorPolicy, dependencies, target }) => ({
        plugin: owner.id,
        priority,
        timeout,
        errorPolicy,
        dependencies,
        ...(target && { target }),
      })),
      skipped: skipped.map(({ owner }) => ({
        plugin: owner.id,
        reason: isActive(owner, state.lineup) ? "not the selected provider" : statusIn(state, owner.id),
      })),
    };
  });
}

export function inTenant<Result>(
  kernel: Kernel,
  options: TenantOption | undefined,
  work: (tenant: Tenant) => Promise<Result>,
  known?: readonly string[],
): Promise<Result> {
  return kernel.guard(undefined, async () => {
    if (kernel.closed) throw closedError(undefined);
    return work(tenantOf(kernel, checkedOptions(options, known)?.tenant));
  });
}

export function reading<Result>(
  kernel: Kernel,
  options: TenantOption | undefined,
  read: (state: TenantState) => Result,
): Promise<Result> {
  return inTenant(kernel, options, async (tenant) => read(await kernel.tenants.load(tenant)));
}

function statusIn({ record }: TenantState, id: string): PluginInfo["status"] {
  const status = record.plugins.get(id) ?? "uninstalled";
  return status === "pending" ? "installed" : status;
}
