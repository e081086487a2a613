import { HookError } from "../../contract/hook-error.js";
import type { Role } from "../../contract/catalog/roles.js";
import { invalidPlugin } from "../../contract/plugins/refusals.js";
import type { Tenant } from "../../contract/transport.js";
import { messageOf } from "../../dispatch/failures.js";
import type { Registration } from "../../dispatch/hook.js";
import { Invocation } from "../../dispatch/invocation.js";
import { LifecycleRun } from "../../dispatch/lifecycle-run.js";
import type { PluginChange } from "../extension.js";
import type { HandlerSet } from "../handlers/handler-set.js";
import type { Parts } from "../host-parts.js";
import type { Release } from "../plugin-table.js";
import type { Standing, TenantState } from "../tenants/tenant-state.js";
import { TenantWrites } from "../tenants/tenant-writes.js";

/** The roles whose failure blocks a change, each with how the plugin's work in the tenant is then stopped. */
const onFailure = { upgrade: undefined, install: "uninstalled", activate: "disabled" } as const;

/** What transitions need of their host. */
export type TransitionParts = Parts<
  | "dispatch"
  | "extensions"
  | "guardedHooks"
  | "logger"
  | "registry"
  | "standings"
  | "store"
  | "tenants"
  | "uninstalls"
>;

/** Moves plugins between their statuses in one tenant. It lasts as long as one hold of that tenant's lock. */
export class Transitions {
  /** The failures that are a plugin's own, by its id. Any other is the store's. */
  readonly failures = new Map<string, HookError>();

  readonly #host: TransitionParts;
  readonly #state: TenantState;
  readonly #tenant: Tenant;
  readonly #writes: TenantWrites;
  // A plugin may be replaced meanwhile. The release that begins a change finishes it.
  readonly #standings: ReadonlyMap<string, Standing>;
  readonly #handlers: ReadonlyMap<Role, readonly Registration[]>;
  /** The plugins that are waiting for another's transition. */
  readonly #waiting = new Set<string>();
  /** The plugins that have been enabled since the last save. */
  readonly #started: string[] = [];
  #metClosedGate = false;

  constructor(host: TransitionParts, state: TenantState, tenant: Tenant) {
    this.#host = host;
    this.#state = state;
    this.#tenant = tenant;
    this.#writes = new TenantWrites(host, state);
    this.#standings = host.standings.in(state);
    this.#handlers = new Map([...host.registry.roles].map(([role, { shared }]) => [role, shared]));
  }

  /** Enables plugins, and notes in `failures` why some could not be. It throws only if the store fails. */
  async enableAll(ids: readonly string[]): Promise<void> {
    for (const id of ids) await this.#ownFailureOf(id, this.enable(id));
    await this.save();
    const failed = ids.filter((id) => this.failures.has(id));
    // A gate that was closed to a handler may have its plugin by now.
    if (!this.#metClosedGate || failed.length === ids.length) return;
    this.#metClosedGate = false;
    this.failures.clear();
    await this.enableAll(failed);
  }

  /** The release that the tenant is to run. */
  targetOf(id: string): Release {
    return this.#standings.get(id)?.target as Release;
  }

  handles(role: Role, id: string): boolean {
    return this.#handlersOf(role, this.targetOf(id)).length > 0;
  }

  async install(id: string): Promise<void> {
    if (this.failures.has(id)) throw this.failures.get(id);
    const release = this.targetOf(id);
    if (this.#lacksConsent(release))
      throw this.#blame(id, invalidPlugin(id, "asks for more than it was granted. Enable it to consent"));
    for (const [other, fits] of release.requires) await this.#require(id, other, fits);
    await this.#upgrade(id);
    if (!this.#isInstalled(id)) {
      await this.#prepare("install", id, {});
      const isPending = this.#state.isPending(id);
      this.#writes.setStatus(id, isPending ? "pending" : "installed");
      if (!isPending) await this.#stopWork(id, "disabled");
    }
    this.#noteVersion(id);
  }

  async enable(id: string): Promise<void> {
    await this.install(id);
    if (!this.#writes.installOf(id).grants) this.#writes.grant(this.targetOf(id));
    if (this.#writes.statusOf(id) === "enabled") return;
    await this.#prepare("activate", id, {});
    await this.#host.guardedHooks.recordOwn();
    this.#writes.setStatus(id, "enabled");
    this.#started.push(id);
  }

  async disable(id: string): Promise<void> {
    const status = this.#writes.statusOf(id);
    const dependent = [...this.#standings.values()].find(
      (other) => other.release?.requires.has(id) && this.#shouldRun(other.id),
    );
    if (dependent)
      throw invalidPlugin(id, `cannot be disabled while ${dependent.id}, which requires it, is enabled`);
    // One that was never installed needs a record too, or the next use would enable it after all.
    if (status === undefined && this.#shouldRun(id)) return this.#writes.setStatus(id, "uninstalled");
    if (status !== "enabled" && status !== "pending") return;
    if (status === "enabled") await this.#notify("deactivate", id, {});
    this.#writes.setStatus(id, "disabled");
    await this.#stopWork(id, "disabled");
  }

  async uninstall(id: string, deleteData: boolean): Promise<void> {
    const { uninstalls, store } = this.#host;
    await this.disable(id);
    if (this.#isInstalled(id)) await this.#notify("uninstall", id, { deleteData });
    await uninstalls.cutOff(this.#tenant.id, id);
    // The status goes first, since it is what stops the writes of handlers on other hosts.
    this.#writes.setStatus(id, "uninstalled");
    this.#writes.editInstall(id, { grants: undefined, pinned: undefined, pause: undefined });
    await this.#stopWork(id, "uninstalled");
    if (!deleteData) return;
    await store.deleteData(this.#tenant.id, id);
    await this.#tell(id, "deleted");
    // Data that stays keeps its version, so that a later install upgrades it.
    this.#writes.editInstall(id, { version: undefined });
  }

  /** Stores what has changed so far. */
  async save(): Promise<void> {
    const started = this.#started.splice(0);
    // One that the tenant has no record of has no paused work to resume.
    const known = started.filter((id) => this.#state.record.plugins.has(id));
    await this.#writes.save();
    for (const id of known) await this.#tell(id, "enabled");
    if (known.length < started.length)
      for (const each of this.#host.extensions) each.tenantLoaded?.(this.#tenant, true);
  }

  async #upgrade(id: string): Promise<void> {
    const release = this.targetOf(id);
    const install = this.#writes.installOf(id);
    if (install.version === undefined || !this.#host.standings.isBehind(release, install)) return;
    await this.#prepare("upgrade", id, { from: install.version, to: release.version });
    this.#noteVersion(id);
  }

  #noteVersion(id: string): void {
    const release = this.targetOf(id);
    if (this.#host.standings.isBehind(release, this.#writes.installOf(id)))
      this.#writes.editInstall(id, { version: release.version });
  }

  /** Fires a role that can block a change, once the pending plugins that it depends on have come as far. */
  async #prepare(role: keyof typeof onFailure, id: string, input: object): Promise<void> {
    const handlers = this.#handlersOf(role, this.targetOf(id));
    if (handlers.length === 0) return;
    if (this.failures.has(id)) throw this.failures.get(id);
    for (const other of handlers.flatMap(({ dependencies }) => dependencies)) {
      if (this.targetOf(other) && this.#state.isPending(other))
        await this.#after(
          id,
          `${id}'s ${role} handler depends on`,
          other,
          role === "activate" ? "enable" : "install",
        );
    }
    await this.save();
    const run = new LifecycleRun(id);
    try {
      await this.#fire(role, this.targetOf(id), run, input);
    } catch (error) {
      const status = onFailure[role];
      if (status) await this.#stopWork(id, status);
      this.#metClosedGate ||= run.metClosedGate;
      throw run.storeFailure ? run.storeFailure.cause : this.#blame(id, error as HookError);
    }
  }

  /** Fires a role that cannot block a change. A release that lacks consent, or whose upgrade fails, is not told. */
  async #notify(role: Role, id: string, input: object): Promise<void> {
    const release = this.#releaseOf(id);
    if (!release || this.#handlersOf(role, release).length === 0 || this.#lacksConsent(release)) return;
    try {
      if (release === this.targetOf(id)) await this.#upgrade(id);
      await this.#fire(role, release, new LifecycleRun(id), input);
    } catch (err) {
      this.#host.logger.error({ plugin: id, tenant: this.#tenant.id, err }, messageOf(err));
    }
  }

  /** Runs a release's own handlers of a role, whether or not it is enabled. */
  async #fire(role: Role, release: Release, run: LifecycleRun, input: object): Promise<void> {
    const { hook } = this.#host.registry.roles.get(role) as HandlerSet;
    const invocation = new Invocation(hook, this.#tenant, undefined, undefined, undefined);
    invocation.tenantView = this.#state;
    invocation.lifecycle = run;
    await this.#host.dispatch(invocation, hook.order(hook.name, this.#handlersOf(role, release)), input);
  }

  /** Has a required plugin running first, in a release that fits. One that is held back may do. */
  async #require(id: string, other: string, fits: (release: Release) => boolean): Promise<void> {
    const suits = (release: Release | undefined): boolean => release !== undefined && fits(release);
    const target = this.targetOf(other);
    const running = this.#state.enabled.get(other) as Release | undefined;
    if (running !== target && suits(running)) return;
    if (!suits(target))
      throw this.#blame(
        id,
        invalidPlugin(id, `requires a release of ${other} that this tenant does not run`),
      );
    await this.#after(id, `${id} requires`, other, "enable");
  }

  /** Waits for another plugin's transition, unless that plugin is itself waiting. If it fails, so does this one. */
  async #after(id: string, relation: string, other: string, change: "install" | "enable"): Promise<void> {
    if (this.#waiting.has(other) && !this.targetOf(id).requires.has(other)) return;
    this.#waiting.add(id);
    const cause = await this.#ownFailureOf(other, this[change](other)).finally(() =>
      this.#waiting.delete(id),
    );
    if (cause)
      throw this.#blame(
        id,
        new HookError("HandlerError", `${relation} ${other}, which failed: ${cause.message}`, {
          plugin: id,
          cause,
        }),
      );
  }

  /** Waits for a plugin's transition, and gives the plugin's own failure. It throws any other. */
  async #ownFailureOf(id: string, transition: Promise<void>): Promise<HookError | undefined> {
    await transition.catch((error: unknown) => {
      if (!this.failures.has(id)) throw error;
    });
    return this.failures.get(id);
  }

  #blame(id: string, error: HookError): HookError {
    this.failures.set(id, error);
    return error;
  }

  /** Stops what a plugin that is not enabled has left in the tenant: its listeners, claims and schedules. */
  async #stopWork(id: string, status: "disabled" | "uninstalled"): Promise<void> {
    const { registry } = this.#host;
    await this.save();
    registry.removeLocal(
      registry.all,
      this.#tenant.id,
      ({ owner }) => owner.type === "plugin" && owner.id === id,
    );
    await this.#tell(id, status);
  }

  async #tell(id: string, change: PluginChange): Promise<void> {
    for (const each of this.#host.extensions) await each.pluginChanged?.(this.#tenant, id, change);
  }

  /** The release that was running when the change began, or else the target. */
  #releaseOf(id: string): Release | undefined {
    return this.#standings.get(id)?.release;
  }

  #handlersOf(role: Role, release: Release | undefined): Registration[] {
    return this.#handlers.get(role)?.filter(({ owner }) => owner === release) ?? [];
  }

  #lacksConsent(release: Release): boolean {
    return this.#host.standings.newGrants(release, this.#writes.installOf(release.id)) !== undefined;
  }

  #shouldRun(id: string): boolean {
    return this.#state.enabled.has(id) || this.#state.absent?.some((each) => each.id === id) === true;
  }

  #isInstalled(id: string): boolean {
    return (this.#writes.statusOf(id) ?? "uninstalled") !== "uninstalled";
  }
}
