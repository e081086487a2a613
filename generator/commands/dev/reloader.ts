import { HookError } from "../../../runtime/runtime.js";
import type { GuestManifest } from "../../../runtime/sandbox.js";
import { writePackedFile } from "../../../runtime/sandbox/packed-file.js";
import { catalogFiles } from "../../catalog/files.js";
import { diagnose, type Diagnostic } from "../../diagnostics/diagnostics.js";
import type { Model } from "../../model/model.js";
import { shown } from "../../paths.js";
import { type Bundle, bundle } from "../pack/bundle.js";
import { refusalsOf } from "../pack/check.js";
import { hostCatalog } from "../pack/host-catalog.js";
import { manifestOf } from "../pack/pack.js";
import type { DevHost } from "./dev-host.js";

/** Which plugin to build, and who is told what came of it. */
export interface ReloadOptions {
  /** The absolute path of the module whose default export is the plugin. */
  readonly entry: string;
  /** The absolute path of the catalog. */
  readonly spec: string;
  readonly onLoaded: (manifest: GuestManifest) => void;
  /** An edit is not running. `last` is what still does. */
  readonly onRefused: (diagnostics: readonly Diagnostic[], last: GuestManifest | undefined) => void;
}

/** Gives the function that builds the plugin and runs it. That resolves to the files that it read, if it got as far. */
export function reloader(
  local: DevHost,
  first: Model,
  options: ReloadOptions,
): () => Promise<string[] | undefined> {
  const { entry, spec } = options;
  const isOwnCatalog = first.extends !== undefined;
  let model = first;
  let last: GuestManifest | undefined;
  /** The last bundle or faults, so that a save that changes neither is passed over. */
  let seen: string | undefined;

  /** The code of a plugin's own catalog goes into its bundle, so it is generated first. Gives the errors. */
  async function regenerate(): Promise<Diagnostic[]> {
    const { diagnostics } = await (await import("../generate.js")).generate({ spec });
    const errors = diagnostics.filter(({ severity }) => severity === "error");
    if (errors.length === 0) model = (await hostCatalog({ spec })).model ?? model;
    return errors;
  }

  async function load(bundled: Bundle): Promise<void> {
    const { source, sourceMap } = bundled;
    const { manifest, diagnostics } = await manifestOf(bundled, shown(entry));
    if (!manifest) return options.onRefused(diagnostics, last);
    try {
      await local.load(
        new TextEncoder().encode(writePackedFile({ manifest, source, sourceMap })),
        manifest,
        model,
      );
    } catch (error) {
      if (!(error instanceof HookError)) throw error;
      const refusals = await refusalsOf(manifest, model, entry);
      const other = diagnose("unloadable-plugin", { reason: error.message }, { file: shown(entry) });
      return options.onRefused(refusals.length > 0 ? refusals : [other], last);
    }
    options.onLoaded((last = manifest));
  }

  return async () => {
    const errors = isOwnCatalog ? await regenerate() : [];
    const { bundled, diagnostics } =
      errors.length > 0 ? { bundled: undefined, diagnostics: errors } : await bundle(entry, process.cwd());
    const outcome = JSON.stringify(bundled ? [bundled.source, bundled.sourceMap] : diagnostics);
    if (outcome !== seen) {
      seen = outcome;
      if (bundled) await load(bundled);
      else options.onRefused(diagnostics, last);
    }
    // The catalog's folder counts too, for a file that is added to it.
    return bundled && [...bundled.files, ...(isOwnCatalog ? [spec, ...(await catalogFiles(spec))] : [])];
  };
}
