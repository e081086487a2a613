import type { HookError } from "../../contract/hook-error.js";
import { invalidPlugin, notRegistered } from "../../contract/plugins/refusals.js";
import type { Tenant } from "../../contract/transport.js";
import type { Parts } from "../host-parts.js";
import { installsOf, lastRunIn, lastRunKey, readRecord } from "../tenants/installs.js";
import type { TenantSetup } from "../tenants/tenant-cache.js";
import type { Hindered, Standing, TenantFacts, TenantState } from "../tenants/tenant-state.js";
import { TenantWrites } from "../tenants/tenant-writes.js";
import type { TransitionParts, Transitions } from "./transitions.js";

/** A change that a host may ask of a plugin in a tenant. */
export type Change = "install" | "enable" | "disable" | "uninstall";

type LifecycleParts = TransitionParts & Parts<"guard" | "keepAlive" | "options">;

/** How long a plugin that could not be enabled or upgraded waits for another try. */
const retryMs = 30_000;

/** Decides which plugins each tenant gets: on its first use, and when the host asks for a change. */
export class Lifecycle implements TenantSetup {
  readonly #host: LifecycleParts;

  constructor(host: LifecycleParts) {
    this.#host = host;
  }

  async read(tenant: string): Promise<TenantFacts> {
    const { store, extensions, guardedHooks } = this.#host;
    const record = await readRecord(store, tenant);
    for (const each of extensions) await each.tenantRead?.(tenant, record);
    return { ...record, guarded: await guardedHooks.read(tenant, record) };
  }

  isDue(state: TenantState): boolean {
    return state.pending !== undefined || this.#host.extensions.some((each) => each.isDue?.(state));
  }

  async catchUp(state: TenantState, tenant: Tenant): Promise<void> {
    return this.#startPending(await this.#transitions(state, tenant), state);
  }

  async finish(state: TenantState): Promise<void> {
    const { guardedHooks, standings } = this.#host;
    await guardedHooks.recordOwn();
    // Only these can hold a release back.
    if (standings.consent || standings.upgrades) await this.#noteRunning(state);
  }

  loaded(tenant: Tenant): void {
    for (const each of this.#host.extensions) each.tenantLoaded?.(tenant);
  }

  keepAlive(load: Promise<unknown>): void {
    this.#host.keepAlive(this.#host.guard(undefined, () => load));
  }

  /** A change is also a use of its tenant, so the pending plugins are enabled first. */
  async apply(change: Change, tenant: Tenant, id: string, deleteData: boolean): Promise<void> {
    const { options, standings, tenants } = this.#host;
    const isAdding = change === "install" || change === "enable";
    if (!isAdding && options.requiredPlugins?.includes(id))
      throw invalidPlugin(id, `is required, so no tenant may ${change} it`);

    await this.change(tenant, async (state, writes) => {
      const standing = standings.in(state).get(id);
      const target = standing?.target;
      if (!standing || (isAdding && !target)) throw lackError(id, standing);
      if (target && change === "enable") {
        writes.grant(target);
        writes.editInstall(id, { pause: undefined, failure: undefined });
        await writes.save();
      }
      const transitions = await this.#transitions(state, tenant);
      await this.#startPending(transitions, state, isAdding ? id : undefined);
      try {
        await transitions[change](id, deleteData);
        if (target) state.failures?.delete(target);
      } finally {
        await transitions.save();
        await this.#settle(state);
        this.#noteFailures(transitions, state, [id]);
        tenants.align(state);
      }
    });
  }

  /** Edits a tenant's record under its lock. */
  change(tenant: Tenant, work: (state: TenantState, writes: TenantWrites) => Promise<void>): Promise<void> {
    return this.#host.tenants.change(tenant, async (state) => {
      const writes = new TenantWrites(this.#host, state);
      const before = state.enabled;
      const wereEnabled = [...state.record.plugins.keys()].filter((id) => state.hasEnabled(id));
      await work(state, writes);
      await writes.save();
      // One that runs again, or in another release, may have parked work, and may declare other tasks.
      for (const id of wereEnabled.filter(
        (id) => state.enabled.has(id) && state.enabled.get(id) !== before.get(id),
      ))
        for (const each of this.#host.extensions) await each.pluginChanged?.(tenant, id, "enabled");
    });
  }

  async #transitions(state: TenantState, tenant: Tenant): Promise<Transitions> {
    const { Transitions } = await import("./transitions.js");
    // The host's plugins may have changed since the tenant was read.
    this.#host.tenants.align(state);
    return new Transitions(this.#host, state, tenant);
  }

  async #startPending(transitions: Transitions, state: TenantState, last?: string): Promise<void> {
    // What may be slow goes late, so that fewer wait for it: an upgrade handler, and more so one that has failed.
    const lateness = ({ id, obstacle }: Hindered): number =>
      id === last
        ? 3
        : !state.hasEnabled(id)
          ? 0
          : obstacle.cause
            ? 2
            : Number(transitions.handles("upgrade", id));
    const ids = (state.pending ?? []).toSorted((a, b) => lateness(a) - lateness(b)).map(({ id }) => id);
    await transitions.enableAll(ids);
    for (const [plugin, err] of transitions.failures) {
      const verb = state.hasEnabled(plugin) ? "started" : "enabled";
      this.#host.logger.error({ plugin, tenant: state.id, err }, `${plugin} could not be ${verb}.`);
    }
    await this.#settle(state);
    // Only now, so that after a failure of the store the very next dispatch tries again.
    if (!this.#noteFailures(transitions, state, transitions.failures.keys())) return;
    state.retryAt = Date.now() + retryMs;
    this.#host.tenants.align(state);
  }

  /** Keeps the failures of some plugins, and says whether there were any. */
  #noteFailures(transitions: Transitions, state: TenantState, ids: Iterable<string>): boolean {
    const failed = [...ids].filter((id) => transitions.failures.has(id));
    for (const id of failed)
      (state.failures ??= new WeakMap()).set(
        transitions.targetOf(id),
        transitions.failures.get(id) as HookError,
      );
    return failed.length > 0;
  }

  async #settle(state: TenantState): Promise<void> {
    for (const each of this.#host.extensions) await each.catchUp?.(state);
  }

  /** Stores which releases run, for the day that a newer one is held back. The next load makes up for a failure. */
  async #noteRunning({ id: tenant, enabled, record }: TenantState): Promise<void> {
    const changed = [...enabled.values()].filter(({ id, version }) => lastRunIn(record, id) !== version);
    await Promise.all(
      changed.map(async ({ id, version }) => {
        const [key, json] = [lastRunKey(id), JSON.stringify(version)];
        await this.#host.store.set(installsOf(tenant), key, json);
        record.installs?.set(key, json);
      }),
    ).catch((err: unknown) =>
      this.#host.logger.error({ tenant, err }, "Could not record which releases run."),
    );
  }
}

/** Why a plugin that this host has no release of, for this tenant, cannot be enabled. */
function lackError(id: string, standing: Standing | undefined): HookError {
  const { entry, install } = standing ?? {};
  if (entry?.release) return invalidPlugin(id, `is pinned to ${install?.pinned}, which this host lacks`);
  return entry?.refusal?.error ?? notRegistered(id);
}
