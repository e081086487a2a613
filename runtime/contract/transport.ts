import type { ErrorPolicy, Kind } from "./catalog/kinds.js";

/** Who asks: a manifest with an id. */
export interface Caller<Capability extends string = string> {
  readonly id: string;
  /** Must be 1. Typed as a number, so that a manifest from a variable or a JSON file fits. */
  readonly apiVersion: number;
  readonly capabilities: readonly Capability[];
  /** `calls` is the allowlist: exact names, `docs.*` or `*`. */
  readonly hooks?: { readonly calls?: readonly string[] | undefined } | undefined;
  /** The tenants it may reach. Absent: only the default one. */
  readonly tenants?: readonly string[] | "*" | undefined;
}

/** One customer of a host. Only `id` separates state; the rest is for handlers to read. */
export interface Tenant {
  readonly id: string;
  readonly slug?: string | undefined;
  readonly plan?: string | undefined;
}

/** Names a tenant. Absent: `default`, or `TenantNotFound` under `requireTenant`. */
export interface TenantOption {
  readonly tenant?: string | Tenant | undefined;
}

/** The options of one invocation. */
export interface CallOptions<Metadata = Record<string, unknown>> {
  /** Cancels the dispatch, which then fails with `Aborted`. */
  readonly signal?: AbortSignal | undefined;
  /** Ties related dispatches together. Nested dispatches inherit it. */
  readonly correlationId?: string | undefined;
  /** Reaches every handler as `ctx.metadata`. Nested dispatches inherit it. */
  readonly metadata?: Readonly<Metadata> | undefined;
  /** The plugin that a task is addressed to. */
  readonly plugin?: string | undefined;
}

/** The two kinds that a client can listen to, and that an open hook can be. */
export type OpenKind = "action" | "filter";

/** A trace, as the headers of W3C Trace Context give it. */
export interface TraceHeaders {
  readonly traceparent?: string | undefined;
  readonly tracestate?: string | undefined;
}

/** The options that a client hands its transport. */
export interface TransportOptions extends CallOptions {
  /** Set by `doAction` and `applyFilter`: it decides an open hook's kind, and must match a declared hook's. */
  readonly kind?: OpenKind | undefined;
  /** The trace that the call belongs to. */
  readonly trace?: TraceHeaders | undefined;
}

/** How one handler runs. What it leaves out comes from the hook. */
export interface HandlerOptions {
  /** Its name among its plugin's handlers of the hook. A stored delivery finds it by this, whatever else changes. */
  readonly id?: string | undefined;
  /** The lowest runs first. */
  readonly priority?: number | undefined;
  /** Milliseconds; 0 for none. */
  readonly timeout?: number | undefined;
  /** Ids of the plugins whose handlers of this hook must run before this one. */
  readonly dependencies?: readonly string[] | undefined;
  readonly errorPolicy?: ErrorPolicy | undefined;
  /** States that the handler expects to serve alone. It is refused on a kind that runs many. */
  readonly exclusive?: boolean | undefined;
  /** In a plugin: the handler is skipped where the host's catalog lacks its hook. */
  readonly optional?: boolean | undefined;
}

/** What a handler is told of its dispatch, wherever it runs. */
export interface DispatchContext {
  readonly hook: string;
  /** The handler's owner. The host's own handlers have the id `host`. */
  readonly plugin: { readonly id: string; readonly version: string };
  readonly tenant: Tenant;
  /** Who invoked the hook; `undefined` for the host itself. */
  readonly caller: { readonly id: string } | undefined;
  readonly dispatchId: string;
  /** Shared by a dispatch and all that it causes. */
  readonly correlationId: string;
  /** The `dispatchId` of the dispatch that caused this one. */
  readonly causationId: string | undefined;
  /** An ISO time within the dispatch, the same for all its handlers. */
  readonly timestamp: string;
  readonly metadata: Readonly<Record<string, unknown>>;
  /** Aborts when the handler times out or the caller cancels. */
  readonly signal: AbortSignal;
}

/** A handler as a transport sees it. */
export type Listener = (input: unknown, ctx: DispatchContext) => unknown;

/** Takes back a handler or a claim. Calling it again does nothing. */
export type Remover = () => void;

/** The values of a call's target fields that a claim serves. */
export type Target = Readonly<Record<string, string | number | boolean | null | undefined>>;

/** A hook as discovery lists it. */
export interface HookSummary {
  readonly name: string;
  readonly kind: Kind;
  readonly description: string;
  /** For a plugin's route: its address, if the host has a `routesUrl`. A parameter is written as `:name`. */
  readonly url?: string;
}

/** A way to reach a host. Only `invoke` is needed; listening and claiming need a two-way transport. */
export interface Transport {
  invoke(name: string, params: unknown, options?: TransportOptions): unknown;
  /** The hooks that this caller may use; with `query`, those that match, best first. */
  list?(query?: string): Promise<HookSummary[]>;
  listen?(kind: OpenKind, name: string, listener: Listener, options?: HandlerOptions): Promise<Remover>;
  /** Removes this caller's own filter, or all its filters of that name. Resolves to whether there was one. */
  removeFilter?(name: string, listener?: Listener): Promise<boolean>;
  claim?(target: Target, listeners: Readonly<Record<string, Listener>>): Promise<Remover>;
}

/** A transport that can do everything. */
export interface TwoWayTransport extends Required<Transport> {
  invoke(name: string, params: unknown, options?: TransportOptions): Promise<unknown>;
}

export function summaryOf({ name, kind, description }: HookSummary): HookSummary {
  return { name, kind, description };
}
