import type { CatalogDefinition, CatalogRecord, HookDefinition } from "../contract/catalog/definition.js";
import { satisfies } from "../contract/catalog/versions.js";
import { invalidPlugin } from "../contract/plugins/refusals.js";
import { catalogRecordKey } from "../contract/symbols.js";
import type { Remover } from "../contract/transport.js";
import { covers, handleRefusal } from "../dispatch/permissions.js";
import type { Plugin } from "../host/api/plugin-types.js";
import type { ExtensionHost, GivenHandler, PluginScope, Release } from "../host/extension.js";
import { defineClient } from "../proxy/client-factory.js";
import { type OwnCatalog, readCatalog } from "./catalog-check.js";

type Host = Pick<ExtensionHost, "catalog" | "plugins" | "registry">;

export const namespaceOf = (name: string): string => name.split(/[.:]/, 1)[0] as string;

export const scopeOf = (release: object | undefined): Scope | undefined =>
  (release as Release | undefined)?.scope as Scope | undefined;

/** What one release has to do with plugins' hooks: those that it declares, and those of the plugins that it requires. */
export class Scope implements PluginScope {
  readonly own: OwnCatalog | undefined;
  readonly catalog: CatalogDefinition;
  readonly clientOver: PluginScope["clientOver"];
  /** Its handlers of those hooks, by name. */
  readonly handlers = new Map<string, readonly GivenHandler[]>();

  readonly #host: Host;
  readonly #plugin: Plugin;
  /** Those of the catalogs that it was built on. */
  readonly #fingerprints: ReadonlyMap<string, string>;
  readonly #onChange: (release: Release) => void;

  /** `undefined` for a plugin that has nothing to do with such hooks. Throws `InvalidPlugin`. */
  static of(
    host: Host,
    plugin: Plugin,
    tenant: string | undefined,
    onChange: (release: Release) => void,
  ): Scope | undefined {
    const isConcerned =
      plugin.provides !== undefined ||
      Object.keys(plugin.requires ?? {}).some((id) => catalogsOf(host, plugin, id).length > 0);
    return isConcerned ? new Scope(host, plugin, tenant, onChange) : undefined;
  }

  private constructor(
    host: Host,
    plugin: Plugin,
    tenant: string | undefined,
    onChange: (release: Release) => void,
  ) {
    this.#host = host;
    this.#plugin = plugin;
    this.#onChange = onChange;
    this.own = plugin.provides === undefined ? undefined : ownCatalogOf(host.catalog, plugin, tenant);
    const record = (plugin as { [catalogRecordKey]?: CatalogRecord })[catalogRecordKey];
    this.#fingerprints = new Map(Object.entries(record?.fingerprints ?? {}));

    const required = Object.keys(plugin.requires ?? {}).flatMap((id) => catalogsOf(host, plugin, id));
    const catalogs = [...required, ...(this.own ? [this.own] : [])];
    const hooks = new Map(catalogs.flatMap((catalog) => [...catalog.hooks]));
    // The host's comparison passes these over. `fits` compares them with the plugin that has them.
    const agreed = [...this.#fingerprints].filter(([name]) => hooks.has(name));
    this.catalog = {
      ...host.catalog,
      hooks: [...host.catalog.hooks, ...hooks.values()],
      ...(host.catalog.fingerprints && {
        fingerprints: { ...host.catalog.fingerprints, ...Object.fromEntries(agreed) },
      }),
    };
    // A guest makes its own client.
    this.clientOver = plugin.remote ? undefined : defineClient(this.catalog.hooks.map(({ name }) => name));
    for (const { name } of required) this.#checkFit(name);
  }

  add(name: string, handler: GivenHandler): Remover | undefined {
    const { id } = this.#plugin;
    const namespace = namespaceOf(name);
    const isOwn = namespace === this.own?.name;
    const catalogs = isOwn ? [this.own as OwnCatalog] : catalogsOf(this.#host, this.#plugin, namespace);
    if (catalogs.length === 0) return undefined;
    const hook = catalogs.map(({ hooks }) => hooks.get(name)).findLast(Boolean);
    if (!hook && !isOptional(handler))
      throw invalidPlugin(id, `handles ${name}, which the catalog of ${namespace} lacks`, name);
    const refusal = hook && (isOwn ? this.#ownRefusal(hook) : foreignRefusal(handler, hook));
    if (refusal) throw invalidPlugin(id, `may not handle ${name}: ${refusal}`, name);

    const set = (handlers: readonly GivenHandler[]): void => {
      this.handlers.set(name, handlers);
      this.#onChange(handler.owner as Release);
    };
    const remove = (): void => set(this.handlers.get(name)?.filter((each) => each !== handler) ?? []);
    const handlers = [...(this.handlers.get(name) ?? []), handler];
    if (hook) this.#host.registry.setOf(hook, handlers);
    set(handlers);
    try {
      if (!isOwn) this.#checkFit(namespace);
    } catch (error) {
      remove();
      throw error;
    }
    return remove;
  }

  fits(required: Release): boolean {
    return this.#misfitWith(required.id, scopeOf(required)?.own) === undefined;
  }

  #ownRefusal({ name, kind }: HookDefinition): string | false {
    return kind === "call" && Boolean(this.handlers.get(name)?.length) && "a call takes one handler";
  }

  /** Throws unless some release of a required plugin has each hook that this one uses, as it knows it. */
  #checkFit(id: string): void {
    const misfits = catalogsOf(this.#host, this.#plugin, id).map((catalog) => this.#misfitWith(id, catalog));
    if (!misfits.every(Boolean)) return;
    const fault = `uses ${misfits[0]}, which has changed in ${id} since the plugin was built`;
    throw invalidPlugin(
      this.#plugin.id,
      `${fault}. Generate it again from the catalog of ${id} that this host has`,
      misfits[0],
    );
  }

  /** The first hook of a required plugin that this one uses, and that a catalog lacks or has in another form. */
  #misfitWith(id: string, catalog: OwnCatalog | undefined): string | undefined {
    const isCalled = (name: string): boolean =>
      this.#plugin.calls?.some((pattern) => covers(pattern, name)) === true;
    const called = [...this.#fingerprints].flatMap(([name, known]) =>
      known.startsWith("call:") && isCalled(name) ? [name] : [],
    );
    return [...called, ...this.handlers.keys()].find((name) => {
      if (namespaceOf(name) !== id) return false;
      const [hook, known] = [catalog?.hooks.get(name), this.#fingerprints.get(name)];
      const handlers = this.handlers.get(name) ?? [];
      if (!hook) return called.includes(name) || handlers.some((each) => !isOptional(each));
      return (
        (known ?? hook.fingerprint) !== hook.fingerprint ||
        handlers.some((each) => foreignRefusal(each, hook))
      );
    });
  }
}

const isOptional = ({ entry, options }: GivenHandler): boolean =>
  (options?.optional ?? (entry as GivenHandler["options"])?.optional) === true;

function foreignRefusal({ owner }: GivenHandler, hook: HookDefinition): string | undefined {
  return hook.kind === "call" ? "only the plugin that declares a call may" : handleRefusal(owner, hook);
}

/** The catalogs of the releases of `id` that a plugin requires. */
function catalogsOf({ plugins }: Host, { requires }: Plugin, id: string): OwnCatalog[] {
  const range = requires && Object.hasOwn(requires, id) ? requires[id] : undefined;
  if (typeof range !== "string") return [];
  const all = plugins.get(id)?.releases ?? [];
  const inRange = all.filter(({ version }) => satisfies(version, range));
  // With none in range the host refuses the plugin, and says so.
  return (inRange.length > 0 ? inRange : all).flatMap((release) => scopeOf(release)?.own ?? []);
}

function ownCatalogOf(
  host: CatalogDefinition,
  { id, provides }: Plugin,
  tenant: string | undefined,
): OwnCatalog {
  const refuse = (fault: string): never => {
    throw invalidPlugin(id, `has a catalog that this host cannot take: ${fault}`);
  };
  const own = readCatalog(provides);
  if (typeof own === "string") return refuse(own);
  // An upload's id ends in its tenant.
  const ownId = tenant === undefined ? id : id.slice(0, id.lastIndexOf("@"));
  if (own.name !== ownId) refuse(`its name is ${own.name}, and must be the plugin's id`);
  const taken = host.hooks.find(({ name }) => namespaceOf(name).toLowerCase() === own.name.toLowerCase());
  if (taken) refuse(`${own.name} is a namespace of the host's catalog, which has ${taken.name}`);
  for (const { name, permissions } of own.hooks.values()) {
    const named = [permissions.invoke, permissions.handle].flatMap((each) => (each === "host" ? [] : each));
    const unknown = named.find((asked) => !host.capabilities.some((each) => each.name === asked));
    if (unknown !== undefined) refuse(`${name} needs ${unknown}, which the host's catalog does not declare`);
  }
  return own;
}
