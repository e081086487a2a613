import type { Tenant } from "../contract/transport.js";
import {
  type ExtensionHost,
  type Install,
  installIn,
  type TenantFacts,
  type TenantState,
} from "../host/extension.js";
import type { ReleaseActivity } from "./activity.js";

type Pause = NonNullable<Install["pause"]>;

const pauseMs = { first: 30_000, longest: 3_600_000 };

/**
 * Pauses a plugin that keeps failing in a tenant. The pause is in the tenant's record, so that it holds on every node.
 * Once it is over the plugin is on trial: a success ends the matter, and a failure doubles the pause.
 */
export class Pauses {
  readonly #host: ExtensionHost;
  readonly #after: number;
  /** The pauses that hold on this node, and are not stored yet, by tenant and plugin. */
  readonly #unsaved = new Map<string, Map<string, Pause>>();
  readonly #timers = new Set<ReturnType<typeof setTimeout>>();

  constructor(host: ExtensionHost, after: number) {
    this.#host = host;
    this.#after = after;
  }

  failed(tenant: Tenant, state: TenantState, release: ReleaseActivity): void {
    const { id, version } = release;
    // A run that began before the pause.
    if (!state.enabled.has(id)) return;
    const { pause: earlier } = installIn(state.record, id);
    const count = earlier?.version === version ? earlier.count + 1 : 1;
    if (++release.streak < this.#after && count === 1) return;

    const until = Date.now() + Math.min(pauseMs.first * 2 ** (count - 1), pauseMs.longest);
    const cause = count === 1 ? `${release.streak} failures in a row` : "failing again";
    const reason = `is paused after ${cause}. It is tried again at ${new Date(until).toISOString()}, or when it is enabled.`;
    release.startAfresh();
    release.mayBeOnTrial = true;
    this.#host.logger.error({ plugin: id, tenant: tenant.id }, `${id} ${reason}`);
    this.#pause(tenant, state, id, { version, until, count, reason });
  }

  succeeded(tenant: Tenant, state: TenantState, release: ReleaseActivity): void {
    if (!state.enabled.has(release.id)) return;
    release.mayBeOnTrial = false;
    const { pause } = installIn(state.record, release.id);
    if (!pause) return;
    setPause(state.record, release.id, undefined);
    this.#change(tenant, async (_, writes) => {
      // Another node may have paused it again.
      if (writes.installOf(release.id).pause?.until === pause.until)
        writes.editInstall(release.id, { pause: undefined });
    });
  }

  /** Puts the pauses that are not stored yet into a record that has just been read. */
  addTo(tenant: string, record: TenantFacts): void {
    for (const [id, pause] of this.#unsaved.get(tenant) ?? []) setPause(record, id, pause);
  }

  close(): void {
    for (const timer of this.#timers) clearTimeout(timer);
  }

  #pause(tenant: Tenant, state: TenantState, id: string, pause: Pause): void {
    const unsaved = this.#unsaved.get(tenant.id) ?? new Map<string, Pause>();
    this.#unsaved.set(tenant.id, unsaved.set(id, pause));
    setPause(state.record, id, pause);
    this.#host.tenants.changed(state);
    const forget = (): void => {
      if (unsaved.get(id) === pause) unsaved.delete(id);
      if (unsaved.size === 0) this.#unsaved.delete(tenant.id);
    };
    this.#change(
      tenant,
      async (_, writes) => {
        if (writes.statusOf(id) === "enabled") writes.setInstall(id, { ...writes.installOf(id), pause });
        await writes.save().finally(forget);
      },
      forget,
    );

    const timer = setTimeout(
      () => {
        this.#timers.delete(timer);
        // Its deliveries have been parked, and may be all that there is to try it with.
        this.#change(tenant, async ({ enabled }) => {
          if (enabled.has(id))
            for (const each of this.#host.extensions) await each.pluginChanged?.(tenant, id, "enabled");
        });
      },
      pause.until - Date.now() + 10,
    );
    timer.unref?.();
    this.#timers.add(timer);
  }

  #change(tenant: Tenant, work: Parameters<ExtensionHost["change"]>[1], always?: () => void): void {
    this.#host.keepAlive(this.#host.guard(undefined, () => this.#host.change(tenant, work).finally(always)));
  }
}

function setPause(record: TenantFacts, id: string, pause: Pause | undefined): void {
  record.installs?.set(id, JSON.stringify({ ...installIn(record, id), pause }));
}
