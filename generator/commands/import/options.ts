import type { Diagnostic } from "../../diagnostics/diagnostics.js";
import type { Model } from "../../model/model.js";

/** What to import, and where to. */
export interface ImportOptions {
  /** The YAML or JSON file to read. */
  readonly file: string;
  /** The folder for the catalog. It must not hold a YAML or JSON file yet. */
  readonly out: string;
  /** The folder that `file` and `out` are relative to. */
  readonly cwd?: string | undefined;
}

/** What an import did. Unless it is `ok`, nothing was written. */
export interface ImportResult {
  readonly ok: boolean;
  /** Why it failed, or else whatever it dropped, changed or renamed. */
  readonly diagnostics: readonly Diagnostic[];
  /** The paths of the files that it wrote. */
  readonly files: readonly string[];
  /** The new catalog, resolved. */
  readonly model: Model | undefined;
}
