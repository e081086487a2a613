import { HookError } from "../hook-error.js";
import type { Queue } from "./queue.js";

/** Where a plugin stands in one tenant. `pending`: the tenant's first use installed it, and has yet to enable it. */
export type StoredStatus = "pending" | "installed" | "enabled" | "disabled" | "uninstalled";

/** What a tenant has decided. */
export interface TenantRecord {
  /** By plugin id. */
  readonly plugins: Map<string, StoredStatus>;
  /** The chosen plugin's id, by hook name. */
  readonly providers: Map<string, string>;
  /** The entries of the plugin `host` in the space `installs`. Absent: the host scans for them, if it needs them. */
  readonly installs?: Map<string, string>;
}

/** One set of keys. `space` is `kv`, `settings`, or `storage:` and a collection's name. */
export interface Scope {
  readonly tenant: string;
  readonly plugin: string;
  readonly space: string;
  /**
   * Set on a running handler's writes. A store that several hosts share should refuse one, in the same step, if the
   * plugin's status is `uninstalled`. Otherwise it may outlive a `deleteData` that another host has just made.
   */
  readonly whileInstalled?: boolean | undefined;
}

/** What a handler is told once its plugin has been uninstalled. */
export function uninstalledError(plugin: string): HookError {
  return new HookError("PluginUnavailable", `${plugin} has been uninstalled from this tenant.`, { plugin });
}

/** Which entries of a scope to read. They come in the order of their keys' code points. */
export interface Scan {
  readonly prefix?: string | undefined;
  /** Only the keys after this one. */
  readonly after?: string | undefined;
  readonly limit?: number | undefined;
  /** Only the objects whose top-level fields have exactly these values. `null` does not match a missing field. */
  readonly where?: Readonly<Record<string, string | number | boolean | null>> | undefined;
}

/** An entry of a scope. */
export interface Row {
  readonly key: string;
  readonly json: string;
}

/** The part of a store that holds plugins' values. */
export interface StateMethods {
  get(scope: Scope, key: string): Promise<string | undefined>;
  set(scope: Scope, key: string, json: string): Promise<void>;
  /**
   * As `set`, but only if `get` would give `expected`, and in one step. Resolves to whether it wrote. Without it,
   * the host compares and writes inside `withTenantLock("", …)`.
   */
  compareAndSet?(scope: Scope, key: string, expected: string | undefined, json: string): Promise<boolean>;
  /** Resolves to whether the key was there. */
  delete(scope: Scope, key: string): Promise<boolean>;
  scan(scope: Scope, scan: Scan): Promise<{ key: string; json: string }[]>;
}

/** A value of a tenant, with its scope. */
export interface StatusEntry extends Row {
  readonly plugin: string;
  readonly space: string;
}

/** Which tenants to list. */
export interface TenantScan {
  /** Only the ids after this one. `""` begins with the first, since no tenant has that id. */
  readonly after: string;
  readonly limit: number;
  /** Only the tenants whose record has a status for this plugin, `uninstalled` included. */
  readonly plugin?: string | undefined;
}

/**
 * Where a host keeps its state. Values cross as JSON text and come back unchanged. Ids and keys may be any
 * well-formed text without NUL; the host refuses the rest before a store sees it.
 */
export interface Store extends StateMethods {
  readTenant(tenant: string): Promise<TenantRecord>;
  setStatus(tenant: string, plugin: string, status: StoredStatus): Promise<void>;
  /** Sets one or more statuses, and some entries of the tenant: all or none. Without it, each is a write of its own. */
  setStatuses?(
    tenant: string,
    statuses: ReadonlyMap<string, StoredStatus>,
    entries: readonly StatusEntry[],
  ): Promise<void>;
  setProvider(tenant: string, hook: string, plugin: string): Promise<void>;
  /**
   * Runs `work` while no other host on this store runs any for the tenant. One host never asks twice at once
   * for a tenant, but may for many tenants; `work` uses the store.
   */
  withTenantLock<Result>(tenant: string, work: () => Promise<Result>): Promise<Result>;
  /** Reports a tenant whose record another host changed, or `undefined` when any may have. Returns its remover. */
  watch(listener: (tenant: string | undefined) => void): () => void;

  /** Removes every scope of one plugin in one tenant. */
  deleteData(tenant: string, plugin: string): Promise<void>;

  /** The ids of the tenants that it holds anything of, in the order of their code points. */
  listTenants?(scan: TenantScan): Promise<string[]>;
  /** Every entry of a tenant, of all plugins and spaces. It holds only a few in memory at a time. */
  scanTenant?(tenant: string): AsyncIterable<StatusEntry>;
  /** Removes a tenant's record, its entries and all that `queue` has of it, and tells the other hosts. */
  deleteTenant?(tenant: string): Promise<void>;

  /** It keeps nothing beyond its process, so it may hold secrets that are not encrypted. */
  readonly ephemeral?: boolean;

  /** Where background work is kept. Absent: in memory. */
  readonly queue?: Queue;

  /** `host.close()` calls it last. */
  close(): Promise<void>;
}
