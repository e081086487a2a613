import { HookError } from "../../contract/hook-error.js";
import { KeyedMutex } from "../../contract/keyed-mutex.js";
import { checkedOptions } from "../../contract/options.js";
import { notRegistered } from "../../contract/plugins/refusals.js";
import type { TenantOption } from "../../contract/transport.js";
import type { PluginReleases, Plugins } from "../api/host-types.js";
import type { AtomicKeyValues } from "../api/state-types.js";
import type { HostParts } from "../host-parts.js";
import type { PluginEntry } from "../plugin-table.js";
import { whileOpen } from "../routing/router.js";
import { keyValues } from "../state/plugin-state.js";
import type { Change, Lifecycle } from "./lifecycle.js";

const admission = () => import("../admission/index.js");
const pins = () => import("./pins.js");

/** `host.plugins`. */
export function pluginsOf(host: HostParts, lifecycle: Lifecycle): Plugins & PluginReleases {
  const changer =
    (change: Change) => (id: string, options?: TenantOption & { deleteData?: boolean | undefined }) =>
      host.inTenant(options, (tenant) => lifecycle.apply(change, tenant, id, options?.deleteData === true), [
        "tenant",
        "deleteData",
      ]);
  const pin = (id: string, version: string | undefined, options?: TenantOption): Promise<void> =>
    host.inTenant(options, async (tenant) => (await pins()).pin(host, lifecycle, tenant, id, version));
  // One at a time per plugin, so that the last call wins however long a `setup` takes.
  const swaps = new KeyedMutex();
  const swap = (
    id: string,
    options: TenantOption | undefined,
    work: (module: Awaited<ReturnType<typeof admission>>) => Promise<void>,
  ): Promise<void> =>
    whileOpen(host, async () => {
      refuseTenant(id, options);
      return swaps.run(id, async () => work(await admission()));
    });

  return {
    async register(plugin, options?: TenantOption) {
      refuseTenant(plugin?.id, options);
      return (await admission()).register(host, plugin);
    },
    addRelease: (plugin, options?: TenantOption) =>
      swap(plugin?.id, options, ({ addRelease }) => addRelease(host, plugin)),
    replace: (plugin, options?: TenantOption) =>
      swap(plugin?.id, options, ({ replace }) => replace(host, plugin)),
    unregister: (id, options?: TenantOption) =>
      swap(id, options, ({ unregister }) => unregister(host, id, () => host.guardedHooks.forget(id))),
    install: changer("install"),
    enable: changer("enable"),
    disable: changer("disable"),
    uninstall: changer("uninstall"),
    pin: (id, version, options) => pin(id, String(version), options),
    unpin: (id, options) => pin(id, undefined, options),
    installations: (id, options) =>
      whileOpen(host, async () => (await pins()).installations(host, id, options)),
    list: (options) =>
      host.inTenant(options, async (tenant) =>
        (await import("./plugin-list.js")).pluginsIn(host, await host.tenants.load(tenant)),
      ),
    settings: (id, options) => settingsOf(host, id, options),
  };
}

/** For the methods that change a plugin in every tenant, and would otherwise do so to one who meant a single one. */
function refuseTenant(id: string, options: TenantOption | undefined): void {
  if (options?.tenant === undefined) return;
  const remedy =
    "To give one tenant another version, use addRelease and pin. For the rest, use enable and disable.";
  throw new HookError("InvalidParams", `This changes ${id} for every tenant. ${remedy}`, { plugin: id });
}

function settingsOf(host: HostParts, id: string, options: TenantOption | undefined): AtomicKeyValues {
  const tenant = host.tenantOf(checkedOptions(options)?.tenant);
  const stored = keyValues(host.state, { tenant: tenant.id, plugin: id, space: "settings" });
  const entryOf = (): PluginEntry => {
    const entry = host.plugins.getIn(tenant.id, id);
    if (entry?.releases.length) return entry;
    throw notRegistered(id);
  };
  entryOf();
  // Looked up at each use, since another release may make a field secret.
  const current = async (): Promise<AtomicKeyValues> => {
    const { releases } = entryOf();
    const running = releases.length > 1 && host.standingsIn(await host.tenants.load(tenant)).get(id)?.release;
    return (running || releases[0])?.settings?.over(stored, tenant.id, "host") ?? stored;
  };
  return {
    get: async (key) => (await current()).get(key),
    set: async (key, value) => (await current()).set(key, value),
    update: async (key, updater) => (await current()).update(key, updater),
    delete: async (key) => (await current()).delete(key),
    list: async (prefix) => (await current()).list(prefix),
  };
}
