import { catalogFiles } from "../catalog/files.js";
import { readDocuments } from "../catalog/parse/document.js";
import { loadConfig, type ProjectOptions } from "../config/config.js";
import type { Place } from "../diagnostics/diagnostics.js";
import { isObject, valueAt } from "../model/json.js";
import { shown } from "../paths.js";

const sections = ["hooks", "schemas"] as const;

/** Where a project's catalog declares each hook and each schema. The model itself keeps no positions. */
export async function declaredPlaces(
  options: ProjectOptions,
): Promise<Record<(typeof sections)[number], Map<string, Place>>> {
  const places = { hooks: new Map<string, Place>(), schemas: new Map<string, Place>() };
  const { config } = await loadConfig(options);
  for (const file of config ? await catalogFiles(shown(config.spec)) : []) {
    for (const document of (await readDocuments(file)).documents) {
      for (const section of sections) {
        const declared = valueAt(document.value, [section]);
        for (const name of isObject(declared) ? Object.keys(declared) : [])
          places[section].set(name, document.locate([section, name], "key"));
      }
    }
  }
  return places;
}
