import { statSync } from "node:fs";
import type { Options } from "prettier";
import { catalogFiles } from "../catalog/files.js";
import type { Config } from "../config/settings.js";
import { diagnose, type Diagnostic, hasErrors } from "../diagnostics/diagnostics.js";
import type { EmitOptions } from "../emit/emitter.js";
import type { Model } from "../model/model.js";
import { cacheSlot } from "./cache/cache-folder.js";
import { fingerprintOf, isIntact, type LastRun } from "./cache/last-run.js";
import type { RenderContext } from "./changed-files.js";
import { resolveSettings, SettingsError } from "./format/prettier-settings.js";
import type { WantedFile } from "./write/changes.js";

/** The output as it should be, not yet written. */
export interface Build {
  readonly files: readonly WantedFile[];
  readonly hooks: number;
  readonly diagnostics: readonly Diagnostic[];
  /** Tells the cache that these files are now on disk. */
  remember(): void;
}

interface Request extends Omit<RenderContext, "records" | "settingsFor"> {
  readonly cache: boolean;
  /** Finds where the project's code fires each hook, if the docs are to say so. */
  readonly firedAt:
    | ((model: Model) => Promise<Pick<Build, "diagnostics"> & Required<Pick<EmitOptions, "firedAt">>>)
    | undefined;
  /** Compares the catalog with the earlier ones that the configuration lists, if it lists any. */
  readonly compatibility:
    | ((model: Model) => Promise<Pick<Build, "diagnostics"> & Required<Pick<EmitOptions, "compatible">>>)
    | undefined;
}

/** On a smaller catalog, starting a thread costs more than it saves. */
const bytesForTwoThreads = 20_000;

/** Works out the output with as little effort as the cache allows. It writes nothing. */
export async function buildOutput(config: Config, request: Request): Promise<Build> {
  try {
    return await build(config, request);
  } catch (error) {
    if (!(error instanceof SettingsError)) throw error;
    return failure([diagnose("prettier-settings", { reason: error.message })]);
  }
}

async function build(config: Config, request: Request): Promise<Build> {
  const { session, folder, by, cache, custom, firedAt } = request;
  const settingsFor = (paths: readonly string[]): Promise<Options[]> =>
    resolveSettings(folder.root, paths, [...paths, ...folder.manifest.keys()]);
  const slot = cache ? cacheSlot<LastRun>(config.root, "output", config.out) : undefined;
  const last = slot?.read();
  const isSelfContained = cache && custom.length === 0 && !firedAt;
  const fingerprint = isSelfContained ? await fingerprintOf(config) : undefined;

  if (fingerprint !== undefined && last?.fingerprint === fingerprint) {
    const settings = await settingsFor(last.files.map(({ path }) => path));
    const isCurrent = last.files.every((record, index) =>
      isIntact(record, settings[index] ?? {}, folder, by),
    );
    if (isCurrent) return { ...last, remember() {} };
  }

  if (config.outputs.includes("code") && (await sizeOf(config.spec)) >= bytesForTwoThreads)
    session.thread.start();
  // Only now are the reader and the emitters worth loading.
  const [{ loadCached }, { renderChanged }, { toolListWarnings, toolSizes }, { linkWarnings }] =
    await Promise.all([
      import("./cache/cached-catalog.js"),
      import("./changed-files.js"),
      import("./tool-list-size.js"),
      import("./link-warnings.js"),
    ]);
  const catalog = await loadCached(config, session, cache);
  const { model, diagnostics } = catalog;
  if (!model || hasErrors(diagnostics)) return failure(diagnostics);
  // A file that was saved while it was being read may not be what the fingerprint saw. It sees no extended catalog.
  const wasStill =
    fingerprint !== undefined && !model.extends && fingerprint === (await fingerprintOf(config));

  const { importExtension, language, module, runtime, mcpOutputSchemas, templates, outputs, guides } = config;
  const usage = await firedAt?.(model);
  if (usage && hasErrors(usage.diagnostics)) return failure([...diagnostics, ...usage.diagnostics]);
  const earlier = await request.compatibility?.(model);
  if (earlier && hasErrors(earlier.diagnostics)) return failure([...diagnostics, ...earlier.diagnostics]);
  const options = {
    importExtension,
    language,
    module,
    runtime,
    mcpOutputSchemas,
    templates,
    outputs,
    ...(guides && { guides }),
    ...(usage && { firedAt: usage.firedAt }),
    ...(earlier && { compatible: earlier.compatible }),
  };
  const isPackage = folder.at("package.json").type === "file" && !folder.manifest.has("package.json");
  const input = { model, outputs, options, isPackage };
  const made = await renderChanged(input, {
    ...request,
    settingsFor,
    records: cache ? (last?.files ?? []) : undefined,
  });
  const hooks = model.hooks.length;
  const sizes = toolSizes(model, config, last?.toolSizes);
  const warnings = [
    ...diagnostics,
    ...toolListWarnings(model, config, sizes),
    ...linkWarnings(model, config),
  ];
  return {
    files: made.files,
    hooks,
    diagnostics: [...warnings, ...made.diagnostics],
    remember() {
      catalog.remember();
      const files = made.files.map(({ path, inputs, settings, digest, pieces }) => ({
        path,
        inputs,
        settings,
        digest,
        pieces,
      }));
      slot?.write({
        fingerprint: wasStill ? fingerprint : undefined,
        hooks,
        diagnostics: warnings,
        files,
        toolSizes: sizes,
      });
    },
  };
}

/** 0 if the catalog cannot be read, which the reader reports. */
async function sizeOf(spec: string): Promise<number> {
  try {
    return (await catalogFiles(spec)).reduce((sum, file) => sum + statSync(file).size, 0);
  } catch {
    return 0;
  }
}

function failure(diagnostics: readonly Diagnostic[]): Build {
  return { files: [], hooks: 0, diagnostics, remember() {} };
}
