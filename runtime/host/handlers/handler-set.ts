import { HookError } from "../../contract/hook-error.js";
import { removals } from "../../dispatch/dispatch.js";
import { HandlerList } from "../../dispatch/handler-list.js";
import { type EnabledPlugins, type Hook, isActive, type Registration } from "../../dispatch/hook.js";

interface Tenancy {
  readonly id: string;
  readonly enabled: EnabledPlugins;
}

interface Local {
  registrations: readonly Registration[];
  enabled?: EnabledPlugins;
  list?: HandlerList;
}

const hasDependencies = ({ dependencies }: Registration): boolean => dependencies.length > 0;

/** The handlers of one hook. Their order is worked out when they or a tenant's plugins change, not per dispatch. */
export class HandlerSet {
  readonly hook: Hook;
  /** Those that serve every tenant, in order of registration. */
  shared: readonly Registration[] = [];
  /** The deprecation notice, until it has been logged. */
  notice: string | undefined;

  #locals: Map<string, Local> | undefined;
  #lists: WeakMap<EnabledPlugins, HandlerList> | undefined;
  #lastEnabled: EnabledPlugins | undefined;
  #lastList: HandlerList | undefined;

  constructor(hook: Hook) {
    this.hook = hook;
    this.notice = hook.definition.deprecated;
  }

  get isEmpty(): boolean {
    return this.shared.length === 0 && !this.#locals?.size;
  }

  /** The tenants in which clients have added a listener or a claim. */
  get tenants(): string[] {
    return [...(this.#locals?.keys() ?? [])];
  }

  /** The listeners and claims that clients have added in one tenant, in order of registration. */
  localTo(tenant: string): readonly Registration[] {
    return this.#locals?.get(tenant)?.registrations ?? [];
  }

  /** Whether a dispatch would run a handler of a plugin, if that were running. */
  involves(
    plugin: string,
    dispatch: { readonly tenantId: string; readonly plugin: string | undefined },
  ): boolean {
    if (this.hook.addressed) return dispatch.plugin === plugin;
    return [...this.shared, ...this.localTo(dispatch.tenantId)].some(({ owner }) => owner.id === plugin);
  }

  /** The active handlers of a tenant, in order. */
  active(tenant: Tenancy): readonly Registration[] {
    return this.list(tenant).registrations;
  }

  list(tenant: Tenancy): HandlerList {
    const isLast = tenant.enabled === this.#lastEnabled && !this.#locals?.has(tenant.id);
    return isLast ? (this.#lastList as HandlerList) : this.#lookUp(tenant);
  }

  /** Throws, and changes nothing, if the handler's id is taken, or it would close a cycle in any tenant. */
  add(registration: Registration, tenant: string | undefined): void {
    const { id, owner } = registration;
    if (
      tenant === undefined &&
      id !== undefined &&
      this.shared.some((each) => each.owner === owner && each.id === id)
    ) {
      const place = { hook: this.hook.name, plugin: owner.id };
      throw new HookError(
        "InvalidPlugin",
        `${owner.id} has two handlers of ${place.hook} with the id "${id}".`,
        place,
      );
    }
    // Only handlers with dependencies can be in a cycle, so the others are left out of the check.
    if (hasDependencies(registration)) {
      const tenants = tenant === undefined ? this.tenants : [tenant];
      for (const locals of [[], ...tenants.map((each) => this.localTo(each))])
        this.hook.order(this.hook.name, [...this.shared, ...locals, registration].filter(hasDependencies));
    }
    this.#change(tenant, (registrations) => [...registrations, registration]);
  }

  remove(registration: Registration, tenant: string | undefined): void {
    registration.removed = true;
    removals.count++;
    this.#change(tenant, (registrations) => registrations.filter((each) => each !== registration));
  }

  setShared(registrations: readonly Registration[]): void {
    this.shared = registrations;
    this.#lists = this.#lastEnabled = undefined;
    for (const local of this.#locals?.values() ?? []) delete local.enabled;
  }

  #change(
    tenant: string | undefined,
    edit: (registrations: readonly Registration[]) => Registration[],
  ): void {
    if (tenant === undefined) return this.setShared(edit(this.shared));
    const registrations = edit(this.localTo(tenant));
    if (registrations.length > 0) (this.#locals ??= new Map()).set(tenant, { registrations });
    else this.#locals?.delete(tenant);
  }

  #lookUp({ id, enabled }: Tenancy): HandlerList {
    const local = this.#locals?.get(id);
    if (local) {
      if (local.enabled !== enabled)
        local.list = this.#ordered([...this.shared, ...local.registrations], enabled);
      local.enabled = enabled;
      return local.list as HandlerList;
    }
    let list = (this.#lists ??= new WeakMap<EnabledPlugins, HandlerList>()).get(enabled);
    if (!list) this.#lists.set(enabled, (list = this.#ordered(this.shared, enabled)));
    this.#lastEnabled = enabled;
    return (this.#lastList = list);
  }

  #ordered(registrations: readonly Registration[], enabled: EnabledPlugins): HandlerList {
    const active = registrations.filter(({ owner }) => isActive(owner, enabled));
    return new HandlerList(this.hook.order(this.hook.name, active));
  }
}
