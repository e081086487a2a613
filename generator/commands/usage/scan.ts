import type { Config } from "../../config/config.js";
import { byPlace, diagnose, type Diagnostic, type Place } from "../../diagnostics/diagnostics.js";
import type { Model } from "../../model/model.js";
import { shown } from "../../paths.js";
import { indexOf } from "./code-index.js";
import { missingGrants, unusedGrants } from "./grant-checks.js";
import { isFiring, referencesIn, type Via } from "./hook-references.js";
import { placeOf } from "./places.js";
import { pluginsIn, serviceCapabilities } from "./plugins.js";
import { programsOf, ProjectFailure } from "./programs.js";

/** One place in the code that fires or handles a hook. */
export interface Use {
  /** Absent: the name is not known until the code runs. */
  readonly hook: string | undefined;
  readonly fires: boolean;
  readonly via: Via;
  readonly plugin: string | undefined;
  readonly place: Place;
}

/** What a project's code does with its hooks. There are no `uses` if it could not be read. */
export interface Scan {
  /** In the order of the files and their lines. */
  readonly uses: readonly Use[] | undefined;
  readonly diagnostics: readonly Diagnostic[];
}

/**
 * Reads a project's TypeScript, and compares each plugin's manifest with its code. With `entry`, it reads only
 * that file and its imports.
 */
export async function scanProject(model: Model, config: Config, entry?: string): Promise<Scan> {
  const uses: Use[] = [];
  const diagnostics: Diagnostic[] = [];
  try {
    for await (const program of programsOf(model, config, entry)) {
      const index = indexOf(program, model);
      const references = referencesIn(index, model);
      const plugins = pluginsIn(index, references);
      const services = serviceCapabilities(index);
      for (const plugin of plugins)
        diagnostics.push(...missingGrants(plugin, model), ...unusedGrants(plugin, model, services));

      const owned = new Set(plugins.flatMap((plugin) => plugin.uses));
      const owners = [{ id: undefined, uses: references.filter((each) => !owned.has(each)) }, ...plugins];
      for (const { id, uses: own } of owners) {
        for (const each of own)
          uses.push({
            hook: each.hook,
            fires: isFiring(each),
            via: each.via,
            plugin: id,
            place: placeOf(each.at),
          });
      }
    }
  } catch (error) {
    if (!(error instanceof ProjectFailure)) throw error;
    return {
      uses: undefined,
      diagnostics: [diagnose("unreadable-project", { reason: error.message }, { file: shown(error.file) })],
    };
  }
  return {
    uses: distinct(uses).sort((a, b) => byPlace(a.place, b.place)),
    diagnostics: distinct(diagnostics).sort(byPlace),
  };
}

/** A file can be part of several programs. */
function distinct<Item>(items: readonly Item[]): Item[] {
  return [...new Map(items.map((item) => [JSON.stringify(item), item])).values()];
}
