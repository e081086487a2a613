// The data of plugins that were uninstalled without it.
import { HookError } from "../contract/hook-error.js";
import { hostId } from "../dispatch/hook.js";
import type { Standing } from "../host/extension.js";
import type { KeptData } from "./api-types.js";
import { uninstall } from "./plugins.js";
import { type Site, stateOf } from "./site.js";

export async function listKeptData(site: Site): Promise<KeptData[]> {
  const standings = [...site.core.standingsIn(await stateOf(site)).values()];
  const kept = await Promise.all(
    standings.map(async (standing) => {
      const { id, install } = standing;
      return (await hasKeptData(site, standing))
        ? [{ id, ...(install.publisher && { publisher: install.publisher }) }]
        : [];
    }),
  );
  return kept.flat();
}

async function hasKeptData(
  { core, tenant }: Site,
  { id, status, entry, install }: Standing,
): Promise<boolean> {
  if (status !== "uninstalled" || id === hostId) return false;
  // Without its code, the names of its collections are not known. These two are stored until its data is deleted.
  if (!entry && (install.publisher ?? install.version) !== undefined) return true;
  const collections = entry?.releases.flatMap(({ storage = {} }) => Object.keys(storage)) ?? [];
  for (const space of ["settings", "kv", ...collections.map((name) => `storage:${name}`)])
    if ((await core.store.scan({ tenant: tenant.id, plugin: id, space }, { limit: 1 })).length > 0)
      return true;
  return false;
}

/** Unlike an uninstall, it refuses a plugin that someone has installed again since the list was read. */
export async function deleteKeptData(site: Site, id: string): Promise<void> {
  if (!(await listKeptData(site)).some((each) => each.id === id))
    throw new HookError("InvalidParams", `${id} is installed, or has left no data.`);
  await uninstall(site, id, true);
}
