import type { Scope, TenantRecord } from "../../contract/storage/store.js";
import { hostId } from "../../dispatch/hook.js";
import type { HandlerSet } from "../handlers/handler-set.js";
import type { HostInternals } from "../internals/host-internals.js";
import type { TenantState } from "../tenants/tenant-state.js";

/** A list of hook names by plugin id. No tenant's id is empty, so no handler can reach it. */
const scope: Scope = { tenant: "", plugin: hostId, space: "handled-hooks" };

/** Where one tenant has such lists for its uploads, so that the host's own stay few. */
export const uploadsScope = (tenant: string): Scope => ({ ...scope, tenant });

/** Whether a plugin's absence from a hook has to be noticed. */
export const matters = ({ hook }: HandlerSet): boolean =>
  hook.rule.needsEveryPlugin || hook.kind === "provider";

/**
 * The plugins that a tenant has enabled and this host lacks. Their code cannot say which gates they guard, so each
 * host records that in the store for the plugins that it has.
 */
export class MissingPlugins {
  readonly #host: HostInternals;
  readonly #logged = new Set<string>();
  #isRecorded = true;

  constructor(host: HostInternals) {
    this.#host = host;
    host.registry.watchers.push((set) => {
      if (matters(set)) this.#isRecorded = false;
    });
  }

  /** Finds those of one tenant, and logs each the first time that any tenant misses it. */
  async find(tenant: string, { plugins }: TenantRecord): Promise<TenantState["missing"]> {
    let missing: Map<string, readonly string[]> | undefined;
    const lacking = [...plugins].flatMap(([id, status]) =>
      status === "enabled" && !this.#host.plugins.has(id) ? [id] : [],
    );
    // A refused plugin should be running in a new tenant too.
    for (const plugin of new Set([...lacking, ...this.#host.refused.keys()])) {
      const { store } = this.#host;
      const json = (await store.get(scope, plugin)) ?? (await store.get(uploadsScope(tenant), plugin));
      (missing ??= new Map()).set(plugin, namesIn(json));
      if (this.#logged.has(plugin) || this.#host.refused.has(plugin)) continue;
      this.#logged.add(plugin);
      const message = `${plugin} is enabled, but this host lacks its code. Register it, or disable it in each tenant.`;
      this.#host.logger.error({ plugin, tenant }, message);
    }
    return missing;
  }

  /** Records what this host's plugins handle. It only adds, since another host may run another version. */
  async record(): Promise<void> {
    if (this.#isRecorded) return;
    this.#isRecorded = true;
    const handled = this.#handled();
    if (handled.size === 0) return;
    try {
      const recorded = new Map((await this.#host.store.scan(scope, {})).map(({ key, json }) => [key, json]));
      for (const [plugin, hooks] of handled) {
        const before = namesIn(recorded.get(plugin));
        const after = [...new Set([...before, ...hooks])];
        if (after.length > before.length) await this.#host.store.set(scope, plugin, JSON.stringify(after));
      }
    } catch (err) {
      this.#isRecorded = false;
      this.#host.logger.error(
        { err },
        "Could not record which gates the plugins handle. It will be tried again.",
      );
    }
  }

  /** Has every host stop waiting for a plugin that it lacks. Resolves to whether any was. */
  async forget(plugin: string): Promise<boolean> {
    this.#logged.add(plugin);
    return this.#host.store.delete(scope, plugin);
  }

  #handled(): Map<string, string[]> {
    const handled = new Map<string, string[]>();
    for (const { hook, shared } of this.#host.registry.all.filter(matters)) {
      for (const { owner, errorPolicy } of shared) {
        if (owner.type === "plugin" && owner.tenant === undefined && errorPolicy === "abort")
          handled.set(owner.id, [...(handled.get(owner.id) ?? []), hook.name]);
      }
    }
    return handled;
  }
}

export const namesIn = (json = "[]"): string[] => JSON.parse(json) as string[];
