import type { CheckedFile } from "../catalog/file-check.js";
import { type CatalogCache, loadCatalog, type LoadedCatalog } from "../catalog/load.js";
import type { Config } from "../config/settings.js";
import { cacheSlot } from "./cache-folder.js";
import { shown } from "./output-path.js";

/** The files of the catalog that this process read last, so that watch mode need not even read the cache. */
let recent: { readonly spec: string; readonly files: CatalogCache } | undefined;

/** Loads the catalog, parsing only the files that have changed. `remember` keeps the result for later processes. */
export async function loadCached(
  { root, spec }: Config,
  isOn: boolean,
): Promise<LoadedCatalog & { remember(): void }> {
  if (!isOn) return { ...(await loadCatalog(shown(spec))), remember() {} };
  const slot = cacheSlot<[string, CheckedFile][]>(root, "catalog", spec);
  if (recent?.spec !== spec) recent = { spec, files: new Map(slot.read()) };
  const cache = recent.files;
  return { ...(await loadCatalog(shown(spec), { cache })), remember: () => slot.write([...cache]) };
}
