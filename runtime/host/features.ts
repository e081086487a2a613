import type { CatalogDefinition, HookDefinition } from "../contract/definition.js";
import { HookError } from "../contract/hook-error.js";
import type { Kind } from "../contract/kinds.js";
import type { Role } from "../contract/roles.js";
import type { Remover, Target, Tenant } from "../contract/transport.js";
import type { Hook, Owner, Registration } from "../dispatch/hook.js";
import type { Invocation } from "../dispatch/invocation.js";
import type { Rule } from "../dispatch/rule.js";
import type { Background } from "../tasks/background.js";
import type { HandlerSet } from "./handler-set.js";
import type { Providers } from "./host-types.js";
import type { Kernel } from "./kernel.js";
import type { Registry } from "./registry.js";
import type { TenantState } from "./tenants.js";

/** The kinds that run many handlers. Each one's rule is a feature. */
export type RuledKind = "action" | "collect" | "filter" | "first" | "gate";

/** What only some catalogs need. Generated code passes those that its catalog does, and a host carries no other. */
export interface Features extends Partial<Readonly<Record<RuledKind, Rule>>> {
  readonly addressing?: Addressing;
  readonly background?: (kernel: Kernel) => BackgroundWork;
  readonly claims?: Claims;
  readonly detach?: HandOver;
  readonly openHooks?: (catalog: CatalogDefinition, features: Features, registry: Registry) => OpenHookSets;
  readonly order?: Hook["order"];
  readonly providers?: (kernel: Kernel) => ProviderChoices;
}

/** Takes over an action whose caller does not wait for the handlers. */
export type HandOver = (
  kernel: Kernel,
  invocation: Invocation,
  handlers: readonly Registration[],
  input: unknown,
) => Promise<undefined>;

/** Schedules, health checks and durable actions. */
export interface BackgroundWork extends Omit<Background, "enqueue"> {
  /** Takes over a durable action. */
  deliver(invocation: Invocation, handlers: readonly Registration[], input: unknown): Promise<undefined>;
}

/** A plugin in a tenant. */
export interface Subject {
  readonly state: TenantState;
  readonly tenant: Tenant;
  readonly owner: Owner;
}

/** Hooks that run the handlers of one plugin alone: tasks, and those of the lifecycle. */
export interface Addressing {
  covers(definition: HookDefinition): boolean;
  /** The lasting handlers of one owner, who must be active, in order. Default: the host's. */
  handlersOf(set: HandlerSet, state: TenantState, id?: string): Registration[];
  /** Runs a plugin's own handlers of a lifecycle role, whether or not it is enabled. */
  fire(kernel: Kernel, role: Role, subject: Subject, input: object): Promise<void>;
}

export type Entries = readonly (readonly [name: string, handler: unknown])[];

/** Calls with a `target`. */
export interface Claims {
  /** Adds all the handlers of a claim, or none. Each call has a target. */
  add(kernel: Kernel, owner: Owner, tenant: string, target: Target, handlers: Entries): Remover;
  /** The active handlers of a call, in the order that they are asked. */
  ranked(set: HandlerSet, state: TenantState): Registration[];
  /** The newest claim that matches, else the handler that serves every tenant. */
  handlerOf(set: HandlerSet, state: TenantState, input: unknown): Registration;
}

/** Undeclared actions and filters. */
export interface OpenHookSets {
  readonly all: readonly HandlerSet[];
  /** Gives an open hook, or else a hint for the error, which may be empty. */
  find(name: string, kind: Kind | undefined): HandlerSet | string;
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

/** Stands behind `ctx.cron` and `host.tasks` where the catalog gives them nothing to do. */
export function backgroundOf({ background }: Kernel): BackgroundWork {
  if (background) return background;
  throw new HookError(
    "NotImplemented",
    "Nothing runs in the background here. Declare a task hook, or one with role: cron.",
  );
}
