import { loadCatalog } from "../catalog/load.js";
import { loadConfig, type ProjectOptions } from "../config/config.js";
import { type Diagnostic, hasErrors } from "../diagnostics/diagnostics.js";
import type { Model } from "../model/model.js";
import { linkWarnings } from "../output/link-warnings.js";
import { toolListWarnings } from "../output/tool-list-size.js";
import { shown } from "../paths.js";

/** Which catalog to check. */
export type LintOptions = Omit<ProjectOptions, "out">;

/** What a check found. */
export interface LintResult {
  /** No diagnostic is an error. */
  readonly ok: boolean;
  readonly diagnostics: readonly Diagnostic[];
  /** The resolved catalog, if it has no errors. */
  readonly model: Model | undefined;
}

/** Checks the project's configuration and catalog, and writes nothing. */
export async function lint(options: LintOptions = {}): Promise<LintResult> {
  const { config, diagnostics } = await loadConfig(options);
  if (!config) return { ok: false, diagnostics, model: undefined };
  const catalog = await loadCatalog(shown(config.spec));
  const warnings = catalog.model
    ? [...toolListWarnings(catalog.model, config), ...linkWarnings(catalog.model, config)]
    : [];
  const all = [...diagnostics, ...catalog.diagnostics, ...warnings];
  return { ok: !hasErrors(all), diagnostics: all, model: catalog.model };
}
