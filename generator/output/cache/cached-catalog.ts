import type { CheckedFile } from "../../catalog/check/file-check.js";
import { loadCatalog, type LoadedCatalog } from "../../catalog/load.js";
import type { Config } from "../../config/settings.js";
import { shown } from "../../paths.js";
import type { Session } from "../session.js";
import { cacheSlot } from "./cache-folder.js";

/** Loads the catalog, parsing only the files that have changed. `remember` keeps the result for later processes. */
export async function loadCached(
  { root, spec, out }: Config,
  session: Session,
  isOn: boolean,
): Promise<LoadedCatalog & { remember(): void }> {
  if (!isOn) return { ...(await loadCatalog(shown(spec), { base: out })), remember() {} };
  const slot = cacheSlot<{ files: [string, CheckedFile][]; examples: string[] }>(root, "catalog", spec);
  // Later runs of a session leave the slot behind, which costs the next process only the files that they parsed.
  const isFirst = session.catalog === undefined;
  const saved = isFirst ? slot.read() : undefined;
  const cache = (session.catalog ??= { files: new Map(saved?.files), examples: new Set(saved?.examples) });
  return {
    ...(await loadCatalog(shown(spec), { cache, base: out })),
    remember() {
      if (isFirst) slot.write({ files: [...cache.files], examples: [...cache.examples] });
    },
  };
}
