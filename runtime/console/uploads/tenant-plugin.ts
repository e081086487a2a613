import { HookError } from "../../contract/hook-error.js";
import { messageOf } from "../../dispatch/failures.js";
import type { Plugin } from "../../host/api/plugin-types.js";
import { handleRefusal } from "../../host/handlers/permissions.js";
import type { HostInternals } from "../../host/internals/host-internals.js";
import { type PluginOwner, tenantKey } from "../../host/internals/plugin-owner.js";
import { idOf, invalidPlugin } from "../../host/plugins/manifest.js";
import { type AddHandler, admit, optionOf, tearDown } from "../../host/plugins/registration.js";
import { digestOf } from "./encoding.js";

/** How a host turns uploaded files into plugins. */
export interface Loading {
  /** Makes a plugin of a packed file, whose code nobody trusts: `(file) => sandboxedPlugin(file)`. */
  readonly load: (file: Uint8Array) => Plugin | Promise<Plugin>;
  /** Says why a tenant may not have this plugin, or nothing if it may. Asked on upload, and on each load. */
  readonly refuse?:
    ((plugin: Plugin, tenant: string) => string | undefined | Promise<string | undefined>) | undefined;
}

/**
 * What follows a plugin's own id, as in `seo@acme`. State, secrets, grants and gates all go by id, so this is what
 * keeps two tenants' uploads apart. It has one `@`, at its start, so no two pairs of id and tenant give one text.
 */
async function suffixOf(tenant: string): Promise<string> {
  return /^[\w.-]{1,64}$/.test(tenant) ? `@${tenant}` : `@/${await digestOf(tenant)}`;
}

/** Loads a file as a plugin that belongs to one tenant. Throws `InvalidPlugin`. The caller tears it down. */
export async function tenantPlugin(
  host: HostInternals,
  { load, refuse }: Loading,
  tenant: string,
  file: Uint8Array,
): Promise<Plugin> {
  let loaded: Plugin | undefined;
  try {
    const plugin = (loaded = await load(file));
    const id = `${idOf(plugin)}${await suffixOf(tenant)}`;
    const isHosts = (other: string): boolean =>
      host.plugins.has(other) ? host.plugins.get(other)?.tenant === undefined : host.refused.has(other);
    if (isHosts(id)) throw invalidPlugin(id, "is one of the host's own, which an upload cannot replace");
    const foreign = Object.keys(plugin.requires ?? {}).find((other) => !isHosts(other));
    if (foreign !== undefined)
      throw invalidPlugin(plugin.id, `requires ${foreign}, which is not one of the host's own plugins`);
    const reason = await refuse?.(plugin, tenant);
    if (reason) throw new HookError("InvalidPlugin", reason, { plugin: plugin.id });

    let ending: Promise<void> | undefined;
    const teardown = (): Promise<void> => (ending ??= (async () => plugin.teardown?.())());
    const own = { id, name: plugin.name ?? plugin.id, remote: true, teardown, [tenantKey]: tenant };
    return { ...plugin, ...own };
  } catch (cause) {
    if (loaded) await tearDown(host, loaded);
    if (cause instanceof HookError && cause.code === "InvalidPlugin") throw cause;
    // The sandbox blames a file with a HookError. Anything else, such as a missing engine, may be the host's fault.
    if (!(cause instanceof HookError))
      host.logger.error({ tenant, err: cause }, "Loading an uploaded file failed.");
    throw new HookError("InvalidPlugin", `The file cannot be loaded: ${messageOf(cause)}`, { cause });
  }
}

/** Takes a plugin through the host's checks without registering it, to learn what it asks for. It is torn down. */
export async function dryRun(host: HostInternals, plugin: Plugin): Promise<PluginOwner> {
  let checked: PluginOwner | undefined;
  const add: AddHandler = (owner, name, entry, options) => {
    const { definition } = host.registry.find(name, optionOf("kind", entry, options)).hook;
    const refusal = handleRefusal(owner, definition);
    if (refusal !== undefined) throw invalidPlugin(owner.id, `may not handle ${name}: ${refusal}`, name);
    return () => {};
  };
  try {
    await admit(host, plugin, add, (owner) => {
      checked = owner;
      throw invalidPlugin(owner.id, "was loaded only to be reviewed");
    });
  } catch (error) {
    await tearDown(host, plugin);
    if (!checked) throw error;
  }
  return checked as PluginOwner;
}
