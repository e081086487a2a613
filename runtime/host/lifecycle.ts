import { HookError } from "../contract/hook-error.js";
import type { Tenant } from "../contract/transport.js";
import { messageOf } from "../dispatch/failures.js";
import type { Owner } from "../dispatch/hook.js";
import { ordered } from "../dispatch/order.js";
import { Invocation } from "../dispatch/invocation.js";
import type { StoredStatus } from "../stores/store.js";
import type { HandlerSet } from "./handler-set.js";
import type { Kernel } from "./kernel.js";
import { candidates, hostId } from "./selection.js";
import type { TenantState, Upkeep } from "./tenants.js";

/** A change that a host may ask of a plugin in a tenant. */
export type Change = "install" | "enable" | "disable" | "uninstall";

interface Subject {
  readonly state: TenantState;
  readonly tenant: Tenant;
  readonly owner: Owner;
}

/** Moves plugins between their statuses in each tenant, and keeps its provider choices settled. */
export class Lifecycle implements Upkeep {
  readonly #kernel: Kernel;

  constructor(kernel: Kernel) {
    this.#kernel = kernel;
  }

  registered(): Iterable<string> {
    return this.#kernel.plugins.keys();
  }

  isDue(state: TenantState): boolean {
    return (
      this.#newcomers(state).length > 0 || this.#kernel.registry.providers.some((set) => heir(set, state))
    );
  }

  async catchUp(state: TenantState, tenant: Tenant, except?: Owner): Promise<void> {
    for (const owner of this.#newcomers(state)) {
      if (owner === except) continue;
      try {
        await this.#enable({ state, tenant, owner }, "pending");
      } catch (error) {
        // A plugin's failure costs the tenant that plugin. The store's would cost it plugins at random.
        if (!(error instanceof HookError)) throw error;
        (state.failures ??= new Map()).set(owner.id, messageOf(error));
        this.#kernel.logger.error(
          { plugin: owner.id, tenant: tenant.id, err: error },
          `${owner.id} could not be enabled.`,
        );
      }
    }
    if (!except) await this.#settleProviders(state);
  }

  loaded(tenant: Tenant): void {
    this.#kernel.background?.tenantLoaded(tenant);
  }

  /** A change is also a use of its tenant, so `autoEnable` has its turn first. */
  apply(change: Change, tenant: Tenant, owner: Owner, deleteData: boolean): Promise<void> {
    return this.#kernel.tenants.change(tenant, async (state) => {
      const subject = { state, tenant, owner };
      const isAdding = change === "install" || change === "enable";
      const isNewcomer = this.#newcomers(state).includes(owner);
      await this.catchUp(state, tenant, isAdding ? owner : undefined);
      try {
        if (isAdding && (isNewcomer || change === "enable")) await this.#enable(subject, "installed");
        else if (change === "install") await this.#install(subject, "installed");
        else if (change === "disable") await this.#disable(subject);
        else await this.#uninstall(subject, deleteData);
        state.failures?.delete(owner.id);
      } finally {
        await this.#settleProviders(state);
      }
    });
  }

  #newcomers({ record }: TenantState): Owner[] {
    if (this.#kernel.options.autoEnable === false) return [];
    const owners = [...this.#kernel.plugins.values()].map(({ owner }) => owner);
    return owners.filter(({ id }) => (record.plugins.get(id) ?? "pending") === "pending");
  }

  async #install(subject: Subject, status: "pending" | "installed"): Promise<void> {
    if (isInstalled(subject)) return;
    try {
      await this.#fire("install", subject, {});
    } catch (error) {
      await this.#retire(subject, "uninstalled");
      throw error;
    }
    await this.#store(subject, status);
    if (status === "installed") await this.#retire(subject, "disabled");
  }

  async #enable(subject: Subject, meanwhile: "pending" | "installed"): Promise<void> {
    if (statusOf(subject) === "enabled") return;
    await this.#install(subject, meanwhile);
    try {
      await this.#fire("activate", subject, {});
    } catch (error) {
      await this.#retire(subject, "disabled");
      throw error;
    }
    await this.#store(subject, "enabled");
    await this.#kernel.background?.pluginChanged(subject.tenant, subject.owner.id, "enabled");
  }

  async #disable(subject: Subject): Promise<void> {
    const status = statusOf(subject);
    // A newcomer that failed to install needs a record too, or the next use would enable it after all.
    if (status === undefined && this.#newcomers(subject.state).includes(subject.owner))
      return this.#store(subject, "uninstalled");
    if (status !== "enabled" && status !== "pending") return;
    if (status === "enabled") await this.#fire("deactivate", subject, {}).catch(this.#excuse(subject));
    await this.#store(subject, "disabled");
    await this.#retire(subject, "disabled");
  }

  async #uninstall(subject: Subject, deleteData: boolean): Promise<void> {
    await this.#disable(subject);
    if (isInstalled(subject))
      await this.#fire("uninstall", subject, { deleteData }).catch(this.#excuse(subject));
    if (deleteData) await this.#kernel.store.deleteData(subject.tenant.id, subject.owner.id);
    await this.#store(subject, "uninstalled");
    await this.#retire(subject, "uninstalled");
  }

  async #store({ state, owner }: Subject, status: StoredStatus): Promise<void> {
    await this.#kernel.store.setStatus(state.id, owner.id, status);
    state.record.plugins.set(owner.id, status);
    this.#kernel.tenants.align(state);
  }

  /** Stops what a plugin that is not enabled has left in a tenant: its listeners, claims and schedules. */
  async #retire({ tenant, owner }: Subject, status: "disabled" | "uninstalled"): Promise<void> {
    const { registry, background } = this.#kernel;
    registry.removeLocal(registry.all, tenant.id, (registration) => registration.owner === owner);
    await background?.pluginChanged(tenant, owner.id, status);
  }

  async #fire(
    role: "install" | "activate" | "deactivate" | "uninstall",
    subject: Subject,
    input: object,
  ): Promise<void> {
    const set = this.#kernel.registry.roles.get(role);
    const own = set?.lasting.filter(({ owner }) => owner === subject.owner) ?? [];
    if (!set || own.length === 0) return;
    const invocation = new Invocation(set.hook, subject.tenant, undefined, undefined, undefined);
    invocation.roster = subject.state;
    await this.#kernel.dispatch(invocation, ordered(set.hook.name, own), input);
  }

  #excuse({ tenant, owner }: Subject): (error: unknown) => void {
    return (err) => this.#kernel.logger.error({ plugin: owner.id, tenant: tenant.id, err }, messageOf(err));
  }

  async #settleProviders(state: TenantState): Promise<void> {
    for (const set of this.#kernel.registry.providers) {
      const id = heir(set, state);
      if (id !== undefined) await this.choose(state, set.hook.name, id);
    }
  }

  async choose(state: TenantState, hook: string, id: string): Promise<void> {
    await this.#kernel.store.setProvider(state.id, hook, id);
    state.record.providers.set(hook, id);
  }
}

function statusOf({ state, owner }: Subject): StoredStatus | undefined {
  return state.record.plugins.get(owner.id);
}

function isInstalled(subject: Subject): boolean {
  return (statusOf(subject) ?? "uninstalled") !== "uninstalled";
}

/**
 * The sole candidate, where it is to become the stored choice so that a later arrival does not displace it. A choice
 * that is enabled stands even if this host lacks its plugin, as it may in the middle of a deployment.
 */
function heir(set: HandlerSet, state: TenantState): string | undefined {
  const chosen = state.record.providers.get(set.hook.name);
  if (chosen === hostId || (chosen !== undefined && state.record.plugins.get(chosen) === "enabled"))
    return undefined;
  const ids = candidates(set, state);
  return ids.length === 1 ? ids[0] : undefined;
}
