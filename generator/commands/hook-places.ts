import { catalogFiles } from "../catalog/files.js";
import { readDocuments } from "../catalog/parse/document.js";
import { loadConfig, type ProjectOptions } from "../config/config.js";
import type { Place } from "../diagnostics/diagnostics.js";
import { isObject, valueAt } from "../model/json.js";
import { shown } from "../paths.js";

/** Where a project's catalog declares each hook. The model itself keeps no positions. */
export async function hookPlaces(options: ProjectOptions): Promise<Map<string, Place>> {
  const places = new Map<string, Place>();
  const { config } = await loadConfig(options);
  for (const file of config ? await catalogFiles(shown(config.spec)) : []) {
    for (const document of (await readDocuments(file)).documents) {
      const hooks = valueAt(document.value, ["hooks"]);
      for (const name of isObject(hooks) ? Object.keys(hooks) : [])
        places.set(name, document.locate(["hooks", name], "key"));
    }
  }
  return places;
}
