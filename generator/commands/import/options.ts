import type { Diagnostic } from "../../diagnostics/diagnostics.js";
import type { Model } from "../../model/model.js";

/** What to import, and where to. */
export interface ImportOptions {
  /** The YAML or JSON file to read. `importSchemas` also takes a JavaScript or TypeScript module. */
  readonly file: string;
  /** The folder for the catalog. It must not hold a YAML or JSON file yet. */
  readonly out: string;
  /** The folder that `file` and `out` are relative to. */
  readonly cwd?: string | undefined;
  /** Imports only what has one of these tags or names. `*` stands for any text, and case does not count. */
  readonly include?: readonly string[] | undefined;
  /** Leaves out what has one of these tags or names, even if `include` matches it. */
  readonly exclude?: readonly string[] | undefined;
}

/** The options of `importTypes`. `file` is a TypeScript file. */
export interface ImportTypesOptions extends ImportOptions {
  /** The interface whose members are the hooks. Absent: the file's exported types become named schemas. */
  readonly type?: string | undefined;
}

/** What an import did. Unless it is `ok`, nothing was written. */
export interface ImportResult {
  readonly ok: boolean;
  /** Why it failed, or else whatever it dropped, changed or renamed. Permissions and meaning come first. */
  readonly diagnostics: readonly Diagnostic[];
  /** The paths of the files that it wrote. */
  readonly files: readonly string[];
  /** The new catalog, resolved. */
  readonly model: Model | undefined;
}
