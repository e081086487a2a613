import { HookError } from "../contract/hook-error.js";
import { idOf, invalidPlugin } from "../contract/plugins/refusals.js";
import { tearDown } from "../contract/plugins/teardown.js";
import { messageOf } from "../dispatch/failures.js";
import type { Plugin } from "../host/api/plugin-types.js";
import { digestOf } from "../contract/digest.js";
import type { ExtensionHost } from "../host/extension.js";
import { checkSigner } from "./publishers.js";

/** How a host turns uploaded files into plugins. */
export interface Loading {
  /** Makes a plugin of a packed file, whose code nobody trusts: `(file) => sandboxedPlugin(file)`. */
  readonly load: (file: Uint8Array) => Plugin | Promise<Plugin>;
  /** Says why a tenant may not have this plugin, or nothing if it may. Asked on upload, and on each load. */
  readonly refuse?:
    ((plugin: Plugin, tenant: string) => string | undefined | Promise<string | undefined>) | undefined;
  /** Takes only files that one of these keys signed. Each is a fingerprint, or a public key as PEM. Default: any file. */
  readonly publishers?: readonly string[] | undefined;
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
  host: Pick<ExtensionHost, "logger" | "plugins">,
  { load, refuse, publishers }: Loading,
  tenant: string,
  file: Uint8Array,
  isNew: (id: string) => boolean,
): Promise<Plugin> {
  let loaded: Plugin | undefined;
  try {
    await checkSigner(file, publishers);
    const plugin = (loaded = await load(file));
    const id = `${idOf(plugin)}${await suffixOf(tenant)}`;
    const isHosts = (other: string): boolean => host.plugins.ownedBy().some((entry) => entry.id === other);
    // A new upload with the host's id would replace nothing, but its administrator would think that it had.
    const taken = (isNew(id) ? [id, plugin.id] : [id]).find(isHosts);
    if (taken) throw invalidPlugin(taken, "is one of the host's own, which an upload cannot replace");
    const foreign = Object.keys(plugin.requires ?? {}).find((other) => !isHosts(other));
    if (foreign !== undefined)
      throw invalidPlugin(plugin.id, `requires ${foreign}, which is not one of the host's own plugins`);
    const reason = await refuse?.(plugin, tenant);
    if (reason) throw new HookError("InvalidPlugin", reason, { plugin: plugin.id });

    let ending: Promise<void> | undefined;
    const teardown = (): Promise<void> => (ending ??= (async () => plugin.teardown?.())());
    const own = { id, name: plugin.name ?? plugin.id, remote: true, teardown };
    return { ...plugin, ...own };
  } catch (cause) {
    if (loaded) await tearDown(loaded, host.logger);
    if (cause instanceof HookError && cause.code === "InvalidPlugin") throw cause;
    // The sandbox blames a file with a HookError. Anything else, such as a missing engine, may be the host's fault.
    if (!(cause instanceof HookError))
      host.logger.error({ tenant, err: cause }, "Loading an uploaded file failed.");
    throw new HookError("InvalidPlugin", `The file cannot be loaded: ${messageOf(cause)}`, { cause });
  }
}
