import type { CatalogDefinition } from "../contract/catalog/definition.js";
import type { HookError } from "../contract/hook-error.js";
import type { Caller, Remover, Transport } from "../contract/transport.js";
import type { Owner } from "../dispatch/hook.js";
import type { Client } from "../proxy/client-types.js";
import type { Grants } from "./api/host-types.js";
import type { Plugin } from "./api/plugin-types.js";
import type { AtomicKeyValues } from "./api/state-types.js";
import type { GivenHandler } from "./handlers/registry.js";

/** The settings that a plugin declares. */
export interface DeclaredSettings {
  /** A tenant's stored values, checked and with their defaults, as the plugin or the host may see them. */
  over(stored: AtomicKeyValues, tenant: string, reader: "plugin" | "host"): AtomicKeyValues;
  /** The required keys that have no value. */
  unset(tenant: string): Promise<string[]>;
  /** Why a value cannot be stored, to follow the key's name in a sentence. `null` stands for deleting it. */
  faultOf(key: string, value: unknown): string | undefined;
  /** A tenant's secrets by key, each in the clear, or `undefined` if none of the host's keys decrypts it. */
  secrets(tenant: string): Promise<Map<string, unknown>>;
}

/** What a release has of the hooks that plugins declare: its own, and those of the plugins that it requires. */
export interface PluginScope {
  /** The host's catalog, with those hooks added. */
  readonly catalog: CatalogDefinition;
  /** Makes a `ctx.client` that has methods for them. */
  readonly clientOver: ((transport: Transport) => Client) | undefined;
  /** Takes a handler of such a hook, or gives `undefined` for another hook. Throws `InvalidPlugin`. */
  add(name: string, handler: GivenHandler): Remover | undefined;
  /** Whether a release of a required plugin has the hooks that this one uses, unchanged. */
  fits(required: Release): boolean;
}

/** One version of a plugin that the host has accepted. */
export interface Release extends Owner {
  readonly caller: Caller;
  readonly plugin: Plugin;
  /** What its manifest asks for. */
  readonly asks: Grants;
  /** The ids of the plugins that it needs, each with the test of a release. */
  readonly requires: ReadonlyMap<string, (release: Release) => boolean>;
  readonly scope?: PluginScope | undefined;
  readonly settings: DeclaredSettings | undefined;
  /** The hooks that it has given handlers of, apart from its own lifecycle and its own catalog's. */
  readonly handles: Set<string>;
}

/** Why a host has no default release of a plugin. */
export interface Refusal {
  readonly version: string;
  readonly error: HookError;
  /** The hooks that it would have had a say in, as far as they are known. */
  readonly handles: readonly string[];
}

/** All that a host has of one plugin. It has either a default `release` or a `refusal`. */
export interface PluginEntry {
  readonly id: string;
  /** Set on a plugin that one tenant uploaded. No other tenant can see or enable it. */
  readonly tenant?: string | undefined;
  /** What a tenant runs unless it has pinned another. */
  readonly release?: Release | undefined;
  readonly refusal?: Refusal | undefined;
  /** Every release that is loaded, the default included. */
  readonly releases: readonly Release[];
  /** Further versions, which the add-on that owns the entry loads once they are pinned. */
  readonly stored?: readonly string[] | undefined;
}

/** The plugins of a host by id, in order of registration. */
export class PluginTable {
  readonly #entries = new Map<string, PluginEntry>();
  /** The same by `tenant`, so that reading a tenant costs nothing for the uploads of the others. */
  readonly #byTenant = new Map<string | undefined, Map<string, PluginEntry>>();

  /** An entry, whichever tenant it belongs to. */
  get(id: string): PluginEntry | undefined {
    return this.#entries.get(id);
  }

  /** An entry that this tenant may know of. */
  getIn(tenant: string, id: string): PluginEntry | undefined {
    const entry = this.get(id);
    return (entry?.tenant ?? tenant) === tenant ? entry : undefined;
  }

  /** A tenant's uploads, or with no tenant the host's own plugins. */
  ownedBy(tenant?: string): PluginEntry[] {
    return [...(this.#byTenant.get(tenant)?.values() ?? [])];
  }

  knownTo(tenant: string): PluginEntry[] {
    return [...this.ownedBy(), ...this.ownedBy(tenant)];
  }

  get releases(): Release[] {
    return [...this.#entries.values()].flatMap(({ releases }) => releases);
  }

  has(owner: Owner): boolean {
    return this.get(owner.id)?.releases.includes(owner as Release) === true;
  }

  /** Only `setPlugin` calls this, since tenants and handlers have to follow. */
  put(id: string, entry: PluginEntry | undefined): void {
    const tenant = (entry ?? this.get(id))?.tenant;
    const own = this.#byTenant.get(tenant) ?? new Map<string, PluginEntry>();
    // A plugin that was refused takes its place in the order only now.
    const keepsPlace = entry && this.get(id)?.release;
    for (const map of [this.#entries, own]) {
      if (!keepsPlace) map.delete(id);
      if (entry) map.set(id, entry);
    }
    if (own.size > 0) this.#byTenant.set(tenant, own);
    else this.#byTenant.delete(tenant);
  }
}
