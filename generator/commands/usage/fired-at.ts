import type { Config } from "../../config/config.js";
import type { Diagnostic } from "../../diagnostics/diagnostics.js";
import type { Model } from "../../model/model.js";
import { pathFrom } from "../../paths.js";
import { scanProject } from "./scan.js";

/** Where the project's code fires each hook, as `file:line` from the project's folder. Any diagnostic is an error. */
export async function firedAt(
  model: Model,
  config: Config,
): Promise<{ firedAt: Map<string, string[]>; diagnostics: readonly Diagnostic[] }> {
  const { uses, diagnostics } = await scanProject(model, config);
  const found = new Map<string, string[]>();
  for (const { hook, fires, place } of uses ?? []) {
    if (hook === undefined || !fires) continue;
    found.set(hook, [
      ...new Set([...(found.get(hook) ?? []), `${pathFrom(config.root, place.file)}:${place.line}`]),
    ]);
  }
  return { firedAt: found, diagnostics: uses ? [] : diagnostics };
}
