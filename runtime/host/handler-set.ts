import type { HookDefinition } from "../contract/definition.js";
import { type Hook, hookOf, isActive, type Lineup, type Registration } from "../dispatch/hook.js";
import { hasDependencies, ordered } from "../dispatch/order.js";

interface Local {
  registrations: readonly Registration[];
  lineup?: Lineup;
  plan?: readonly Registration[];
}

/** The handlers of one hook. Their order is worked out when they or a tenant's plugins change, not per dispatch. */
export class HandlerSet {
  readonly hook: Hook;
  /** Those that serve every tenant, in order of registration. */
  lasting: readonly Registration[] = [];
  /** The deprecation notice, until it has been logged. */
  notice: string | undefined;

  #locals: Map<string, Local> | undefined;
  #plans: WeakMap<Lineup, readonly Registration[]> | undefined;
  #lastLineup: Lineup | undefined;
  #lastPlan: readonly Registration[] = this.lasting;

  constructor(definition: HookDefinition) {
    this.hook = hookOf(definition);
    this.notice = definition.deprecated;
  }

  get isEmpty(): boolean {
    return this.lasting.length === 0 && !this.#locals?.size;
  }

  /** The listeners and claims that clients have added in one tenant, in order of registration. */
  localTo(tenant: string): readonly Registration[] {
    return this.#locals?.get(tenant)?.registrations ?? [];
  }

  /** The active handlers of a tenant, in order. The list is never changed, so it is also a dispatch's snapshot. */
  plan(tenant: string, lineup: Lineup): readonly Registration[] {
    const local = this.#locals?.get(tenant);
    if (local) {
      if (local.lineup !== lineup)
        local.plan = this.#planned([...this.lasting, ...local.registrations], lineup);
      local.lineup = lineup;
      return local.plan as readonly Registration[];
    }
    if (lineup !== this.#lastLineup) {
      let plan = (this.#plans ??= new WeakMap()).get(lineup) as readonly Registration[] | undefined;
      if (!plan) this.#plans.set(lineup, (plan = this.#planned(this.lasting, lineup)));
      this.#lastLineup = lineup;
      this.#lastPlan = plan;
    }
    return this.#lastPlan;
  }

  /** Throws, and changes nothing, if the handler would close a cycle in any tenant. */
  add(registration: Registration, tenant: string | undefined): void {
    const tenants = tenant === undefined ? [...(this.#locals?.keys() ?? [])] : [tenant];
    for (const locals of [[], ...tenants.map((each) => this.localTo(each))]) {
      const all = [...this.lasting, ...locals, registration];
      if (all.some(hasDependencies)) ordered(this.hook.name, all);
    }
    this.#change(tenant, (registrations) => [...registrations, registration]);
  }

  remove(registration: Registration, tenant: string | undefined): void {
    registration.removed = true;
    this.#change(tenant, (registrations) => registrations.filter((each) => each !== registration));
  }

  #change(
    tenant: string | undefined,
    edit: (registrations: readonly Registration[]) => Registration[],
  ): void {
    if (tenant === undefined) {
      this.lasting = edit(this.lasting);
      this.#plans = this.#lastLineup = undefined;
      for (const local of this.#locals?.values() ?? []) delete local.lineup;
      return;
    }
    const registrations = edit(this.localTo(tenant));
    if (registrations.length > 0) (this.#locals ??= new Map()).set(tenant, { registrations });
    else this.#locals?.delete(tenant);
  }

  #planned(registrations: readonly Registration[], lineup: Lineup): Registration[] {
    return ordered(
      this.hook.name,
      registrations.filter(({ owner }) => isActive(owner, lineup)),
    );
  }
}
