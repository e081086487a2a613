import { KeyedMutex } from "../../contract/keyed-mutex.js";
import { checkedOptions } from "../../contract/options.js";
import { ownHealthOf } from "../../contract/plugins/plugin-health.js";
import type { Tenant, TenantOption } from "../../contract/transport.js";
import { isActive, isKnownTo } from "../../dispatch/hook.js";
import type { HealthCheckInfo, HealthReport } from "../../tasks/api/task-types.js";
import type { Explanation, Plugins } from "../api/host-types.js";
import type { AtomicKeyValues } from "../api/state-types.js";
import type { HostInternals } from "../internals/host-internals.js";
import { closedError, tenantOf } from "../routing/router.js";
import type { TenantState } from "../tenants/tenant-state.js";
import { type Change, type Lifecycle, notRegistered } from "./lifecycle.js";
import { pluginIn, pluginsIn, statusIn, storedSettings } from "./plugin-list.js";
import { register } from "./registration.js";

/** `host.plugins`. */
export function pluginsOf(host: HostInternals, lifecycle: Lifecycle): Plugins {
  const changer =
    (change: Change) => (id: string, options?: TenantOption & { deleteData?: boolean | undefined }) =>
      inTenant(host, options, (tenant) => lifecycle.apply(change, tenant, id, options?.deleteData === true), [
        "tenant",
        "deleteData",
      ]);
  // One at a time per plugin, so that the last call wins however long a `setup` takes.
  const swaps = new KeyedMutex();
  const swap = (
    id: string,
    work: (module: typeof import("./replacement.js")) => Promise<void>,
  ): Promise<void> =>
    whileOpen(host, () => swaps.run(id, async () => work(await import("./replacement.js"))));

  return {
    register: (plugin) => register(host, plugin),
    replace: (plugin) => swap(plugin?.id, ({ replace }) => replace(host, plugin)),
    unregister: (id) => swap(id, ({ unregister }) => unregister(host, lifecycle.missingPlugins, id)),
    install: changer("install"),
    enable: changer("enable"),
    disable: changer("disable"),
    uninstall: changer("uninstall"),
    list: (options) => reading(host, options, (state) => pluginsIn(lifecycle, state)),
    settings(id, options) {
      const tenant = tenantOf(host, checkedOptions(options)?.tenant).id;
      const stored = storedSettings(host, tenant, id);
      // Looked up at each use, since a later version may make a field secret.
      const current = (): AtomicKeyValues => {
        const owner = pluginIn(host, tenant, id);
        if (!owner) throw notRegistered(id);
        return owner.settings?.over(stored, tenant, "host") ?? stored;
      };
      current();
      return {
        get: async (key) => current().get(key),
        set: async (key, value) => current().set(key, value),
        update: async (key, updater) => current().update(key, updater),
        delete: async (key) => current().delete(key),
        list: async (prefix) => current().list(prefix),
      };
    },
  };
}

/** `host.health`: the plugins' own checks, and a failed one for each plugin that should be running and is not. */
export function health(host: HostInternals, options: TenantOption | undefined): Promise<HealthReport> {
  return inTenant(host, options, async (tenant) => {
    const state = await host.tenants.load(tenant);
    const absent = (state.absent ?? []).map((plugin): HealthCheckInfo => ({
      plugin: plugin.id,
      checkId: "hookspec:running",
      name: "The plugin is running",
      status: "degraded",
      message: `${plugin.id} ${state.reasonFor(plugin)}`,
    }));
    const failed = [...absent, ...brokenLinks(host, state)];
    const { status, checks } = (await host.background?.health(tenant)) ?? { status: "healthy", checks: [] };
    return {
      status: failed.length > 0 && status !== "unhealthy" ? "degraded" : status,
      checks: [...failed, ...checks],
    };
  });
}

/** A failed check for each running plugin that says that it cannot serve the tenant. */
function brokenLinks({ plugins }: HostInternals, state: TenantState): HealthCheckInfo[] {
  return [...plugins].flatMap(([id, { plugin }]): HealthCheckInfo | [] => {
    const own = state.enabled.has(id) ? ownHealthOf(plugin) : undefined;
    const message = own?.faultIn(state.id);
    return own && message
      ? { plugin: id, checkId: own.checkId, name: own.name, status: "degraded", message }
      : [];
  });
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
    const skipped = [...set.shared, ...set.localTo(state.id)].filter(
      (handler) => !running.includes(handler) && isKnownTo(handler.owner, state.id),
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
        reason: isActive(owner, state.enabled) ? "not the selected provider" : statusIn(state, owner.id),
      })),
    };
  });
}

function whileOpen<Result>(host: HostInternals, work: () => Promise<Result>): Promise<Result> {
  return host.guard(undefined, async () => {
    if (host.closed) throw closedError(undefined);
    return work();
  });
}

export function inTenant<Result>(
  host: HostInternals,
  options: TenantOption | undefined,
  work: (tenant: Tenant) => Promise<Result>,
  known?: readonly string[],
): Promise<Result> {
  return whileOpen(host, () => work(tenantOf(host, checkedOptions(options, known)?.tenant)));
}

export function reading<Result>(
  host: HostInternals,
  options: TenantOption | undefined,
  read: (state: TenantState) => Result | Promise<Result>,
): Promise<Result> {
  return inTenant(host, options, async (tenant) => read(await host.tenants.load(tenant)));
}
