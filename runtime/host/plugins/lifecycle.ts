import { HookError } from "../../contract/hook-error.js";
import type { Role } from "../../contract/roles.js";
import type { StoredStatus } from "../../contract/store.js";
import type { Tenant } from "../../contract/transport.js";
import { messageOf } from "../../dispatch/failures.js";
import type { Owner } from "../../dispatch/hook.js";
import { Invocation } from "../../dispatch/invocation.js";
import type { HostInternals } from "../internals/host-internals.js";
import type { TenantSetup, TenantState } from "../tenants/tenant-cache.js";

/** A change that a host may ask of a plugin in a tenant. */
export type Change = "install" | "enable" | "disable" | "uninstall";

interface PluginInTenant {
  readonly state: TenantState;
  readonly tenant: Tenant;
  readonly owner: Owner;
}

/** Moves plugins between their statuses in each tenant. */
export class Lifecycle implements TenantSetup {
  readonly #host: HostInternals;

  constructor(host: HostInternals) {
    this.#host = host;
  }

  registered(): Iterable<string> {
    return this.#host.plugins.keys();
  }

  isDue(state: TenantState): boolean {
    return this.#newcomers(state).length > 0 || this.#host.providers?.isDue(state) === true;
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
        this.#host.logger.error(
          { plugin: owner.id, tenant: tenant.id, err: error },
          `${owner.id} could not be enabled.`,
        );
      }
    }
    if (!except) await this.#host.providers?.settle(state);
  }

  loaded(tenant: Tenant): void {
    this.#host.background?.tenantLoaded(tenant);
  }

  /** A change is also a use of its tenant, so `autoEnable` has its turn first. */
  apply(change: Change, tenant: Tenant, owner: Owner, deleteData: boolean): Promise<void> {
    return this.#host.tenants.change(tenant, async (state) => {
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
        await this.#host.providers?.settle(state);
      }
    });
  }

  #newcomers({ record }: TenantState): Owner[] {
    if (this.#host.options.autoEnable === false) return [];
    const owners = [...this.#host.plugins.values()].map(({ owner }) => owner);
    return owners.filter(({ id }) => (record.plugins.get(id) ?? "pending") === "pending");
  }

  async #install(subject: PluginInTenant, status: "pending" | "installed"): Promise<void> {
    if (isInstalled(subject)) return;
    try {
      await this.#fire("install", subject);
    } catch (error) {
      await this.#retire(subject, "uninstalled");
      throw error;
    }
    await this.#store(subject, status);
    if (status === "installed") await this.#retire(subject, "disabled");
  }

  async #enable(subject: PluginInTenant, meanwhile: "pending" | "installed"): Promise<void> {
    if (statusOf(subject) === "enabled") return;
    await this.#install(subject, meanwhile);
    try {
      await this.#fire("activate", subject);
    } catch (error) {
      await this.#retire(subject, "disabled");
      throw error;
    }
    await this.#store(subject, "enabled");
    await this.#host.background?.pluginChanged(subject.tenant, subject.owner.id, "enabled");
  }

  async #disable(subject: PluginInTenant): Promise<void> {
    const status = statusOf(subject);
    // A newcomer that failed to install needs a record too, or the next use would enable it after all.
    if (status === undefined && this.#newcomers(subject.state).includes(subject.owner))
      return this.#store(subject, "uninstalled");
    if (status !== "enabled" && status !== "pending") return;
    if (status === "enabled") await this.#fire("deactivate", subject).catch(this.#excuse(subject));
    await this.#store(subject, "disabled");
    await this.#retire(subject, "disabled");
  }

  async #uninstall(subject: PluginInTenant, deleteData: boolean): Promise<void> {
    await this.#disable(subject);
    if (isInstalled(subject))
      await this.#fire("uninstall", subject, { deleteData }).catch(this.#excuse(subject));
    if (deleteData) await this.#host.store.deleteData(subject.tenant.id, subject.owner.id);
    await this.#store(subject, "uninstalled");
    await this.#retire(subject, "uninstalled");
  }

  async #store({ state, owner }: PluginInTenant, status: StoredStatus): Promise<void> {
    await this.#host.store.setStatus(state.id, owner.id, status);
    state.record.plugins.set(owner.id, status);
    this.#host.tenants.align(state);
  }

  /** Stops what a plugin that is not enabled has left in a tenant: its listeners, claims and schedules. */
  async #retire({ tenant, owner }: PluginInTenant, status: "disabled" | "uninstalled"): Promise<void> {
    const { registry, background } = this.#host;
    registry.removeLocal(registry.all, tenant.id, (registration) => registration.owner === owner);
    await background?.pluginChanged(tenant, owner.id, status);
  }

  async #fire(role: Role, subject: PluginInTenant, input: object = {}): Promise<void> {
    const set = this.#host.registry.roles.get(role);
    const own = set?.shared.filter(({ owner }) => owner === subject.owner) ?? [];
    if (!set || own.length === 0) return;
    const invocation = new Invocation(set.hook, subject.tenant, undefined, undefined, undefined);
    invocation.tenantView = subject.state;
    await this.#host.dispatch(invocation, set.hook.order(set.hook.name, own), input);
  }

  #excuse({ tenant, owner }: PluginInTenant): (error: unknown) => void {
    return (err) => this.#host.logger.error({ plugin: owner.id, tenant: tenant.id, err }, messageOf(err));
  }
}

function statusOf({ state, owner }: PluginInTenant): StoredStatus | undefined {
  return state.record.plugins.get(owner.id);
}

function isInstalled(subject: PluginInTenant): boolean {
  return (statusOf(subject) ?? "uninstalled") !== "uninstalled";
}
