// The one way to extend a host. The catalog's features, uploads, the console, the monitor and tracing all use it.
import type { HookDefinition, ToolDefinition } from "../contract/catalog/definition.js";
import type { HandlerEntry } from "../contract/plugins/handler-map.js";
import type { HookError } from "../contract/hook-error.js";
import type { Logger } from "../contract/log.js";
import type { Queue } from "../contract/storage/queue.js";
import type { Store } from "../contract/storage/store.js";
import { hostKey } from "../contract/symbols.js";
import type {
  HookSummary,
  Remover,
  Target,
  Tenant,
  TenantOption,
  TraceHeaders,
  TransportOptions,
} from "../contract/transport.js";
import type { Dispatcher } from "../dispatch/dispatch.js";
import type { Owner, Registration } from "../dispatch/hook.js";
import type { Identity, Invocation } from "../dispatch/invocation.js";
import type { Cron, HealthCheckInfo, Tasks } from "../tasks/api/task-types.js";
import type { Catalog, HostOptions, Providers } from "./api/host-types.js";
import type { PluginPage } from "./api/page-types.js";
import type { HostTypes, Plugin } from "./api/plugin-types.js";
import type { HandlerSet } from "./handlers/handler-set.js";
import type { GivenHandler, Registry } from "./handlers/registry.js";
import type { PluginEntry, PluginScope, PluginTable, Release } from "./plugin-table.js";
import type { GuardedHooks } from "./tenants/guarded-hooks.js";
import type { Install } from "./tenants/installs.js";
import type { TenantCache } from "./tenants/tenant-cache.js";
import type { Standing, TenantFacts, TenantState } from "./tenants/tenant-state.js";
import type { TenantWrites } from "./tenants/tenant-writes.js";
import type { Uninstalls } from "./tenants/uninstalls.js";

export { closureOf, installIn, lastRunIn, readRecord } from "./tenants/installs.js";
export type {
  GivenHandler,
  HandlerSet,
  Identity,
  Install,
  PluginEntry,
  PluginScope,
  Release,
  Standing,
  TenantFacts,
  TenantState,
  TenantWrites,
};

/** A plugin's new status in a tenant, or `deleted`, which follows an uninstall that deletes its data. */
export type PluginChange = "enabled" | "disabled" | "uninstalled" | "deleted";

/** A feature that generated code passes, or the value of an option such as `uploads`. */
export interface AddOn {
  readonly attach: (host: ExtensionHost) => Extension;
}

/** One of a plugin's own calls, as a tool. */
export interface PluginTool {
  readonly definition: ToolDefinition;
  readonly hook: HookDefinition;
}

/** Serves the hooks that plugins declare. Which of them exist depends on the tenant. */
export interface PluginHooks {
  /** Asked as a plugin is admitted. Throws `InvalidPlugin`. */
  scopeOf(plugin: Plugin, tenant: string | undefined): PluginScope | undefined;
  find(name: string, state: TenantState): HandlerSet | undefined;
  /**
   * The hook of a name that the host's catalog lacks, once the caller is known to be allowed it. It is `undefined` if
   * the tenant has to be loaded first.
   */
  resolve(
    name: string,
    identity?: Identity,
    options?: TransportOptions,
    parent?: Invocation,
  ): HandlerSet | undefined;
  /** Loads the tenant, and calls `invoke` in the step in which the hook is resolved. */
  onceLoaded(
    name: string,
    input: unknown,
    identity: Identity | undefined,
    options: TransportOptions | undefined,
    invoke: (input: unknown, set: HandlerSet) => Promise<unknown>,
  ): Promise<unknown>;
  /** Adds them to what the host has listed, or found for a query. */
  list(
    listed: HookSummary[],
    identity: Identity,
    parent?: Invocation,
    query?: string,
  ): Promise<HookSummary[]>;
  /** Those of the caller's tenant, whatever its capabilities. */
  tools(identity: Identity): Promise<readonly PluginTool[]>;
  /** Those of a plugin whose hooks the tenant has. */
  pages(id: string, state: TenantState): readonly PluginPage[];
}

/** What an add-on gives its host. Every member is optional. */
export interface Extension {
  // Asked in turn, until one gives something.

  /** The handlers that a dispatch runs, for a hook that does not simply run all its active ones. */
  select?(
    set: HandlerSet,
    state: TenantState,
    invocation: Invocation,
    input: unknown,
  ): readonly Registration[] | undefined;
  /** The handlers that `select` would consider, in order, for `host.explain`. */
  rank?(set: HandlerSet, state: TenantState): readonly Registration[] | undefined;
  /** Takes over a dispatch whose caller does not wait for the handlers. */
  deliver?(
    invocation: Invocation,
    handlers: readonly Registration[],
    input: unknown,
  ): Promise<undefined> | undefined;

  // Told, each in turn.

  /** A handler's run has ended. While no extension has this, no run is timed. */
  readonly observe?: Dispatcher["observe"];
  /** A dispatch has failed before any handler ran: it has none, or its gate is closed. */
  refused?(invocation: Invocation, error: HookError): void;
  /** A handler has written to `ctx.log`. */
  logged?(invocation: Invocation, owner: Owner, level: keyof Logger, fields: object, message: string): void;
  /** A plugin has read or written a secret setting. */
  secretUsed?(tenant: string, plugin: string, secret: string): void;
  /** A tenant's record has been read, and no dispatch has seen it yet. It throws only if the store fails. */
  tenantRead?(tenant: string, record: TenantFacts): Promise<void>;
  /** Whether `catchUp` has something to do. */
  isDue?(state: TenantState): boolean;
  /** Runs under the tenant's lock, after each change of its plugins. */
  catchUp?(state: TenantState): Promise<void>;
  /** A tenant can be dispatched for. */
  tenantLoaded?(tenant: Tenant, hasNewPlugins?: boolean): void;
  /** A change of a plugin is stored. It runs under the tenant's lock, so it must not wait for a dispatch. */
  pluginChanged?(tenant: Tenant, id: string, change: PluginChange): Promise<void>;
  /** Its part of `host.health`. */
  health?(tenant: Tenant): Promise<readonly HealthCheckInfo[]>;
  /** Every plugin of `createHost` is registered. */
  start?(): Promise<void>;
  /** No dispatch is running, and the store is still open. */
  close?(): Promise<void>;

  // Served by the first that has them.

  /** Wraps each dispatch. */
  readonly aroundDispatch?: (invocation: Invocation, run: () => Promise<unknown>) => Promise<unknown>;
  /** The trace that work which leaves the process from here belongs to. */
  readonly traceHeaders?: (received?: TraceHeaders) => TraceHeaders;
  /** Adds all the handlers of a claim, or none. Each of their calls has a target. */
  readonly claim?: (owner: Owner, tenant: string, target: Target, handlers: HandlerEntry[]) => Remover;
  /** `ctx.cron`. `queue` stands in for the store's own, within a transaction. */
  readonly cron?: (tenant: Tenant, plugin: string, queue?: Queue) => Cron;
  /** The fields under which an owner's `ctx` has the catalog's services. Each is that part of `ctx.client`. */
  readonly serviceFields?: (owner: Owner) => readonly string[];
  readonly pluginHooks?: PluginHooks;
  readonly providers?: Providers;
  readonly tasks?: Tasks;
}

/** What a host gives an add-on. A function that needs less says so with `Pick`. */
export interface ExtensionHost extends Dispatcher {
  readonly catalog: Catalog<HostTypes>;
  readonly options: HostOptions;
  readonly logger: Logger;
  readonly store: Store;
  /** The owner of the host's own handlers. */
  readonly owner: Owner;
  readonly registry: Registry;
  readonly plugins: PluginTable;
  readonly tenants: TenantCache;
  readonly guardedHooks: GuardedHooks;
  readonly uninstalls: Uninstalls;
  readonly extensions: readonly Extension[];
  /** Adds an extension to a host that is running. */
  extend(extension: Extension): void;

  /** The tenant that an option names, checked. */
  tenantOf(option: string | Tenant | undefined): Tenant;
  /** Serves a method that takes a tenant: checks its options against `known`, and runs `work` as `guard` does. */
  inTenant<Result>(
    options: TenantOption | undefined,
    work: (tenant: Tenant) => Promise<Result>,
    known?: readonly string[],
  ): Promise<Result>;
  /** Where each plugin stands in a tenant, by id. */
  standingsIn(state: TenantState): ReadonlyMap<string, Standing>;
  /** Edits a tenant's record while it is locked, and saves what `work` has not. */
  change(tenant: Tenant, work: (state: TenantState, writes: TenantWrites) => Promise<void>): Promise<void>;

  /**
   * Checks a plugin, adds its handlers and runs its `setup`. `place` then gives it to `setPlugin`, or refuses it by
   * throwing. Until then its handlers run nowhere. Throws `InvalidPlugin`, and leaves the host as it was.
   */
  admit(plugin: Plugin, tenant: string | undefined, place: (release: Release) => void): Promise<void>;
  /** Changes the table at once. It resolves when the releases that have left it are out of use and torn down. */
  setPlugin(id: string, entry: PluginEntry | undefined): Promise<void>;

  /** The handlers that a dispatch would run. */
  select(
    set: HandlerSet,
    state: TenantState,
    invocation: Invocation,
    input: unknown,
  ): readonly Registration[];
  /** Runs these handlers. It throws where the dispatch fails before it has had to wait. */
  dispatch(invocation: Invocation, handlers: readonly Registration[], input: unknown): Promise<unknown>;
  /** Holds `close` back until the work is done, and gives a failure of the store as a `HookError`. */
  guard<Result>(hook: string | undefined, work: () => Promise<Result>): Promise<Result>;
  /** Sees work through that no caller waits for: `close` and `waitUntil` do, and a failure is logged. */
  keepAlive(work: Promise<unknown>, invocation?: Invocation): void;
}

/** What the first extension that has a member gives for it. */
export function provided<Key extends keyof Extension>(
  { extensions }: Pick<ExtensionHost, "extensions">,
  key: Key,
): Extension[Key] | undefined {
  return extensions.find((each) => each[key])?.[key];
}

/** For an add-on that is given a running host. `user` is the function that was given it. */
export function extensionHostOf(host: unknown, user: string): ExtensionHost {
  const found = (host as { [hostKey]?: ExtensionHost } | undefined)?.[hostKey];
  if (found) return found;
  throw new TypeError(`${user} needs a host, as in await createHost().`);
}
