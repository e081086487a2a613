import type { HandlerEntry } from "../../contract/plugins/handler-map.js";
import { idOf, invalidPlugin, notRegistered } from "../../contract/plugins/refusals.js";
import type { Plugin } from "../api/plugin-types.js";
import type { Parts } from "../host-parts.js";
import type { PluginEntry, PluginTable, Release } from "../plugin-table.js";
import { admit, type Admitting } from "./admission.js";

/** What changing a host's plugins needs of it. */
export type Registering = Admitting & Parts<"setPlugin">;

/** `host.plugins.register`. It also takes the place of a refused plugin. */
export async function register(host: Registering, plugin: Plugin, tried?: HandlerEntry[]): Promise<void> {
  const id = idOf(plugin);
  const check = (): void => {
    if (host.plugins.get(id)?.release) throw invalidPlugin(id, "is already registered");
  };
  check();
  await admit(host, plugin, {
    tried,
    place(release) {
      // Another with this id may have finished its setup meanwhile.
      check();
      const others =
        host.plugins.get(id)?.releases.filter(({ version }) => version !== release.version) ?? [];
      void host.setPlugin(id, { id, release, releases: [...others, release] });
    },
  });
}

/** `host.plugins.addRelease`. */
export async function addRelease(host: Registering, plugin: Plugin): Promise<void> {
  const id = idOf(plugin);
  const checked = (): PluginEntry => {
    const entry = ownEntry(host.plugins, id);
    if (!entry.releases.some(({ version }) => version === plugin.version)) return entry;
    throw invalidPlugin(id, `already has a release ${plugin.version}`);
  };
  checked();
  await admit(host, plugin, {
    place(release) {
      const entry = checked();
      void host.setPlugin(id, { ...entry, releases: [...entry.releases, release] });
    },
  });
}

/**
 * `host.plugins.replace`. A version that is among the releases already only changes places with the default, which
 * tenants can then still pin or fall back to.
 */
export async function replace(host: Registering, plugin: Plugin): Promise<void> {
  const { plugins } = host;
  const id = idOf(plugin);
  const sameVersionIn = ({ releases }: PluginEntry): Release | undefined =>
    releases.find(({ version }) => version === plugin.version);
  let retired: Promise<void> | undefined;
  const place = (release: Release): void => {
    const entry = ownEntry(plugins, id);
    const replaced = sameVersionIn(entry) ?? entry.release;
    const releases = [...entry.releases.filter((each) => each !== replaced), release];
    for (const other of dependentsOf(plugins, id)) {
      // A release that is not the default can run where the tenant has pinned one that fits.
      const offered = plugins.get(other.id)?.release === other ? [release] : releases;
      if (offered.some((each) => other.requires.get(id)?.(each))) continue;
      const range = `${other.plugin.requires?.[id]}${other.scope?.fits(release) === false ? ", and uses a hook that has changed" : ""}`;
      throw invalidPlugin(id, `cannot become ${release.version}, since ${other.id} requires ${range}`);
    }
    retired = host.setPlugin(id, { id, release, releases });
  };
  const entry = ownEntry(plugins, id);
  const known = sameVersionIn(entry);
  if (known?.plugin === plugin && known !== entry.release) place(known);
  else await admit(host, plugin, { place });
  await retired;
}

/** `host.plugins.unregister`. `forget` opens a missing plugin's gates, and says whether it had any. */
export async function unregister(
  host: Registering,
  id: string,
  forget: () => Promise<boolean>,
): Promise<void> {
  const check = (): void => {
    const [dependent] = dependentsOf(host.plugins, id);
    if (dependent) throw invalidPlugin(id, `cannot be unregistered, since ${dependent.id} requires it`);
    if (host.options.requiredPlugins?.includes(id))
      throw invalidPlugin(id, "is required, so it cannot be unregistered");
  };
  check();
  const wasKnown = await forget();
  check();
  if (!host.plugins.get(id) && !wasKnown) throw notRegistered(id);
  await host.setPlugin(id, undefined);
}

/** The entry of one of the host's own plugins. */
function ownEntry(plugins: PluginTable, id: string): PluginEntry {
  const entry = plugins.get(id);
  if (!entry) throw notRegistered(id);
  if (entry.tenant !== undefined) throw invalidPlugin(id, "is an upload, so upload its new release");
  return entry;
}

function dependentsOf(plugins: PluginTable, id: string): Release[] {
  return plugins.releases.filter(({ requires }) => requires.has(id));
}
