import type { CheckedFile } from "../../catalog/check/file-check.js";
import { loadCatalog, type LoadedCatalog } from "../../catalog/load.js";
import type { Config } from "../../config/settings.js";
import { shown } from "../../paths.js";
import type { Session } from "../session.js";
import { cacheSlot } from "./cache-folder.js";

/** Loads the catalog, parsing only the files that have changed. `remember` keeps the result for later processes. */
export async function loadCached(
  { root, spec }: Config,
  session: Session,
  isOn: boolean,
): Promise<LoadedCatalog & { remember(): void }> {
  if (!isOn) return { ...(await loadCatalog(shown(spec))), remember() {} };
  const slot = cacheSlot<[string, CheckedFile][]>(root, "catalog", spec);
  // Later runs of a session leave the slot behind, which costs the next process only the files that they parsed.
  const isFirst = session.catalog === undefined;
  const cache = (session.catalog ??= new Map(slot.read()));
  return {
    ...(await loadCatalog(shown(spec), { cache })),
    remember() {
      if (isFirst) slot.write([...cache]);
    },
  };
}
