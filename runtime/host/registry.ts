import type { CatalogDefinition } from "../contract/definition.js";
import { HookError } from "../contract/hook-error.js";
import { kinds } from "../contract/kinds.js";
import type { Role } from "../contract/roles.js";
import type { HandlerOptions, OpenKind, Remover, Target } from "../contract/transport.js";
import type { Owner, Registration } from "../dispatch/hook.js";
import { registrationOf } from "./handler-options.js";
import { HandlerSet } from "./handler-set.js";
import type { Logger } from "./log.js";
import { handleRefusal } from "./permissions.js";

const openName = /^(?:@[\w-]+\/[\w-]+|[\w-]+(?=[.:]))(?:[.:][\w-]+)*$/;
const maxOpenName = 256;
const namespaceOf = (name: string): string => (name.split(/[.:]/, 1)[0] as string).toLowerCase();

/** Where and how a handler is added. */
export interface Placement {
  readonly options?: HandlerOptions | undefined;
  readonly kind?: OpenKind | undefined;
  /** Absent: every tenant. */
  readonly tenant?: string | undefined;
  readonly target?: Target | undefined;
}

/** Every hook of a host by name, and who handles it. */
export class Registry {
  readonly declared = new Map<string, HandlerSet>();
  readonly providers: HandlerSet[] = [];
  readonly roles = new Map<Role, HandlerSet>();
  /** Told when the candidates of a provider hook change. */
  onProviderChange: (() => void) | undefined;

  readonly #catalog: CatalogDefinition;
  readonly #logger: Logger;
  /** An open hook is kept only while someone handles it. */
  readonly #open = { action: new Map<string, HandlerSet>(), filter: new Map<string, HandlerSet>() };
  #namespaces: Set<string> | undefined;
  readonly #removers = new WeakMap<Registration, Remover>();

  constructor(catalog: CatalogDefinition, logger: Logger) {
    this.#catalog = catalog;
    this.#logger = logger;
    for (const definition of catalog.hooks) {
      const set = new HandlerSet(definition);
      this.declared.set(definition.name, set);
      if (definition.kind === "provider") this.providers.push(set);
      if (definition.role) this.roles.set(definition.role, set);
    }
  }

  /** Throws `UnknownHook`, or `InvalidParams` if the hook is not of the kind asked for. */
  find(name: string, kind?: OpenKind): HandlerSet {
    const set = this.declared.get(name) ?? this.#findOpen(name, kind);
    if (kind !== undefined && set.hook.kind !== kind) {
      throw new HookError("InvalidParams", `The kind of ${name} is ${set.hook.kind}, not ${kind}.`, {
        hook: name,
      });
    }
    return set;
  }

  /** Logs a deprecated hook's notice, the first time that it is used. */
  warnOnce(set: HandlerSet): void {
    const { notice, hook } = set;
    set.notice = undefined;
    if (notice !== undefined) this.#logger.warn({ hook: hook.name }, `${hook.name} is deprecated: ${notice}`);
  }

  add(owner: Owner, name: string, entry: unknown, { options, kind, tenant, target }: Placement): Remover {
    const set = this.find(name, kind);
    const { definition } = set.hook;
    const refusal = handleRefusal(owner, definition) ?? conflictIn(set, owner, tenant, target);
    if (refusal !== undefined) {
      const code = tenant === undefined ? "InvalidPlugin" : "PermissionDenied";
      throw new HookError(code, `${owner.id} may not handle ${name}: ${refusal}.`, {
        hook: name,
        plugin: owner.id,
      });
    }
    const registration = registrationOf(owner, definition, entry, options, target);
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
    return [...this.declared.values(), ...this.#open.action.values(), ...this.#open.filter.values()];
  }

  #changed(set: HandlerSet): void {
    const { name, kind } = set.hook;
    if (kind === "provider") this.onProviderChange?.();
    if (this.declared.has(name)) return;
    if (set.isEmpty) this.#open[kind as OpenKind].delete(name);
    else this.#open[kind as OpenKind].set(name, set);
  }

  #findOpen(name: string, asked: OpenKind | undefined): HandlerSet {
    const { open, hooks } = this.#catalog;
    const kind = asked ?? (open?.action ? "action" : "filter");
    const isKind = kind === "action" || kind === "filter";
    const settings = isKind ? open?.[kind] : undefined;
    const isName = typeof name === "string" && name.length <= maxOpenName;
    let hint = "";
    if (settings && isName) {
      const known = this.#open[kind].get(name);
      if (known) return known;
      this.#namespaces ??= new Set(hooks.map((hook) => namespaceOf(hook.name)));
      const isReserved = this.#namespaces.has(namespaceOf(name));
      if (openName.test(name) && !isReserved) {
        // With no schema, any JSON is its input.
        return new HandlerSet({ ...settings, name, kind, description: "", input: () => true });
      }
      if (!isReserved) hint = " An open hook needs a namespace of its own, as in @acme/sync.complete.";
    }
    const shown = typeof name === "string" ? name.slice(0, maxOpenName) : typeof name;
    throw new HookError("UnknownHook", `There is no hook named ${JSON.stringify(shown)}.${hint}`, {
      hook: shown,
    });
  }
}

/** Why a hook has no room for this handler, or `undefined` if it has. */
function conflictIn(
  { hook, lasting }: HandlerSet,
  owner: Owner,
  tenant: string | undefined,
  target: Target | undefined,
): string | undefined {
  if (target)
    return hook.definition.target ? undefined : "it is not a call with a target, so it cannot be claimed";
  if (tenant !== undefined) return hook.addressed ? "only the plugin that it is about may" : undefined;
  if (!kinds[hook.kind].exclusive) return undefined;
  const rival = lasting.find((other) => hook.kind === "call" || other.owner === owner);
  return rival && `${rival.owner.id} already does, and a ${hook.kind} takes one handler`;
}
