import type { CatalogDefinition } from "../../contract/catalog/definition.js";
import type { DefaultRetry, RetryPolicy } from "../../contract/catalog/retry.js";
import type { Role } from "../../contract/catalog/roles.js";
import type { Tenant, TraceHeaders } from "../../contract/transport.js";
import type { Logger } from "../../contract/log.js";
import type { Queue } from "../../contract/storage/queue.js";
import type { Store } from "../../contract/storage/store.js";
import type { BackgroundOptions, Cron, HealthCheckInfo, Tasks } from "./task-types.js";

/** Names one of an owner's handlers of a hook, so that another process or a later release finds it again. */
export interface HandlerKey {
  /** Its position among them, in order of registration. */
  readonly slot: number;
  /** The `id` of each of them, or `null`. Absent where that is not known, and `slot` alone must do. */
  readonly handlerIds?: readonly (string | null)[] | undefined;
}

export interface HandlerRef extends HandlerKey {
  /** Its owner's id; `host` for the host's own. */
  readonly plugin: string;
}

/** Stored work, as far as it decides whether a node can run it. */
export interface Requirements {
  readonly tenant: Tenant;
  readonly plugin: string;
  readonly hook: string;
  readonly input: unknown;
  /** Set for a delivery. Other work is a task, of which a plugin has one handler. */
  readonly handler: HandlerKey | undefined;
}

/** What a stored dispatch keeps of the one that caused it. All of it is JSON. */
export interface Origin {
  readonly tenant: Tenant;
  readonly caller?: string | undefined;
  readonly correlationId?: string | undefined;
  readonly causationId?: string | undefined;
  readonly metadata?: Readonly<Record<string, unknown>> | undefined;
  readonly trace?: TraceHeaders | undefined;
  /** The hooks that led here, so that the nesting limit holds across the queue. */
  readonly chain?: readonly string[] | undefined;
}

/** One dispatch on behalf of the background. */
export interface BackgroundRun extends Origin {
  /** Runs only this owner's handlers. A task needs it. */
  readonly plugin?: string | undefined;
  /** With `plugin`: runs only this handler, and reports its failure whatever its error policy. */
  readonly handler?: HandlerKey | undefined;
  readonly idempotencyKey?: string | undefined;
  readonly signal?: AbortSignal | undefined;
}

/** What the host lends to the background. */
export interface BackgroundPort {
  readonly catalog: CatalogDefinition;
  readonly store: Store;
  readonly logger: Logger;
  readonly options: BackgroundOptions;
  /** The host's option of that name. */
  readonly waitUntil: ((work: Promise<void>) => void) | undefined;
  /** The name that the catalog gives to a role. */
  hookOf(role: Role): string | undefined;
  /** The tenant that an option names, under the host's rules for a missing or malformed one. */
  tenantOf(tenant: string | Tenant | undefined): Tenant;
  /** The lasting handlers that would run for a tenant now, in order. */
  handlersOf(hook: string, tenant: Tenant): Promise<HandlerRef[]>;
  /** Whether an owner has a lasting handler of a hook, whatever the tenant. */
  handles(plugin: string, hook: string): boolean;
  /** The version of a plugin's code for a tenant, if this node has the code. The host's is that of the catalog. */
  versionOf(plugin: string, tenant: string): string | undefined;
  /** Whether this node has a release, whichever tenants run it. */
  hasVersion(plugin: string, version: string): boolean;
  /** How many tasks, and how many health checks, a plugin may declare in a tenant. */
  maxDeclaredBy(plugin: string, tenant: string): number;
  /** Why this node cannot run some work now, as a sentence. It loads the tenant. */
  obstacleTo(work: Requirements): Promise<string | undefined>;
  /** What the catalog, and what the handler itself, say about retrying a delivery. */
  retryOf(
    hook: string,
    handler: HandlerRef,
    tenant: string,
  ): { catalog?: RetryPolicy | undefined; own?: DefaultRetry | undefined };
  /** Throws `UnknownHook` or `InvalidParams` as a dispatch would, without running one. Gives a copy to store. */
  checkInput(hook: string, input: unknown): unknown;
  /**
   * Dispatches now and waits, even for a durable or detached action. With `plugin`, it fails with
   * `TargetNotAvailable` if that plugin is not enabled, and `NotImplemented` if it has no handler.
   * A `handler` that has gone is `TargetNotAvailable` too.
   */
  run(hook: string, input: unknown, run: BackgroundRun): Promise<unknown>;
}

/** Schedules, durable actions and health checks: all that runs with no caller waiting. */
export interface Background {
  readonly tasks: Tasks;
  health(tenant: Tenant): Promise<HealthCheckInfo[]>;
  /** The `ctx.cron` of one plugin in one tenant. `queue` stands in for the store's own, within a transaction. */
  cron(tenant: Tenant, plugin: string, queue?: Queue): Cron;
  /** Stores one delivery of a durable action per handler. */
  enqueue(
    hook: string,
    input: unknown,
    handlers: readonly HandlerRef[],
    origin: Origin,
    queue?: Queue,
  ): Promise<void>;
  /**
   * Called under the tenant's lock, after the change is stored. It must not wait for `port.run` or
   * `port.handlersOf`, which may themselves be waiting for that lock.
   */
  pluginChanged(
    tenant: Tenant,
    plugin: string,
    status: "enabled" | "disabled" | "uninstalled",
  ): Promise<void>;
  /** Called after `pluginChanged`, and as it is, when a plugin is uninstalled with `deleteData`. */
  deleteData(tenant: string, plugin: string): Promise<void>;
  /** Called, and not awaited, once this host has loaded a tenant and can dispatch for it. */
  tenantLoaded(tenant: Tenant, hasNewPlugins?: boolean): void;
  /** Called when this host's handlers have changed, since it may now be able to run parked work. */
  handlersChanged(): void;
  /** Called once, when every plugin is registered. */
  start(): Promise<void>;
  /** Takes no more work, and waits for what is running. `enqueue` and `cron` must still store afterwards. */
  close(): Promise<void>;
}
