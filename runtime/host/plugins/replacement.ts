import type { Remover } from "../../contract/transport.js";
import { satisfies } from "../../contract/catalog/versions.js";
import type { Plugin } from "../api/plugin-types.js";
import type { HostInternals } from "../internals/host-internals.js";
import type { PluginOwner } from "../internals/plugin-owner.js";
import { notRegistered } from "./lifecycle.js";
import { idOf, invalidPlugin } from "./manifest.js";
import type { MissingPlugins } from "./missing-plugins.js";
import { type AddHandler, admit, on, tearDown } from "./registration.js";

/** `host.plugins.replace`. */
export async function replace(host: HostInternals, plugin: Plugin): Promise<void> {
  const old = await swap(host, plugin);
  if (old) await retire(host, old);
}

/** Holds the new version's handlers back until all can take the old ones' places in one step. Gives the old version. */
export async function swap(host: HostInternals, plugin: Plugin): Promise<PluginOwner | undefined> {
  const id = idOf(plugin);
  const checkIsKnown = (): void => {
    if (!host.plugins.has(id) && !host.refused.has(id)) throw notRegistered(id);
  };
  checkIsKnown();
  const held = new Map<Parameters<AddHandler>, Remover | undefined>();
  let old: PluginOwner | undefined;

  const add: AddHandler = (...handler) => {
    if (host.plugins.get(id) === handler[0]) return on(host, ...handler);
    held.set(handler, undefined);
    return () => (held.get(handler)?.(), void held.delete(handler));
  };
  await admit(host, plugin, add, ({ version }) => {
    checkIsKnown();
    for (const {
      id: other,
      plugin: { requires = {} },
    } of dependentsOf(host, id)) {
      const range = requires[id] as string;
      if (!satisfies(version, range))
        throw invalidPlugin(id, `cannot become ${version}, since ${other} requires ${range}`);
    }
    old = host.plugins.get(id);
    const withdrawn = host.registry.withdraw(old);
    try {
      for (const handler of held.keys()) {
        const [owner, name, entry, options] = handler;
        held.set(handler, on(host, owner, name, entry, options, withdrawn.sequenceIn(name)));
      }
    } catch (error) {
      for (const remove of held.values()) remove?.();
      withdrawn.restore();
      throw error;
    }
  });
  return old;
}

/** `host.plugins.unregister`. It also takes a plugin that is refused, or that is missing and known to handle something. */
export async function unregister(host: HostInternals, missing: MissingPlugins, id: string): Promise<void> {
  const check = (): void => {
    const [dependent] = dependentsOf(host, id);
    if (dependent) throw invalidPlugin(id, `cannot be unregistered, since ${dependent.id} requires it`);
    if (host.options.requiredPlugins?.includes(id))
      throw invalidPlugin(id, "is required, so it cannot be unregistered");
  };
  check();
  const wasKnown = await missing.forget(id);
  check();
  const old = host.plugins.get(id);
  if (!host.refused.delete(id) && !old && !wasKnown) throw notRegistered(id);
  host.registry.withdraw(old);
  host.plugins.delete(id);
  host.tenants.invalidate();
  if (old) await retire(host, old);
}

function dependentsOf(host: HostInternals, id: string): PluginOwner[] {
  return [...host.plugins.values()].filter(({ requires }) => requires.includes(id));
}

/** Waits for the dispatches and lifecycle changes that still use a version, and then tears it down. */
export async function retire(host: HostInternals, old: PluginOwner): Promise<void> {
  const usesIt = (): boolean =>
    [...host.waiting].some(({ dispatch }) => dispatch.remaining.some(({ owner }) => owner === old));
  const changes = [...host.tenants.states.values()].flatMap(({ queue }) => queue ?? []);
  await Promise.all(changes);
  // Polled, so that no dispatch pays for something so rare. The first pause lets a detached action begin.
  do await new Promise((resolve) => setTimeout(resolve, 5));
  while (usesIt());
  for (const set of host.registry.all) {
    for (const tenant of set.tenants) host.registry.removeLocal([set], tenant, ({ owner }) => owner === old);
  }
  await tearDown(host, old.plugin);
}
