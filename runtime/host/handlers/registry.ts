import type { Around } from "../../contract/plugins/around.js";
import type { CatalogDefinition } from "../../contract/catalog/definition.js";
import { HookError } from "../../contract/hook-error.js";
import { type Kind, kinds } from "../../contract/catalog/kinds.js";
import type { Logger } from "../../contract/log.js";
import type { Role } from "../../contract/catalog/roles.js";
import type { Remover } from "../../contract/transport.js";
import { isKnownTo, type Owner, type Registration } from "../../dispatch/hook.js";
import { wrapped } from "./around.js";
import { type Placement, registrationOf } from "./handler-options.js";
import { HandlerSet } from "./handler-set.js";
import { type HookFeatures, hookOf } from "./hook-of.js";
import { handleRefusal } from "./permissions.js";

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

/** Every hook of a host by name, and who handles it. */
export class Registry {
  readonly declared = new Map<string, HandlerSet>();
  readonly roles = new Map<Role, HandlerSet>();
  /** Told when the handlers of a hook have changed. */
  readonly watchers: ((set: HandlerSet) => void)[] = [];

  readonly #around: Around | undefined;
  readonly #logger: Logger;
  readonly #open: OpenHookSets | undefined;
  readonly #removers = new WeakMap<Registration, Remover>();

  constructor(
    catalog: CatalogDefinition,
    logger: Logger,
    features: HookFeatures & { readonly openHooks?: OpenHooksFeature },
    around: Around | undefined,
  ) {
    this.#around = around;
    this.#logger = logger;
    this.#open = features.openHooks?.(catalog, features, this);
    for (const definition of catalog.hooks) {
      const set = new HandlerSet(hookOf(definition, features));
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
  find(name: string, kind?: Kind): HandlerSet {
    const set = this.declared.get(name) ?? this.#findOpen(name, kind);
    if (kind !== undefined && set.hook.kind !== kind) throw wrongKind(set, kind);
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
    const bare = registrationOf(owner, definition, entry, placement);
    const registration = this.#around ? { ...bare, handler: wrapped(this.#around, bare.handler) } : bare;
    set.add(registration, tenant);
    this.#changed(set);
    this.warnOnce(set);

    const remove = (): void => {
      if (registration.removed) return;
      set.remove(registration, tenant);
      this.#changed(set);
    };
    this.#removers.set(registration, remove);
    return remove;
  }

  /** Takes an owner's shared handlers out of later dispatches. Those that are running keep them. */
  withdraw(owner: Owner | undefined): { restore(): void; sequenceIn(hook: string): number | undefined } {
    const isOwn = (registration: Registration): boolean => registration.owner === owner;
    const before = new Map(this.all.flatMap((set) => (set.shared.some(isOwn) ? [[set, set.shared]] : [])));
    const put = (keeps: (registration: Registration) => boolean): void => {
      for (const [set, shared] of before) {
        set.setShared(shared.filter(keeps));
        this.#changed(set);
      }
    };
    put((registration) => !isOwn(registration));
    return {
      restore: () => put(() => true),
      sequenceIn: (name) => [...before].find(([{ hook }]) => hook.name === name)?.[1].find(isOwn)?.sequence,
    };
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

  #changed(set: HandlerSet): void {
    for (const watcher of this.watchers) watcher(set);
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

/** Why a hook has no room for this handler, or `undefined` if it has. */
function conflictIn(
  { hook, shared }: HandlerSet,
  owner: Owner,
  tenant: string | undefined,
): string | undefined {
  if (tenant !== undefined) return hook.addressed ? "only the plugin that it is about may" : undefined;
  if (!kinds[hook.kind].exclusive) return undefined;
  const meets = (other: Owner): boolean => owner.tenant === undefined || isKnownTo(other, owner.tenant);
  const rival = shared.find((other) => (hook.kind === "call" ? meets(other.owner) : other.owner === owner));
  return rival && `${rival.owner.id} already does, and a ${hook.kind} takes one handler`;
}
