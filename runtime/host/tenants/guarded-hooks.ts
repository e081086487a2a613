import type { Logger } from "../../contract/log.js";
import type { Scope, Store, TenantRecord } from "../../contract/storage/store.js";
import { hostId, type Owner } from "../../dispatch/hook.js";
import type { HandlerSet } from "../handlers/handler-set.js";
import type { Registry } from "../handlers/registry.js";
import type { PluginTable } from "../plugin-table.js";
import { installIn } from "./installs.js";
import { targetOf } from "./standings.js";
import type { TenantFacts } from "./tenant-state.js";

interface Parts {
  readonly logger: Logger;
  readonly plugins: PluginTable;
  readonly registry: Registry;
  readonly store: Store;
}

/**
 * A list of hook names by plugin id. Each tenant has those of its uploads, so that the host's own stay few. Those are
 * under the empty id, which no tenant has, so no handler can reach them.
 */
const scopeOf = (tenant = ""): Scope => ({ tenant, plugin: hostId, space: "handled-hooks" });

const namesIn = (json = "[]"): string[] => JSON.parse(json) as string[];

/** Whether a plugin's absence from a hook has to be noticed. */
const matters = ({ hook }: HandlerSet): boolean => hook.rule.needsEveryPlugin || hook.kind === "provider";

/**
 * Which gates and providers each plugin has a say in. A plugin whose code a host lacks cannot tell it, so each host
 * records that in the store for the plugins that it has.
 */
export class GuardedHooks {
  readonly #host: Parts;
  readonly #logged = new Set<string>();
  #isRecorded = true;

  constructor(host: Parts) {
    this.#host = host;
    host.registry.watchers.push((set, { tenant }) => {
      if (matters(set) && tenant === undefined) this.#isRecorded = false;
    });
  }

  /** Those of the plugins that a tenant needs and this host lacks. It logs each the first time that any tenant does. */
  async read(tenant: string, record: TenantRecord): Promise<TenantFacts["guarded"]> {
    const { plugins, store, logger } = this.#host;
    const lacking = [...record.plugins].flatMap(([id, status]) =>
      status === "enabled" && !targetOf(plugins.get(id), installIn(record, id)) ? [id] : [],
    );
    // A refused plugin should be running in a new tenant too.
    const refused = plugins.ownedBy().flatMap(({ id, refusal }) => (refusal ? [id] : []));
    let guarded: Map<string, readonly string[]> | undefined;
    for (const plugin of new Set([...lacking, ...refused])) {
      const json = (await store.get(scopeOf(), plugin)) ?? (await store.get(scopeOf(tenant), plugin));
      (guarded ??= new Map()).set(plugin, namesIn(json));
      if (this.#logged.has(plugin) || plugins.get(plugin)?.refusal) continue;
      this.#logged.add(plugin);
      const message = plugins.get(plugin)
        ? `${plugin} is pinned to a release that this host lacks. Add it, or unpin it in each tenant.`
        : `${plugin} is enabled, but this host lacks its code. Register it, or disable it in each tenant.`;
      logger.error({ plugin, tenant }, message);
    }
    return guarded;
  }

  /** Records what the host's own plugins handle, unless it has. A failure is logged, and the next call tries again. */
  async recordOwn(): Promise<void> {
    if (this.#isRecorded) return;
    this.#isRecorded = true;
    await this.record(undefined).catch((err: unknown) => {
      this.#isRecorded = false;
      this.#host.logger.error(
        { err },
        "Could not record which gates the plugins handle. It will be tried again.",
      );
    });
  }

  /** Records what a tenant's uploads handle, or the host's own. It only adds, since another host may differ. */
  async record(tenant: string | undefined): Promise<void> {
    const { store } = this.#host;
    const handled = this.#handled((owner) => owner.type === "plugin" && owner.tenant === tenant);
    if (handled.size === 0) return;
    const recorded = new Map((await store.scan(scopeOf(tenant), {})).map(({ key, json }) => [key, json]));
    for (const [plugin, hooks] of handled) {
      const before = namesIn(recorded.get(plugin));
      const after = [...new Set([...before, ...hooks])];
      if (after.length > before.length) await store.set(scopeOf(tenant), plugin, JSON.stringify(after));
    }
  }

  /** Has every host stop waiting for a plugin that it lacks. Resolves to whether any was. */
  async forget(plugin: string, tenant?: string): Promise<boolean> {
    if (tenant === undefined) this.#logged.add(plugin);
    return this.#host.store.delete(scopeOf(tenant), plugin);
  }

  #handled(isWanted: (owner: Owner) => boolean): Map<string, string[]> {
    const handled = new Map<string, string[]>();
    for (const { hook, shared } of this.#host.registry.all.filter(matters)) {
      for (const { owner, errorPolicy } of shared) {
        if (isWanted(owner) && errorPolicy === "abort")
          handled.set(owner.id, [...(handled.get(owner.id) ?? []), hook.name]);
      }
    }
    return handled;
  }
}
