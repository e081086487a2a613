import { HookError } from "../../contract/hook-error.js";
import type { TenantRecord } from "../../contract/store.js";
import type { Tenant } from "../../contract/transport.js";
import type { HostInternals } from "../internals/host-internals.js";
import type { TenantSetup } from "../tenants/tenant-cache.js";
import type { TenantState } from "../tenants/tenant-state.js";
import { MissingPlugins } from "./missing-plugins.js";
import { Transitions } from "./transitions.js";

/** A change that a host may ask of a plugin in a tenant. */
export type Change = "install" | "enable" | "disable" | "uninstall";

/** How long a plugin that failed on a tenant's first use waits for another try. */
const retryMs = 30_000;

/** Decides which plugins each tenant gets: on its first use, and when the host asks for a change. */
export class Lifecycle implements TenantSetup {
  readonly #host: HostInternals;
  readonly #missing: MissingPlugins;
  readonly #required: ReadonlySet<string>;

  constructor(host: HostInternals) {
    this.#host = host;
    this.#missing = new MissingPlugins(host);
    this.#required = new Set(host.options.requiredPlugins);
  }

  /** Throws unless every required plugin is registered. */
  checkRequired(): void {
    for (const plugin of this.#required) {
      if (!this.#host.plugins.has(plugin))
        throw new HookError("InvalidPlugin", `The required plugin ${plugin} is not among the plugins.`, {
          plugin,
        });
    }
  }

  registered(): Iterable<string> {
    return this.#host.plugins.keys();
  }

  pending({ plugins }: TenantRecord): string[] {
    const autoEnable = this.#host.options.autoEnable !== false;
    return [...this.registered()].filter((id) => {
      const status = plugins.get(id) ?? "pending";
      return this.#required.has(id) ? status !== "enabled" : autoEnable && status === "pending";
    });
  }

  missing(tenant: string, record: TenantRecord): Promise<TenantState["missing"]> {
    return this.#missing.find(tenant, record);
  }

  isDue(state: TenantState): boolean {
    return this.pending(state.record).length > 0 || this.#host.providers?.isDue(state) === true;
  }

  /** Enables the pending plugins, with `last` after the others. */
  async catchUp(state: TenantState, tenant: Tenant, last?: string): Promise<void> {
    const ids = this.pending(state.record).sort((a, b) => Number(a === last) - Number(b === last));
    const failures = await new Transitions(this.#host, this.#missing, state, tenant).enableAll(ids);
    for (const [plugin, err] of failures)
      this.#host.logger.error({ plugin, tenant: tenant.id, err }, `${plugin} could not be enabled.`);
    await this.#host.providers?.settle(state);
    // Only now, so that after a failure of the store the very next dispatch tries again.
    if (failures.size > 0) Object.assign(state, { failures, retryAt: Date.now() + retryMs });
  }

  finish(): Promise<void> {
    return this.#missing.record();
  }

  loaded(tenant: Tenant): void {
    this.#host.background?.tenantLoaded(tenant);
  }

  /** A change is also a use of its tenant, so the pending plugins are enabled first. */
  async apply(change: Change, tenant: Tenant, id: string, deleteData: boolean): Promise<void> {
    const isAdding = change === "install" || change === "enable";
    if (!isAdding && this.#required.has(id))
      throw new HookError("InvalidPlugin", `${id} is a required plugin, so no tenant may ${change} it.`, {
        plugin: id,
      });

    await this.#host.tenants.change(tenant, async (state) => {
      if (!this.#host.plugins.has(id) && (isAdding || !state.record.plugins.has(id))) throw notRegistered(id);
      await this.catchUp(state, tenant, isAdding ? id : undefined);
      if (isAdding && state.failures?.has(id)) throw state.failures.get(id);
      try {
        await new Transitions(this.#host, this.#missing, state, tenant)[change](id, deleteData);
        state.failures?.delete(id);
      } finally {
        await this.#host.providers?.settle(state);
      }
    });
  }
}

export function notRegistered(id: string): HookError {
  return new HookError("InvalidPlugin", `No plugin with the id ${JSON.stringify(id)} is registered.`, {
    plugin: id,
  });
}
