import { withdrawals } from "../dispatch/dispatch.js";
import { type Hook, isActive, type Lineup, type Registration } from "../dispatch/hook.js";
import { Plan } from "../dispatch/plan.js";

interface Tenancy {
  readonly id: string;
  readonly lineup: Lineup;
}

interface Local {
  registrations: readonly Registration[];
  lineup?: Lineup;
  plan?: Plan;
}

/** The handlers of one hook. Their order is worked out when they or a tenant's plugins change, not per dispatch. */
export class HandlerSet {
  readonly hook: Hook;
  /** Those that serve every tenant, in order of registration. */
  lasting: readonly Registration[] = [];
  /** The deprecation notice, until it has been logged. */
  notice: string | undefined;

  #locals: Map<string, Local> | undefined;
  #plans: WeakMap<Lineup, Plan> | undefined;
  #lastLineup: Lineup | undefined;
  #lastPlan: Plan | undefined;

  constructor(hook: Hook) {
    this.hook = hook;
    this.notice = hook.definition.deprecated;
  }

  get isEmpty(): boolean {
    return this.lasting.length === 0 && !this.#locals?.size;
  }

  /** The listeners and claims that clients have added in one tenant, in order of registration. */
  localTo(tenant: string): readonly Registration[] {
    return this.#locals?.get(tenant)?.registrations ?? [];
  }

  /** The active handlers of a tenant, in order. */
  active(tenant: Tenancy): readonly Registration[] {
    return this.plan(tenant).registrations;
  }

  plan(tenant: Tenancy): Plan {
    const isLast = tenant.lineup === this.#lastLineup && !this.#locals?.has(tenant.id);
    return isLast ? (this.#lastPlan as Plan) : this.#lookUp(tenant);
  }

  /** Throws, and changes nothing, if the handler would close a cycle in any tenant. */
  add(registration: Registration, tenant: string | undefined): void {
    const tenants = tenant === undefined ? [...(this.#locals?.keys() ?? [])] : [tenant];
    for (const locals of [[], ...tenants.map((each) => this.localTo(each))]) {
      const all = [...this.lasting, ...locals, registration];
      if (all.some(({ dependencies }) => dependencies.length > 0)) this.hook.order(this.hook.name, all);
    }
    this.#change(tenant, (registrations) => [...registrations, registration]);
  }

  remove(registration: Registration, tenant: string | undefined): void {
    registration.removed = true;
    withdrawals.count++;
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

  #lookUp({ id, lineup }: Tenancy): Plan {
    const local = this.#locals?.get(id);
    if (local) {
      if (local.lineup !== lineup)
        local.plan = this.#planned([...this.lasting, ...local.registrations], lineup);
      local.lineup = lineup;
      return local.plan as Plan;
    }
    let plan = (this.#plans ??= new WeakMap<Lineup, Plan>()).get(lineup);
    if (!plan) this.#plans.set(lineup, (plan = this.#planned(this.lasting, lineup)));
    this.#lastLineup = lineup;
    return (this.#lastPlan = plan);
  }

  #planned(registrations: readonly Registration[], lineup: Lineup): Plan {
    const active = registrations.filter(({ owner }) => isActive(owner, lineup));
    return new Plan(this.hook.order(this.hook.name, active));
  }
}
