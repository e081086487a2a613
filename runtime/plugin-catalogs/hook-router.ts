import type { HookDefinition } from "../contract/catalog/definition.js";
import { HookError } from "../contract/hook-error.js";
import { type HookSummary, summaryOf, type TransportOptions } from "../contract/transport.js";
import type { EnabledPlugins } from "../dispatch/hook.js";
import type { Invocation } from "../dispatch/invocation.js";
import { admit, authorize, defaultTenant, mayInvoke, mayReach } from "../dispatch/permissions.js";
import type { PluginPage } from "../host/api/page-types.js";
import type { Plugin } from "../host/api/plugin-types.js";
import type {
  ExtensionHost,
  HandlerSet,
  Identity,
  PluginHooks,
  PluginTool,
  TenantState,
} from "../host/extension.js";
import { keywordScores } from "../search/keywords.js";
import { cloneJson } from "../validation/copy.js";
import type { RouteAddresses } from "./routes/addresses.js";
import { namespaceOf, Scope, scopeOf } from "./scope.js";
import { TenantHooks } from "./tenant-hooks.js";

/** Finds the hooks that plugins declare, which depend on the tenant. */
export class HookRouter implements PluginHooks {
  readonly addresses: RouteAddresses;
  readonly #host: ExtensionHost;
  #known = new WeakMap<EnabledPlugins, TenantHooks>();

  constructor(host: ExtensionHost, addresses: RouteAddresses) {
    this.#host = host;
    this.addresses = addresses;
  }

  scopeOf(plugin: Plugin, tenant: string | undefined): Scope | undefined {
    return Scope.of(this.#host, plugin, tenant, (release) => {
      if (this.#host.plugins.has(release)) this.#known = new WeakMap();
    });
  }

  hooksIn({ enabled }: TenantState): TenantHooks {
    let hooks = this.#known.get(enabled);
    if (!hooks) this.#known.set(enabled, (hooks = new TenantHooks(this.#host, enabled)));
    return hooks;
  }

  find(name: string, state: TenantState): HandlerSet | undefined {
    const hooks = this.hooksIn(state);
    const offered = hooks.byName.get(name);
    return offered && hooks.setOf(offered);
  }

  resolve(
    name: string,
    identity?: Identity,
    options?: TransportOptions,
    parent?: Invocation,
  ): HandlerSet | undefined {
    const state = this.#readyState(identity, parent);
    return state && this.#setFor(name, state, identity, options);
  }

  onceLoaded(
    ...[name, input, identity, options, invoke]: Parameters<PluginHooks["onceLoaded"]>
  ): Promise<unknown> {
    // A caller that does not wait may reuse its objects at once.
    const copy = cloneJson(input);
    return this.#whenLoaded(identity, name, (state) =>
      invoke(copy, this.#setFor(name, state, identity, options)),
    );
  }

  async list(
    listed: HookSummary[],
    identity: Identity,
    parent: Invocation | undefined,
    query = "",
  ): Promise<HookSummary[]> {
    const state =
      this.#readyState(identity, parent) ?? (await this.#whenLoaded(identity, undefined, (loaded) => loaded));
    const hooks = this.hooksIn(state);
    // A plugin's own are listed also while it is being enabled, which is when it tells others of its routes.
    const own = scopeOf(identity.owner)?.own?.hooks;
    const permitted = new Map(own);
    for (const { hook } of hooks.byName.values())
      if (mayInvoke(identity.caller, hook)) permitted.set(hook.name, hook);
    const summary = (hook: HookDefinition): HookSummary => {
      const route = permitted.get(hook.name)?.route;
      const url = route && this.addresses.urlOf(state.id, namespaceOf(hook.name), route.path);
      return { ...summaryOf(hook), ...(url && { url }) };
    };
    if (permitted.size === 0) return listed;
    if (!query.trim()) return [...listed, ...Array.from(permitted.values(), summary)];

    // The option `search` would index the whole catalog again for each tenant, so its results stay as they are.
    const isRanked = this.#host.options.search !== undefined;
    const names = new Set([...permitted.keys(), ...(isRanked ? [] : listed.map(({ name }) => name))]);
    const allowed = new Set(hooks.all.filter(({ name }) => names.has(name)));
    const found = [...keywordScores(hooks.all, allowed, query).keys()].map((hook) =>
      summary(hook as HookDefinition),
    );
    return isRanked ? inTurn(listed, found) : found;
  }

  async tools(identity: Identity): Promise<readonly PluginTool[]> {
    const { caller, tenant = this.#host.options.requireTenant ? undefined : defaultTenant } = identity;
    if (tenant === undefined || !mayReach(caller, typeof tenant === "string" ? tenant : tenant.id)) return [];
    return this.#whenLoaded(identity, undefined, (state) => this.hooksIn(state).tools);
  }

  pages(id: string, state: TenantState): readonly PluginPage[] {
    const own = scopeOf(state.enabled.get(id))?.own;
    // An upload that has lost its name to one of the host's plugins must not reach that one's calls.
    return own && this.hooksIn(state).catalogs.get(own.name) === own ? own.pages : [];
  }

  /** The hook, once the caller is known to be allowed it. */
  #setFor(
    name: string,
    state: TenantState,
    identity: Identity | undefined,
    options: TransportOptions | undefined,
  ): HandlerSet {
    const hooks = this.hooksIn(state);
    const offered = hooks.byName.get(name);
    const caller = identity?.caller;
    if (!offered) {
      // Whether a name is a plugin's is the tenant's own business.
      if (caller !== undefined) admit(caller, state.id, name);
      this.#refuseDormant(name, state);
    }
    const owner = identity?.owner;
    const set = offered ? hooks.setOf(offered) : this.#host.registry.find(name, options?.kind);
    const isOwn = owner !== undefined && scopeOf(owner) instanceof Scope && owner.id === offered?.by;
    if (caller !== undefined && !isOwn) authorize(caller, set.hook.definition, state.id);
    return options?.kind === undefined ? set : this.#host.registry.find(name, options.kind, set);
  }

  /** A name in the namespace of a plugin that the tenant knows must not pass for an open hook. */
  #refuseDormant(name: string, state: TenantState): void {
    const namespace = typeof name === "string" ? namespaceOf(name) : undefined;
    const { plugins, catalog } = this.#host;
    const entries = catalog.open && namespace ? [plugins.get(namespace), ...plugins.ownedBy(state.id)] : [];
    if (!entries.some((entry) => entry?.releases.some((each) => scopeOf(each)?.own?.name === namespace)))
      return;
    const hook = name.slice(0, 256);
    throw new HookError("UnknownHook", `There is no hook named ${JSON.stringify(hook)}.`, { hook });
  }

  #readyState(identity: Identity | undefined, parent: Invocation | undefined): TenantState | undefined {
    // A tenant that is wrong, or missing where one is required, is not found here, and loading it says why.
    const named = identity?.tenant ?? (this.#host.options.requireTenant ? undefined : defaultTenant);
    const state = this.#host.tenants.states.get(typeof named === "string" ? named : (named?.id as string));
    // A lifecycle handler's own calls cannot wait for the change that they are part of.
    return state?.ready || (parent?.lifecycle && parent.tenantView === state) ? state : undefined;
  }

  /** `use` runs in the same step in which the tenant is known to have the host's present plugins. */
  #whenLoaded<Result>(
    identity: Identity | undefined,
    name: string | undefined,
    use: (state: TenantState) => Result | Promise<Result>,
  ): Promise<Result> {
    const { tenants } = this.#host;
    // A call waits for its own plugin's upgrade, and for no other's.
    const involves = (id: string): boolean =>
      typeof name === "string" && id.split("@")[0] === namespaceOf(name);
    return this.#host.inTenant({ tenant: identity?.tenant }, async (tenant) => {
      if (identity?.caller !== undefined) admit(identity.caller, tenant.id, name);
      let state: TenantState;
      do state = await tenants.load(tenant, involves);
      while (!tenants.isCurrent(state));
      return use(state);
    });
  }
}

/** Two rankings whose scores cannot be compared, as one. */
function inTurn(first: readonly HookSummary[], second: readonly HookSummary[]): HookSummary[] {
  const length = Math.max(first.length, second.length);
  return Array.from({ length }, (_, rank) => [first[rank] ?? [], second[rank] ?? []].flat()).flat();
}
