import type { CatalogDefinition, HookDefinition } from "../../contract/catalog/definition.js";
import { HookError } from "../../contract/hook-error.js";
import { type Kind, kinds } from "../../contract/catalog/kinds.js";
import type { Logger } from "../../contract/log.js";
import type { Role } from "../../contract/catalog/roles.js";
import type { HandlerOptions, Remover } from "../../contract/transport.js";
import { isKnownTo, type Owner, type Registration } from "../../dispatch/hook.js";
import { type Placement, registrationOf } from "./handler-options.js";
import { HandlerSet } from "./handler-set.js";
import { type HookFeatures, hookOf } from "./hook-of.js";
import { handleRefusal } from "../../dispatch/permissions.js";

/** The longest name of an open hook, and of one that an error repeats. */
export const maxName = 256;

/** Undeclared actions and filters. */
export interface OpenHookSets {
  readonly all: readonly HandlerSet[];
  /** Gives an open hook, or else a hint for the error, which may be empty. */
  find(name: string, kind: Kind | undefined): HandlerSet | string;
}

export type OpenHooksFeature = (
  catalog: CatalogDefinition,
  features: HookFeatures,
  registry: Registry,
) => OpenHookSets;

/** A handler as its owner gave it. */
export interface GivenHandler {
  readonly owner: Owner;
  readonly entry: unknown;
  readonly options?: HandlerOptions | undefined;
}

type Wrap = (handler: Registration["handler"]) => Registration["handler"];

/** Every hook of a host by name, and who handles it. */
export class Registry {
  readonly declared = new Map<string, HandlerSet>();
  readonly roles = new Map<Role, HandlerSet>();
  /** Told when an owner's handlers of a hook have changed. */
  readonly watchers: ((set: HandlerSet, owner: Owner) => void)[] = [];

  readonly #features: HookFeatures;
  readonly #wrap: Wrap | undefined;
  readonly #logger: Logger;
  readonly #open: OpenHookSets | undefined;
  readonly #removers = new WeakMap<Registration, Remover>();

  constructor(
    catalog: CatalogDefinition,
    logger: Logger,
    features: HookFeatures & { readonly openHooks?: OpenHooksFeature },
    wrap: Wrap | undefined,
  ) {
    this.#features = features;
    this.#wrap = wrap;
    this.#logger = logger;
    this.#open = features.openHooks?.(catalog, features, this);
    for (const definition of catalog.hooks) {
      const set = this.setOf(definition, []);
      this.declared.set(definition.name, set);
      if (definition.role) this.roles.set(definition.role, set);
    }
  }

  readonly isDeclared = (name: string): boolean => this.declared.has(name);

  /** Whether an undeclared name can be an open hook. */
  isOpen(name: string, kind: Kind | undefined): boolean {
    return typeof this.#open?.find(name, kind) === "object";
  }

  /** Throws `UnknownHook`, or `InvalidParams` if the hook is not of the kind asked for. */
  find(name: string, kind?: Kind, ofPlugin?: HandlerSet): HandlerSet {
    const set = ofPlugin ?? this.declared.get(name) ?? this.#findOpen(name, kind);
    if (kind !== undefined && set.hook.kind !== kind) throw wrongKind(set, kind);
    return set;
  }

  /** A hook with these handlers, which the registry does not keep. Throws `InvalidPlugin` for a wrong option. */
  setOf(definition: HookDefinition, handlers: readonly GivenHandler[]): HandlerSet {
    const set = new HandlerSet(hookOf(definition, this.#features));
    for (const each of handlers)
      set.add(this.#wrapped(registrationOf(each.owner, definition, each.entry, each)), undefined);
    return set;
  }

  /** Logs a deprecated hook's notice, the first time that it is used. */
  warnOnce(set: HandlerSet): void {
    const { notice, hook } = set;
    set.notice = undefined;
    if (notice !== undefined) this.#logger.warn({ hook: hook.name }, `${hook.name} is deprecated: ${notice}`);
  }

  add(owner: Owner, name: string, entry: unknown, placement: Placement): Remover {
    const { kind, tenant } = placement;
    const set = this.find(name, kind);
    const { definition } = set.hook;
    const refusal = handleRefusal(owner, definition) ?? conflictIn(set, owner, tenant);
    if (refusal !== undefined) {
      const code = tenant === undefined ? "InvalidPlugin" : "PermissionDenied";
      throw new HookError(code, `${owner.id} may not handle ${name}: ${refusal}.`, {
        hook: name,
        plugin: owner.id,
      });
    }
    // Every release of a plugin has the same place among handlers of the same priority.
    const sibling =
      tenant === undefined ? set.shared.find((each) => isSibling(each.owner, owner)) : undefined;
    const registration = this.#wrapped(
      registrationOf(owner, definition, entry, { ...placement, sequence: sibling?.sequence }),
    );
    set.add(registration, tenant);
    this.#changed(set, owner);
    this.warnOnce(set);

    const remove = (): void => {
      if (registration.removed) return;
      set.remove(registration, tenant);
      this.#changed(set, owner);
    };
    this.#removers.set(registration, remove);
    return remove;
  }

  /** Takes an owner's shared handlers out of later dispatches. Those that are running keep them. */
  withdraw(owner: Owner): void {
    for (const set of this.all) {
      const others = set.shared.filter((registration) => registration.owner !== owner);
      if (others.length === set.shared.length) continue;
      set.setShared(others);
      this.#changed(set, owner);
    }
  }

  /** Removes the listeners and claims in one tenant that pass a test, and says whether there was one. */
  removeLocal(
    sets: Iterable<HandlerSet>,
    tenant: string,
    test: (registration: Registration) => boolean,
  ): boolean {
    const found = [...sets].flatMap((set) => set.localTo(tenant).filter(test));
    for (const registration of found) this.#removers.get(registration)?.();
    return found.length > 0;
  }

  get all(): HandlerSet[] {
    return [...this.declared.values(), ...(this.#open?.all ?? [])];
  }

  #wrapped(bare: Registration): Registration {
    return this.#wrap ? { ...bare, handler: this.#wrap(bare.handler) } : bare;
  }

  #changed(set: HandlerSet, owner: Owner): void {
    for (const watcher of this.watchers) watcher(set, owner);
  }

  #findOpen(name: string, kind: Kind | undefined): HandlerSet {
    const found = this.#open?.find(name, kind) ?? "";
    if (typeof found !== "string") return found;
    const hook = typeof name === "string" ? name.slice(0, maxName) : typeof name;
    throw new HookError("UnknownHook", `There is no hook named ${JSON.stringify(hook)}.${found}`, { hook });
  }
}

function wrongKind({ hook: { name, kind } }: HandlerSet, asked: Kind): HookError {
  return new HookError("InvalidParams", `The kind of ${name} is ${kind}, not ${asked}.`, { hook: name });
}

/** Whether two owners are releases of one plugin, which never run in the same tenant. */
const isSibling = (a: Owner, b: Owner): boolean => a !== b && a.id === b.id;

/** Why a hook has no room for this handler, or `undefined` if it has. */
function conflictIn(
  { hook, shared }: HandlerSet,
  owner: Owner,
  tenant: string | undefined,
): string | undefined {
  if (tenant !== undefined) return hook.addressed ? "only the plugin that it is about may" : undefined;
  if (!kinds[hook.kind].exclusive) return undefined;
  const meets = (other: Owner): boolean =>
    !isSibling(other, owner) && (owner.tenant === undefined || isKnownTo(other, owner.tenant));
  const rival = shared.find((other) => (hook.kind === "call" ? meets(other.owner) : other.owner === owner));
  return rival && `${rival.owner.id} already does, and a ${hook.kind} takes one handler`;
}
