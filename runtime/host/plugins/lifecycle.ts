import { HookError } from "../../contract/hook-error.js";
import type { Tenant } from "../../contract/transport.js";
import type { HostInternals } from "../internals/host-internals.js";
import type { TenantSetup } from "../tenants/tenant-cache.js";
import type { TenantState } from "../tenants/tenant-state.js";
import { assess } from "./assessment.js";
import { Installs } from "./installs.js";
import { invalidPlugin } from "./manifest.js";
import { MissingPlugins } from "./missing-plugins.js";
import { pluginIn } from "./plugin-list.js";
import { type LifecycleParts, Transitions } from "./transitions.js";

/** A change that a host may ask of a plugin in a tenant. */
export type Change = "install" | "enable" | "disable" | "uninstall";

/** How long a plugin that failed on a tenant's first use waits for another try. */
const retryMs = 30_000;

/** Decides which plugins each tenant gets: on its first use, and when the host asks for a change. */
export class Lifecycle implements TenantSetup, LifecycleParts {
  readonly host: HostInternals;
  readonly installs: Installs;
  readonly missingPlugins: MissingPlugins;

  constructor(host: HostInternals) {
    this.host = host;
    this.installs = new Installs(host);
    this.missingPlugins = new MissingPlugins(host);
  }

  async read(tenant: string): ReturnType<TenantSetup["read"]> {
    const record = await this.installs.read(tenant);
    await this.host.uploads?.load(tenant, record);
    return { record, missing: await this.missingPlugins.find(tenant, record) };
  }

  assess(state: TenantState): ReturnType<TenantSetup["assess"]> {
    return assess(this.host, this.installs, state);
  }

  isDue(state: TenantState): boolean {
    return state.pending.length > 0 || this.host.providers?.isDue(state) === true;
  }

  catchUp(state: TenantState, tenant: Tenant): Promise<void> {
    return this.#enablePending(this.#transitions(state, tenant), state);
  }

  finish(): Promise<void> {
    return this.missingPlugins.record();
  }

  loaded(tenant: Tenant): void {
    this.host.background?.tenantLoaded(tenant);
  }

  /** A change is also a use of its tenant, so the pending plugins are enabled first. */
  async apply(change: Change, tenant: Tenant, id: string, deleteData: boolean): Promise<void> {
    const { refused, options, tenants, providers } = this.host;
    const isAdding = change === "install" || change === "enable";
    if (!isAdding && options.requiredPlugins?.includes(id))
      throw invalidPlugin(id, `is required, so no tenant may ${change} it`);

    await tenants.change(tenant, async (state) => {
      const isKnown =
        pluginIn(this.host, tenant.id, id) ||
        (!isAdding && (refused.has(id) || state.record.plugins.has(id)));
      if (!isKnown) throw refused.get(id)?.error ?? notRegistered(id);
      const transitions = this.#transitions(state, tenant);
      if (change === "enable") {
        transitions.consent(id);
        await transitions.save();
      }
      await this.#enablePending(transitions, state, isAdding ? id : undefined);
      try {
        await transitions[change](id, deleteData);
        state.failures?.delete(id);
      } finally {
        await transitions.save();
        await providers?.settle(state);
      }
    });
  }

  #transitions(state: TenantState, tenant: Tenant): Transitions {
    // The host's plugins may have changed since the tenant was read.
    this.host.tenants.align(state);
    return new Transitions(this, state, tenant);
  }

  async #enablePending(transitions: Transitions, state: TenantState, last?: string): Promise<void> {
    await transitions.enableAll(state.pending.sort((a, b) => Number(a === last) - Number(b === last)));
    const failures = new Map(transitions.failures);
    for (const [plugin, err] of failures) {
      const verb = state.hasEnabled(plugin) ? "started" : "enabled";
      this.host.logger.error({ plugin, tenant: state.id, err }, `${plugin} could not be ${verb}.`);
    }
    await this.host.providers?.settle(state);
    // Only now, so that after a failure of the store the very next dispatch tries again.
    if (failures.size > 0) Object.assign(state, { failures, retryAt: Date.now() + retryMs });
  }
}

export function notRegistered(id: string): HookError {
  return new HookError("InvalidPlugin", `No plugin with the id ${JSON.stringify(id)} is registered.`, {
    plugin: id,
  });
}
