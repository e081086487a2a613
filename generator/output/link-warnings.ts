import { join } from "node:path";
import type { Config } from "../config/settings.js";
import { diagnose, type Diagnostic } from "../diagnostics/diagnostics.js";
import { closest } from "../diagnostics/suggestion.js";
import { brokenLinks } from "../emit/docs/guide-links.js";
import type { Model } from "../model/model.js";
import { shown } from "../paths.js";

/** Warns of each link in a guide that would lead nowhere once it is published. */
export function linkWarnings(model: Model, { guides, guideFolder }: Config): Diagnostic[] {
  if (!guides || guideFolder === undefined) return [];
  return brokenLinks(model, guides).map(({ from, line, url, missing, known }) =>
    diagnose(
      "broken-link",
      { url, missing, suggestion: closest(url, known) },
      { file: shown(join(guideFolder, from)), line, column: 1 },
    ),
  );
}
