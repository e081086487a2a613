import type { HookDefinition } from "../contract/catalog/definition.js";
import type { EnabledPlugins } from "../dispatch/hook.js";
import type { ExtensionHost, HandlerSet, PluginTool, Release } from "../host/extension.js";
import type { OwnCatalog, OwnHook } from "./catalog-check.js";
import { scopeOf } from "./scope.js";

/** A hook that a running plugin declares. */
export interface Offered {
  readonly hook: OwnHook;
  /** The plugin's id. */
  readonly by: string;
  set?: HandlerSet;
}

/** The plugins' hooks in the tenants that run one set of releases. Such tenants share one. */
export class TenantHooks {
  readonly byName = new Map<string, Offered>();
  readonly catalogs = new Map<string, OwnCatalog>();
  readonly tools: PluginTool[] = [];
  readonly #host: Pick<ExtensionHost, "catalog" | "registry">;
  readonly #running: readonly Release[];
  #all: readonly HookDefinition[] | undefined;

  constructor(host: Pick<ExtensionHost, "catalog" | "registry">, enabled: EnabledPlugins) {
    this.#host = host;
    this.#running = [...enabled.values()] as Release[];
    for (const release of this.#running) {
      const own = scopeOf(release)?.own;
      // The host's own plugins come first, so one of them keeps its name from an upload that was there before.
      if (!own || this.catalogs.has(own.name)) continue;
      this.catalogs.set(own.name, own);
      this.tools.push(...own.tools);
      for (const hook of own.hooks.values()) this.byName.set(hook.name, { hook, by: release.id });
    }
  }

  /** With the host's own. It is always the same list, since search keeps an index for each. */
  get all(): readonly HookDefinition[] {
    return (this.#all ??= [
      ...this.#host.catalog.hooks,
      ...Array.from(this.byName.values(), ({ hook }) => hook),
    ]);
  }

  /** Its handlers: the plugin's own, and those of the plugins that require it. */
  setOf(offered: Offered): HandlerSet {
    const { hook, by } = offered;
    return (offered.set ??= this.#host.registry.setOf(
      hook,
      this.#running
        .filter(({ id, requires }) => id === by || requires.has(by))
        .flatMap((release) => scopeOf(release)?.handlers.get(hook.name) ?? []),
    ));
  }
}
