import { HookError } from "../../contract/hook-error.js";
import type { Role } from "../../contract/roles.js";
import type { StoredStatus } from "../../contract/store.js";
import type { Tenant } from "../../contract/transport.js";
import { messageOf } from "../../dispatch/failures.js";
import type { Registration } from "../../dispatch/hook.js";
import { Invocation } from "../../dispatch/invocation.js";
import { LifecycleRun } from "../../dispatch/lifecycle-run.js";
import type { HostInternals } from "../internals/host-internals.js";
import type { TenantState } from "../tenants/tenant-state.js";
import type { MissingPlugins } from "./missing-plugins.js";

/** Moves plugins between their statuses in one tenant. It lasts as long as one hold of that tenant's lock. */
export class Transitions {
  readonly #host: HostInternals;
  readonly #missing: MissingPlugins;
  readonly #state: TenantState;
  readonly #tenant: Tenant;
  /** The failures that are a plugin's own, by its id. Any other is the store's. */
  readonly #failures = new Map<string, HookError>();
  #metClosedGate = false;

  constructor(host: HostInternals, missing: MissingPlugins, state: TenantState, tenant: Tenant) {
    this.#host = host;
    this.#missing = missing;
    this.#state = state;
    this.#tenant = tenant;
  }

  /** Enables plugins, and gives why some could not be. It throws only if the store fails. */
  async enableAll(ids: readonly string[]): Promise<Map<string, HookError>> {
    for (const id of ids) await this.#ownFailureOf(id, this.enable(id));
    const failed = ids.filter((id) => this.#failures.has(id));
    // A gate that was closed to a handler may have its plugin by now.
    if (!this.#metClosedGate || failed.length === ids.length) return new Map(this.#failures);
    this.#metClosedGate = false;
    this.#failures.clear();
    return this.enableAll(failed);
  }

  async install(id: string): Promise<void> {
    if (this.#isInstalled(id)) return;
    await this.#prepare("install", id, "uninstalled", (other) => this.install(other));
    if (this.#isPending(id)) return this.#setStatus(id, "pending");
    await this.#setStatus(id, "installed");
    await this.#stopWork(id, "disabled");
  }

  async enable(id: string): Promise<void> {
    if (this.#statusOf(id) === "enabled") return;
    await this.install(id);
    await this.#prepare("activate", id, "disabled", (other) => this.enable(other));
    await this.#missing.record();
    await this.#setStatus(id, "enabled");
    await this.#host.background?.pluginChanged(this.#tenant, id, "enabled");
  }

  async disable(id: string): Promise<void> {
    const status = this.#statusOf(id);
    // One that failed to install needs a record too, or the next use would enable it after all.
    if (status === undefined && this.#isPending(id)) return this.#setStatus(id, "uninstalled");
    if (status !== "enabled" && status !== "pending") return;
    if (status === "enabled") await this.#notify("deactivate", id, {});
    await this.#setStatus(id, "disabled");
    await this.#stopWork(id, "disabled");
  }

  async uninstall(id: string, deleteData: boolean): Promise<void> {
    await this.disable(id);
    if (this.#isInstalled(id)) await this.#notify("uninstall", id, { deleteData });
    await this.#host.uninstalls.cutOff(this.#tenant.id, id);
    // The status goes first, since it is what stops the writes of handlers on other hosts.
    await this.#setStatus(id, "uninstalled");
    if (deleteData) await this.#host.store.deleteData(this.#tenant.id, id);
    await this.#stopWork(id, "uninstalled");
  }

  /** Fires a role that can block a change, once `advance` has taken the pending plugins that it depends on that far. */
  async #prepare(
    role: "install" | "activate",
    id: string,
    statusOnFailure: "uninstalled" | "disabled",
    advance: (other: string) => Promise<void>,
  ): Promise<void> {
    if (this.#failures.has(id)) throw this.#failures.get(id);
    for (const other of this.#handlers(role, id).flatMap(({ dependencies }) => dependencies)) {
      const cause = this.#isPending(other) && (await this.#ownFailureOf(other, advance(other)));
      if (!cause) continue;
      await this.#stopWork(id, statusOnFailure);
      const message = `${id}'s ${role} handler depends on ${other}, which failed: ${cause.message}`;
      throw this.#blame(id, new HookError("HandlerError", message, { plugin: id, cause }));
    }
    const run = new LifecycleRun(id);
    try {
      await this.#fire(role, run, {});
    } catch (error) {
      await this.#stopWork(id, statusOnFailure);
      this.#metClosedGate ||= run.metClosedGate;
      throw run.storeFailure ? run.storeFailure.cause : this.#blame(id, error as HookError);
    }
  }

  /** Fires a role that cannot block a change. */
  async #notify(role: Role, id: string, input: object): Promise<void> {
    await this.#fire(role, new LifecycleRun(id), input).catch((err: unknown) =>
      this.#host.logger.error({ plugin: id, tenant: this.#tenant.id, err }, messageOf(err)),
    );
  }

  /** Runs a plugin's own handlers of a role, whether or not it is enabled. */
  async #fire(role: Role, run: LifecycleRun, input: object): Promise<void> {
    const hook = this.#host.registry.roles.get(role)?.hook;
    const handlers = this.#handlers(role, run.plugin);
    if (!hook || handlers.length === 0) return;
    const invocation = new Invocation(hook, this.#tenant, undefined, undefined, undefined);
    invocation.tenantView = this.#state;
    invocation.lifecycle = run;
    await this.#host.dispatch(invocation, hook.order(hook.name, handlers), input);
  }

  #handlers(role: Role, id: string): Registration[] {
    return this.#host.registry.roles.get(role)?.shared.filter(({ owner }) => owner.id === id) ?? [];
  }

  #blame(id: string, error: HookError): HookError {
    this.#failures.set(id, error);
    return error;
  }

  /** Waits for a plugin's transition, and gives the plugin's own failure. It throws any other. */
  async #ownFailureOf(id: string, transition: Promise<void>): Promise<HookError | undefined> {
    await transition.catch((error: unknown) => {
      if (!this.#failures.has(id)) throw error;
    });
    return this.#failures.get(id);
  }

  async #setStatus(id: string, status: StoredStatus): Promise<void> {
    await this.#host.store.setStatus(this.#tenant.id, id, status);
    this.#state.record.plugins.set(id, status);
    this.#host.tenants.align(this.#state);
  }

  /** Stops what a plugin that is not enabled has left in the tenant: its listeners, claims and schedules. */
  async #stopWork(id: string, status: "disabled" | "uninstalled"): Promise<void> {
    const { registry, background } = this.#host;
    registry.removeLocal(
      registry.all,
      this.#tenant.id,
      ({ owner }) => owner.type === "plugin" && owner.id === id,
    );
    await background?.pluginChanged(this.#tenant, id, status);
  }

  #statusOf(id: string): StoredStatus | undefined {
    return this.#state.record.plugins.get(id);
  }

  #isInstalled(id: string): boolean {
    return (this.#statusOf(id) ?? "uninstalled") !== "uninstalled";
  }

  /** Whether the host is to enable it unasked. */
  #isPending(id: string): boolean {
    return this.#state.absent?.some((each) => each.id === id && !each.missingHooks) === true;
  }
}
