import type { CollectionDeclaration } from "../contract/storage/indexes.js";
import type { HookDefinition, Validator } from "../contract/catalog/definition.js";
import type { Restrictions } from "../contract/plugins/guests.js";
import type { ErrorPolicy, Kind } from "../contract/catalog/kinds.js";
import type { Caller, Target } from "../contract/transport.js";

/** The id under which the host's own handlers run and keep their state. */
export const hostId = "host";

/** Whose handler it is: the host's, a plugin's or an outside caller's. */
export interface Owner {
  readonly type: "host" | "plugin" | "caller";
  readonly id: string;
  readonly version: string;
  /** Its rights; `undefined` for the host, which has all. */
  readonly caller: Caller | undefined;
  /** Its code runs in this process. */
  readonly trusted: boolean;
  readonly allowedHosts: readonly string[];
  /** Set for a plugin that the host does not trust at all. */
  readonly restrictions?: Restrictions | undefined;
  /** Set on a plugin that one tenant uploaded. No other tenant can see or enable it. */
  readonly tenant?: string | undefined;
  /** The collections that it declares, by name. */
  readonly storage?: Readonly<Record<string, CollectionDeclaration>> | undefined;
}

/** One handler of one hook, with its options resolved. */
export interface Registration {
  readonly owner: Owner;
  /** Its `id` option. */
  readonly id: string | undefined;
  readonly handler: (input: unknown, ctx: object) => unknown;
  /** The handler as its owner gave it, without the host's `around`. */
  readonly given: unknown;
  readonly priority: number;
  readonly timeout: number;
  readonly errorPolicy: ErrorPolicy;
  readonly dependencies: readonly string[];
  /** It works on a copy of its input, so that a failure which is passed over leaves no trace. */
  readonly getsCopy: boolean;
  /** Counts up across a host, and so breaks ties. */
  readonly sequence: number;
  /** Set on a claim. */
  readonly target: Target | undefined;
  removed: boolean;
}

/** One handler's run in a dispatch. */
export interface HandlerRun {
  readonly hook: Hook;
  readonly from: Registration;
}

/** The releases that run in a tenant, by id. Tenants that agree share one, and with it every list of handlers. */
export type EnabledPlugins = ReadonlyMap<string, Owner>;

/** Whether a tenant may know of an owner. */
export function isKnownTo(owner: Owner, tenant: string): boolean {
  return (owner.tenant ?? tenant) === tenant;
}

/** Whether an owner's handlers take part where these plugins are enabled. */
export function isActive(owner: Owner, enabled: EnabledPlugins): boolean {
  return owner.type !== "plugin" || enabled.get(owner.id) === owner;
}

/**
 * A hook as the dispatcher reads it. Definitions come in many shapes; copying what each dispatch reads into one
 * shape keeps those reads fast in the 1,000-hook benchmark.
 */
export interface Hook {
  readonly definition: HookDefinition;
  readonly name: string;
  readonly kind: Kind;
  readonly input: Validator | undefined;
  readonly result: Validator;
  readonly rule: Rule;
  /** Puts its handlers in order. Throws `InvalidPlugin` on a cycle. */
  readonly order: (hook: string, registrations: readonly Registration[]) => Registration[];
  readonly value: string | undefined;
  readonly cancellable: boolean;
  /** Every active handler runs in turn while the caller waits, and there is no metadata to check. */
  readonly plain: boolean;
  /** Only the handlers of the plugin that is addressed run. */
  readonly addressed: boolean;
}

/** The state of a dispatch that a rule works on. */
export interface DispatchState extends HandlerRun {
  /** What the next handler gets. Only a filter changes it. */
  input: unknown;
  /** `input` is a plain object that the dispatch has made, and no longer the caller's. */
  ownsInput: boolean;
  /** What the present handler got in place of `input`, if it works on a copy. */
  readonly copy: unknown;
  /** What the handlers have come to so far. */
  outcome: unknown;
}

/** What sets one kind apart from the others. */
export interface Rule {
  /** Copies the input for a handler whose failure is passed over, where that must leave no trace. */
  readonly copy?: (input: unknown, validator: Validator | undefined) => unknown;
  /** The dispatch fails where a plugin that should have a say is not running. */
  readonly needsEveryPlugin?: true;
  /** Takes one handler's result, and says whether the dispatch stops. It changes nothing if it throws. */
  accept(state: DispatchState, result: unknown): boolean;
  /** What the caller gets. */
  finish(state: DispatchState): unknown;
}
