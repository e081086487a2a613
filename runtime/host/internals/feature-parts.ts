import type { HandlerEntry } from "../../contract/plugins/handler-map.js";
import type { TenantRecord } from "../../contract/storage/store.js";
import type { Remover, Target } from "../../contract/transport.js";
import type { Dispatcher } from "../../dispatch/dispatch.js";
import type { Owner, Registration } from "../../dispatch/hook.js";
import type { Invocation } from "../../dispatch/invocation.js";
import type { Background } from "../../tasks/api/background.js";
import type { Providers } from "../api/host-types.js";
import type { HandlerSet } from "../handlers/handler-set.js";
import type { TenantState } from "../tenants/tenant-state.js";

/** Takes over an action whose caller does not wait for the handlers. */
export type Detach = (
  invocation: Invocation,
  handlers: readonly Registration[],
  input: unknown,
) => Promise<undefined>;

/** Schedules, health checks and durable actions. */
export interface BackgroundWork extends Omit<Background, "enqueue" | "handlersChanged"> {
  /** Takes over a durable action. */
  readonly deliver: Detach;
}

/** For a task or a lifecycle hook: the shared handlers of one owner, who must be active. Default: the host's. */
export type Addressing = (set: HandlerSet, state: TenantState, id?: string) => Registration[];

/** Calls with a `target`. */
export interface Claims {
  /** Adds all the handlers of a claim, or none. Each call has a target. */
  add(owner: Owner, tenant: string, target: Target, handlers: readonly HandlerEntry[]): Remover;
  /** The active handlers of a call, in the order that they are asked. */
  ranked(set: HandlerSet, state: TenantState): Registration[];
  /** The newest claim that matches, else the handler that serves every tenant. */
  handlerOf(set: HandlerSet, state: TenantState, input: unknown): Registration;
}

/** Who serves each provider hook in each tenant. */
export interface ProviderChoices {
  readonly api: Providers;
  /** The handler that `handlerOf` gives, or none. */
  ranked(set: HandlerSet, state: TenantState): Registration[];
  /** The stored choice while it is active; else a sole candidate; else the host's handler. Throws `NoProvider`. */
  handlerOf(set: HandlerSet, state: TenantState): Registration;
  /** Whether `settle` has something to do. */
  isDue(state: TenantState): boolean;
  /** Stores each sole candidate as the choice, so that a later arrival does not displace it. */
  settle(state: TenantState): Promise<void>;
}

/** The plugins that tenants have uploaded. */
export interface Uploads {
  /** Makes the host's plugins agree with what a tenant has uploaded. It throws only if the store fails. */
  load(tenant: string, record: TenantRecord): Promise<void>;
  /** A tenant's uploads by id, each with the reason if it could not be loaded. */
  of(tenant: string): ReadonlyMap<string, { readonly failure?: Error }>;
}

/** The order of plugins' versions, for a catalog with the role `upgrade`. */
export interface Upgrades {
  isVersion(text: string): boolean;
  isNewer(version: string, than: string): boolean;
}

/** Runs the handlers of a dispatch in another way than in turn. */
export type RunHandlers = (
  host: Dispatcher,
  invocation: Invocation,
  handlers: readonly Registration[],
  input: unknown,
) => Promise<unknown>;
