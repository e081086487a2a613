import type { Around } from "../../contract/plugins/around.js";
import type { CatalogDefinition } from "../../contract/catalog/definition.js";
import type { HookError } from "../../contract/hook-error.js";
import type { ErrorPolicy, Kind } from "../../contract/catalog/kinds.js";
import type { Logger } from "../../contract/log.js";
import type { NameOf, PartOf, WithMetadata } from "../../contract/catalog/shapes.js";
import type { HookSearch } from "../../contract/search.js";
import type { Store } from "../../contract/storage/store.js";
import type { TransactionClient } from "../../contract/storage/transactions.js";
import type {
  Caller,
  CallOptions,
  Remover,
  Target,
  TenantOption,
  TwoWayTransport,
} from "../../contract/transport.js";
import type { Arguments, ClaimHandlers, Client } from "../../proxy/client-types.js";
import type { BackgroundOptions, HealthReport, Tasks } from "../../tasks/api/task-types.js";
import type { AnyHost, Context, Handlers, HostTypes, On, Plugin } from "./plugin-types.js";
import type { SettingFields } from "./setting-types.js";
import type { AtomicKeyValues } from "./state-types.js";

/** A catalog with its types, as generated `server.ts` exports it. */
export interface Catalog<T extends HostTypes = AnyHost> extends CatalogDefinition {
  /** What its hooks need of `hookspec/features` and `hookspec/tasks`. */
  readonly features?: object;
  /** Never set: it only carries the types. */
  readonly types?: T;
}

/** One handler's run, as `observe` reports it. */
export interface Observation {
  readonly hook: string;
  readonly plugin: string;
  readonly tenant: string;
  readonly dispatchId: string;
  readonly correlationId: string;
  /** Milliseconds. */
  readonly duration: number;
  /** `stopped`: it denied a gate, cancelled a filter or answered a first. */
  readonly outcome: "ok" | "stopped" | "rejected" | "error" | "timeout" | "aborted";
  readonly error?: HookError;
}

/** An add-on, as an option of `createHost` takes it. */
export interface AddOnOption {
  /** Only the host calls it. */
  readonly attach: (host: never) => unknown;
}

/** What `pluginCatalogs` gives, for the option of that name. Only the host reads it. */
export interface PluginCatalogs extends AddOnOption {
  readonly features: object;
}

/** The options of `createHost`. */
export interface HostOptions<T extends HostTypes = AnyHost> {
  /** The host's own handlers, which serve every tenant. */
  readonly handlers?: Handlers<T> | undefined;
  readonly plugins?: readonly Plugin[] | undefined;
  /** Other versions of those plugins. A tenant can pin one, and keeps it while an update is held back. */
  readonly releases?: readonly Plugin[] | undefined;
  /** Where state lives. Default: in memory. The host closes it. */
  readonly store?: Store | undefined;
  /** What handlers find on `ctx` besides its own fields. Declare their types in the generated `Services`. */
  readonly services?: T["services"] | undefined;
  /** Whether a tenant's first use installs and enables the plugins it has no record of. Default: `true`. */
  readonly autoEnable?: boolean | undefined;
  /** The ids of plugins without which the host does not start. Every tenant has them enabled, and cannot disable them. */
  readonly requiredPlugins?: readonly string[] | undefined;
  /** `skip` starts the host without a plugin that it refuses, and lists that as `refused`. Default: `throw`. */
  readonly onInvalidPlugin?: "throw" | "skip" | undefined;
  /** A version of a plugin that asks for more than a tenant has granted does not run until it is enabled again. */
  readonly requireConsent?: boolean | undefined;
  /** Keys for secret settings, each 32 bytes in base64. The first encrypts, and any decrypts. */
  readonly secretKeys?: readonly string[] | undefined;
  /** Lets each tenant install plugins of its own, in the console. Give it to every node. */
  readonly uploads?: AddOnOption | undefined;
  /** From `createMonitor`: keeps the plugins' logs and counts their failures. Give one to every node. */
  readonly monitor?: AddOnOption | undefined;
  /** Takes plugins that have a catalog of their own, with calls, tools, routes and pages. */
  readonly pluginCatalogs?: PluginCatalogs | undefined;
  /** Refuses work that names no tenant, which would otherwise go to `default`. */
  readonly requireTenant?: boolean | undefined;
  /** Logs a `HandlerError`'s own message and gives callers a neutral one. */
  readonly maskErrors?: boolean | undefined;
  /** Default: stderr. */
  readonly logger?: Logger | undefined;
  /** Told of each handler's run, as it ends. */
  readonly observe?: ((observation: Observation) => void) | undefined;
  /** Wraps each handler's run: for tracing, a transaction or a context of your own. */
  readonly around?: Around | undefined;
  /** Receives the promise of each detached action, for platforms that stop a process once it has answered. */
  readonly waitUntil?: ((work: Promise<void>) => void) | undefined;
  /** How many tenants stay loaded. Past it, idle ones are dropped and read again when used. Default: 20,000. */
  readonly maxCachedTenants?: number | undefined;
  /** The most that one value of `kv`, `settings` or `storage` may take as JSON. Default: no limit. */
  readonly maxValueBytes?: number | undefined;
  /** Retries, concurrency and history of schedules and durable actions. */
  readonly tasks?: BackgroundOptions | undefined;
  /** Ranks the hooks for `hooks.search`: give it `semanticSearch({ embed })`. Default: by keywords. */
  readonly search?: HookSearch | undefined;
}

/** The options of `host.invoke`, `host.client` and `host.connect`. */
export interface InvokeOptions extends CallOptions, TenantOption {
  /** Whose permissions apply. Absent: the host itself, which may do anything. */
  readonly caller?: Caller | undefined;
  /**
   * A `pg` client inside your open transaction, on the Postgres store's database. What the dispatch writes through
   * `ctx`, and its durable deliveries, then commit or roll back with that transaction.
   */
  readonly transaction?: TransactionClient | undefined;
}

/** What a plugin asks a tenant for. */
export interface Grants {
  readonly capabilities: readonly string[];
  readonly calls: readonly string[];
  readonly allowedHosts: readonly string[];
  /** The hooks that it handles, apart from its own lifecycle. */
  readonly handles: readonly string[];
  /** The plugins that are enabled along with it. */
  readonly requires: readonly string[];
  /** The calls, tools, routes and pages of its own catalog, as in `route POST /in/:form`. Absent: none. */
  readonly provides?: readonly string[];
}

/** A plugin, and where it stands in one tenant. */
export interface PluginInfo {
  readonly id: string;
  /** That of the release that runs, or would. Empty where this host lacks the plugin's code. */
  readonly version: string;
  readonly name?: string;
  readonly description?: string;
  readonly author?: string;
  readonly homepage?: string;
  /**
   * `missing`: the tenant has it enabled, and this host lacks its code. `refused`: the host started without it.
   * `needsConsent`: this version asks for more than the tenant has granted.
   */
  readonly status:
    "uninstalled" | "installed" | "enabled" | "disabled" | "missing" | "refused" | "needsConsent";
  /** Why it was refused, or could not be enabled or upgraded. */
  readonly error?: string;
  /** Under `requireConsent`: what it asks for beyond what the tenant granted before. */
  readonly newGrants?: Grants;
  /** The version that the tenant has pinned. */
  readonly pinned?: string;
  /** The release that would run in place of this one, while it awaits consent or cannot be started. */
  readonly update?: { readonly version: string; readonly newGrants?: Grants; readonly error?: string };
  /** The settings that it declares, for building a form. */
  readonly settings?: SettingFields;
  /** The required settings that have no value in this tenant. */
  readonly unsetSettings?: readonly string[];
}

/** A plugin in one of the tenants that have it. */
export interface Installation extends Pick<PluginInfo, "version" | "status"> {
  readonly tenant: string;
}

/** Several releases of a plugin, side by side. */
export interface PluginReleases {
  /** Adds another version of a plugin to this node. If it is refused, the host is as it was. */
  addRelease(plugin: Plugin): Promise<void>;
  /** Has a tenant run this release in place of the default, on every node. It grants nothing. */
  pin(id: string, version: string, options?: TenantOption): Promise<void>;
  unpin(id: string, options?: TenantOption): Promise<void>;
  /** The tenants that have a plugin, in order of their ids. Default: 100 to a page. */
  installations(
    id: string,
    options?: { readonly limit?: number | undefined; readonly cursor?: string | undefined },
  ): Promise<{ items: Installation[]; cursor?: string }>;
}

/**
 * The plugins of a host, and their lifecycle in each tenant. Every host has the methods for releases, and the types
 * say so where `createHost` was given `releases`.
 */
export interface Plugins extends Partial<PluginReleases> {
  /** Adds a plugin to a running host. If it is refused, the host is as it was. */
  register(plugin: Plugin): Promise<void>;
  /**
   * Puts another version in the place of a registered or refused plugin. Dispatches that are running finish on the
   * old one, whose `teardown` then runs. If the new one is refused, the old one stays.
   */
  replace(plugin: Plugin): Promise<void>;
  /** Removes a plugin from this host, on purpose: its gates no longer wait for it. Its data stays. */
  unregister(id: string): Promise<void>;
  install(id: string, options?: TenantOption): Promise<void>;
  /** Installs it first, if need be. */
  enable(id: string, options?: TenantOption): Promise<void>;
  disable(id: string, options?: TenantOption): Promise<void>;
  /** Disables it first, if need be. `deleteData` removes its `kv`, `settings` and `storage` in this tenant. */
  uninstall(
    id: string,
    options?: TenantOption & { readonly deleteData?: boolean | undefined },
  ): Promise<void>;
  list(options?: TenantOption): Promise<PluginInfo[]>;
  /** What the plugin reads as `ctx.settings` in this tenant, for the host's settings screen. A secret reads as `{ secret: true }`. */
  settings(id: string, options?: TenantOption): AtomicKeyValues;
}

/** A provider hook in one tenant. */
export interface ProviderInfo {
  readonly hook: string;
  /** The enabled plugins that could serve it. */
  readonly candidates: readonly string[];
  /** Who serves it: a plugin's id, `host`, or nobody. */
  readonly selected: string | undefined;
}

/** Which plugin serves each provider hook. */
export interface Providers<T extends HostTypes = AnyHost> {
  /** Chooses among the enabled plugins that handle the hook; `host` chooses the host's own handler. */
  select(hook: NameOf<T, "provider">, plugin: string, options?: TenantOption): Promise<void>;
  list(options?: TenantOption): Promise<ProviderInfo[]>;
}

/** Who would handle a hook, and who would not. */
export interface Explanation {
  readonly hook: string;
  readonly kind: Kind;
  readonly tenant: string;
  /** In the order that they would run. For a call with a target: the claims, newest first, then the fallback. */
  readonly handlers: readonly {
    readonly plugin: string;
    readonly priority: number;
    readonly timeout: number;
    readonly errorPolicy: ErrorPolicy;
    readonly dependencies: readonly string[];
    readonly target?: Target;
  }[];
  readonly skipped: readonly { readonly plugin: string; readonly reason: string }[];
}

/** The part of a host that a transport uses, whatever its catalog. */
export interface Connectable {
  readonly catalog: CatalogDefinition;
  readonly logger: Logger;
  /** A transport to this host for one caller in one tenant. It is cheap, and checks nothing until it is used. */
  connect(options?: InvokeOptions): TwoWayTransport;
}

/** A running plugin system. */
export interface Host<T extends HostTypes = AnyHost> extends Connectable {
  /** Dispatches a hook by name. */
  invoke<N extends NameOf<T>>(
    name: N,
    ...rest: Arguments<PartOf<T, N, "input">, WithMetadata<T, N, InvokeOptions>>
  ): Promise<PartOf<T, N, "output">>;
  /** A client whose every call has these options. */
  client(options?: InvokeOptions): Client<T>;
  readonly on: On<T, T["capability"]>;
  /** Serves, in one tenant, the calls whose target fields agree with `target`. Returns the claim's release. */
  claim(target: Target, handlers: ClaimHandlers<T, Context<T>>, options?: TenantOption): Remover;
  readonly plugins: Plugins;
  readonly providers: Providers<T>;
  readonly tasks: Tasks;
  /** The latest result of each health check in a tenant, and the worst of them. */
  health(options?: TenantOption): Promise<HealthReport>;
  /** Lists who would handle a hook in a tenant, in order. */
  explain(hook: NameOf<T>, options?: TenantOption): Promise<Explanation>;
  /** Takes no new work, waits for what is running, and closes the store. */
  close(): Promise<void>;
}

/** What `createHost` gives. `Host` leaves the methods for releases optional, so that a stand-in need not have them. */
export type StartedHost<T extends HostTypes, Releases> = undefined extends Releases
  ? Host<T>
  : Host<T> & { readonly plugins: PluginReleases };
