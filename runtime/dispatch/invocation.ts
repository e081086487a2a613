import { HookError } from "../contract/hook-error.js";
import type { Store } from "../contract/storage/store.js";
import type { TransactionClient } from "../contract/storage/transactions.js";
import type {
  Caller,
  CallOptions,
  DispatchContext,
  Tenant,
  TraceHeaders,
  TransportOptions,
} from "../contract/transport.js";
import { cloneJson } from "../validation/copy.js";
import { jsonIssue } from "../validation/json.js";
import type { EnabledPlugins, Hook, Owner } from "./hook.js";
import type { LifecycleRun } from "./lifecycle-run.js";

const maxDepth = 32;

/** Whom a request speaks for. Only the host sets it: no option of a single call can change it. */
export interface Identity {
  readonly tenant?: string | Tenant | undefined;
  readonly caller?: Caller | undefined;
  readonly transaction?: TransactionClient | undefined;
  /** Whose `ctx.client` it comes from. No manifest can claim that. */
  readonly owner?: Owner | undefined;
}

/** The live view of a tenant that a dispatch needs. */
export interface TenantView {
  /** The plugins that are running. */
  readonly enabled: EnabledPlugins;
  /** Whether the tenant has a plugin enabled, running or not. */
  hasEnabled(plugin: string): boolean;
}

let idPrefix: string | undefined;
let idCount = 0;

function newId(): string {
  idPrefix ??= [...crypto.getRandomValues(new Uint32Array(3))].map((part) => part.toString(36)).join("");
  return `${idPrefix}-${(++idCount).toString(36)}`;
}

/** Who asked for a dispatch, for which tenant, and what led to it. Ids and the time are made when first read. */
export class Invocation {
  readonly hook: Hook;
  readonly tenantId: string;
  /** Only its id is left where the dispatch comes from a queue. */
  readonly caller: DispatchContext["caller"];
  /** The addressee of a task. */
  readonly plugin: string | undefined;
  readonly trace: TraceHeaders | undefined;
  readonly parent: Invocation | undefined;
  /** Any of them cancels the dispatch. */
  signals: readonly AbortSignal[] | undefined = undefined;
  /** Set once the tenant is loaded. */
  tenantView: TenantView | undefined = undefined;
  /** Set on the dispatch of a lifecycle role, and on all that are nested in it. */
  lifecycle: LifecycleRun | undefined;
  /** The store as the application's transaction reaches it, for a dispatch that is part of one. */
  transaction: Store | undefined;

  private namedTenant: string | Tenant;
  private ownMetadata: CallOptions["metadata"];
  private ownCorrelationId: string | undefined;
  private id: string | undefined = undefined;
  private time: string | undefined = undefined;
  /** Set on a root, once something under it has passed the nesting limit. */
  runaway: HookError | undefined = undefined;

  constructor(
    hook: Hook,
    tenant: string | Tenant,
    caller: DispatchContext["caller"],
    options: TransportOptions | undefined,
    parent: Invocation | undefined,
  ) {
    this.hook = hook;
    this.tenantId = typeof tenant === "string" ? tenant : tenant.id;
    // A copy, since the caller may reuse its object for another tenant.
    this.namedTenant = typeof tenant === "string" ? tenant : { ...tenant, id: this.tenantId };
    this.caller = caller;
    this.parent = parent;
    this.lifecycle = parent?.lifecycle;
    this.transaction = parent?.transaction;
    this.trace = options?.trace;
    this.plugin = options?.plugin;
    this.ownMetadata = options?.metadata;
    this.ownCorrelationId = options?.correlationId;
  }

  get tenant(): Tenant {
    if (typeof this.namedTenant === "string") this.namedTenant = { id: this.namedTenant };
    return this.namedTenant;
  }

  get dispatchId(): string {
    return (this.id ??= newId());
  }

  get correlationId(): string {
    return this.ownCorrelationId ?? this.cause?.correlationId ?? this.dispatchId;
  }

  get causationId(): string | undefined {
    return this.cause?.dispatchId;
  }

  get idempotencyKey(): string {
    return this.dispatchId;
  }

  get metadata(): Readonly<Record<string, unknown>> {
    const inherited = this.cause?.metadata;
    return inherited ? { ...inherited, ...this.ownMetadata } : (this.ownMetadata ??= {});
  }

  get timestamp(): string {
    return (this.time ??= new Date().toISOString());
  }

  /** The hooks that led here, outermost first, and then this one. */
  get chain(): string[] {
    const names = this.parent?.chain ?? [];
    names.push(this.hook.name);
    return names;
  }

  /** How many dispatches this one is nested in. */
  get depth(): number {
    return this.parent ? this.parent.depth + 1 : 0;
  }

  /** Copies what the caller could still change, for a dispatch that it does not wait for. */
  copyMetadata(): void {
    const own = this.ownMetadata;
    if (own) this.ownMetadata = jsonIssue(own) ? { ...own } : (cloneJson(own) as typeof own);
  }

  /**
   * Throws `LimitExceeded` past the nesting limit. From then on nothing more may start under the same root, or
   * a loop that branches would run 2³² times.
   */
  checkDepth(): void {
    const root = this.root;
    const chain = this.chain;
    if (chain.length > maxDepth) {
      root.runaway ??= new HookError(
        "LimitExceeded",
        `More than ${maxDepth} dispatches are nested: ${chain.join(" → ")}. A handler fires a hook that leads back to it.`,
        { hook: this.hook.name },
      );
    }
    if (root.runaway) throw root.runaway;
  }

  /** Nothing is inherited across tenants. */
  private get cause(): Invocation | undefined {
    return this.parent?.tenantId === this.tenantId ? this.parent : undefined;
  }

  private get root(): Invocation {
    return this.parent ? this.parent.root : this;
  }
}
