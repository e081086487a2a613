import { HookError } from "../../contract/hook-error.js";
import { checkedOptions } from "../../contract/options.js";
import type { Tenant, TenantOption } from "../../contract/transport.js";
import { isActive, type Owner } from "../../dispatch/hook.js";
import type { Explanation, PluginInfo, Plugins } from "../api/host-types.js";
import { keyValues } from "../context/plugin-state.js";
import type { HostInternals } from "../internals/host-internals.js";
import { closedError, tenantOf } from "../routing/router.js";
import type { TenantState } from "../tenants/tenant-cache.js";
import type { Change, Lifecycle } from "./lifecycle.js";
import { register } from "./registration.js";

/** `host.plugins`. */
export function pluginsOf(host: HostInternals, lifecycle: Lifecycle): Plugins {
  const ownerOf = (id: string): Owner => {
    const owner = host.plugins.get(id)?.owner;
    if (owner) return owner;
    throw new HookError("InvalidPlugin", `No plugin with the id ${JSON.stringify(id)} is registered.`, {
      plugin: id,
    });
  };
  const changer =
    (change: Change) => (id: string, options?: TenantOption & { deleteData?: boolean | undefined }) =>
      inTenant(
        host,
        options,
        (tenant) => lifecycle.apply(change, tenant, ownerOf(id), options?.deleteData === true),
        ["tenant", "deleteData"],
      );

  return {
    register: (plugin) => register(host, plugin),
    install: changer("install"),
    enable: changer("enable"),
    disable: changer("disable"),
    uninstall: changer("uninstall"),
    list: (options) =>
      reading(host, options, (state) =>
        [...host.plugins.values()].map(({ plugin: { id, version, description } }) => {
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
      keyValues(host.store, {
        tenant: tenantOf(host, checkedOptions(options)?.tenant).id,
        plugin: ownerOf(id).id,
        space: "settings",
      }),
  };
}

/** `host.explain`. */
export function explain(
  host: HostInternals,
  hook: string,
  options: TenantOption | undefined,
): Promise<Explanation> {
  return reading(host, options, (state) => {
    const set = host.registry.find(hook);
    const { kind } = set.hook;
    const chooser = kind === "provider" ? host.providers : kind === "call" && host.claims;
    const running = chooser ? chooser.ranked(set, state) : set.active(state);
    const skipped = [...set.shared, ...set.localTo(state.id)].filter((handler) => !running.includes(handler));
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
        reason: isActive(owner, state.enabled) ? "not the selected provider" : statusIn(state, owner.id),
      })),
    };
  });
}

export function inTenant<Result>(
  host: HostInternals,
  options: TenantOption | undefined,
  work: (tenant: Tenant) => Promise<Result>,
  known?: readonly string[],
): Promise<Result> {
  return host.guard(undefined, async () => {
    if (host.closed) throw closedError(undefined);
    return work(tenantOf(host, checkedOptions(options, known)?.tenant));
  });
}

export function reading<Result>(
  host: HostInternals,
  options: TenantOption | undefined,
  read: (state: TenantState) => Result,
): Promise<Result> {
  return inTenant(host, options, async (tenant) => read(await host.tenants.load(tenant)));
}

function statusIn({ record }: TenantState, id: string): PluginInfo["status"] {
  const status = record.plugins.get(id) ?? "uninstalled";
  return status === "pending" ? "installed" : status;
}
