import type { HookError } from "../../contract/hook-error.js";
import type { Caller } from "../../contract/transport.js";
import type { Owner } from "../../dispatch/hook.js";
import type { Plugin } from "../api/plugin-types.js";
import type { AtomicKeyValues } from "../api/state-types.js";

/** Where an uploaded plugin has the id of its tenant. */
export const tenantKey = Symbol.for("hookspec.tenant");

/** The settings that a plugin declares. */
export interface DeclaredSettings {
  /** A tenant's stored values, checked and with their defaults, as the plugin or the host may see them. */
  over(stored: AtomicKeyValues, tenant: string, reader: "plugin" | "host"): AtomicKeyValues;
  /** The required keys that have no value. */
  unset(stored: AtomicKeyValues): Promise<string[]>;
}

/** One version of a plugin that the host has accepted. */
export interface PluginOwner extends Owner {
  readonly caller: Caller;
  readonly plugin: Plugin;
  /** The ids of the plugins that it needs. */
  readonly requires: readonly string[];
  readonly settings: DeclaredSettings | undefined;
  /** The hooks that it has given handlers of, apart from its own lifecycle. */
  readonly handles: Set<string>;
}

/** A plugin that the host started without. */
export interface RefusedPlugin {
  readonly version: string;
  readonly error: HookError;
  /** The hooks that it would have had a say in, as far as they are known. */
  readonly handles: readonly string[];
}
