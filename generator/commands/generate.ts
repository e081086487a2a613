import { statSync } from "node:fs";
import { join, relative } from "node:path";
import { isCatalogFile } from "../catalog/files.js";
import { type Config, loadConfig, type ProjectOptions } from "../config/config.js";
import { loadEmitters } from "../config/emitter-modules.js";
import { diagnose, type Diagnostic, hasErrors } from "../diagnostics/diagnostics.js";
import type { Emitter } from "../emit/emitter.js";
import { type OutputName, outputNames } from "../emit/output-names.js";
import type { Model } from "../model/model.js";
import { buildOutput } from "../output/build.js";
import { inSession, type Session } from "../output/session.js";
import { type Changes, findChanges } from "../output/write/changes.js";
import { openOutputFolder } from "../output/write/output-folder.js";
import { applyChanges } from "../output/write/transaction.js";
import { isWithin, manifestName, shown } from "../paths.js";

/** What to generate, and how. Whatever is not given comes from hookspec.config.yaml. */
export interface GenerateOptions extends ProjectOptions {
  /** Writes nothing, and reports as errors the files that a real run would change. */
  readonly check?: boolean | undefined;
  /** `false` makes every file anew, and neither reads nor writes the cache. */
  readonly cache?: boolean | undefined;
  /** The built-in outputs to write. */
  readonly outputs?: readonly OutputName[] | undefined;
  /** Your own outputs, written beside the built-in ones. Each replaces the configuration's emitter of that name. */
  readonly emitters?: readonly Emitter[] | undefined;
  /** Called after each file that had to be made. */
  readonly onProgress?: ((done: number, total: number) => void) | undefined;
}

/** What a run did or, under `check`, would do. Paths are sorted, and relative to the output folder. */
export interface GenerateResult {
  /** No diagnostic is an error. If it is false, nothing on disk has changed. */
  readonly ok: boolean;
  readonly diagnostics: readonly Diagnostic[];
  /** The number of hooks in the catalog; 0 if it could not be read. */
  readonly hooks: number;
  readonly created: readonly string[];
  readonly updated: readonly string[];
  readonly removed: readonly string[];
  readonly unchanged: readonly string[];
}

/** Brings the output folder up to date with the catalog. A fault in the project is a diagnostic, never a rejection. */
export function generate(options: GenerateOptions = {}): Promise<GenerateResult> {
  return inSession((session) => generateIn(session, options));
}

/** One of several runs, which is the faster for those before it. */
export async function generateIn(session: Session, options: GenerateOptions): Promise<GenerateResult> {
  const stray = options.outputs?.find((name) => !outputNames.includes(name));
  if (stray !== undefined)
    throw new TypeError(`Unknown output "${String(stray)}". Choose from ${outputNames.join(", ")}.`);
  try {
    const { config, diagnostics } = await loadConfig(options);
    if (!config) return failure(diagnostics);
    const chosen = options.outputs ?? config.outputs;
    // schemas.ts imports the types and the validators.
    const outputs = chosen.includes("schemas") ? [...new Set(["code" as const, ...chosen])] : chosen;
    return await run(session, { ...config, outputs }, options, diagnostics);
  } catch (error) {
    if (!(error instanceof Error && "syscall" in error)) throw error;
    return failure([diagnose("file-system", { reason: error.message })]);
  }
}

async function run(
  session: Session,
  config: Config,
  options: GenerateOptions,
  diagnostics: Diagnostic[],
): Promise<GenerateResult> {
  if (feedsCatalog(config)) {
    return failure([...diagnostics, diagnose("output-in-catalog", {}, { file: shown(config.out) })]);
  }
  const { check = false, cache = true, emitters = [], onProgress } = options;
  const configured = await loadEmitters(config.emitters);
  if (hasErrors(configured.diagnostics)) return failure([...diagnostics, ...configured.diagnostics]);
  const isReplaced = ({ name }: Emitter): boolean => emitters.some((given) => given.name === name);
  const by = check ? "text" : "bytes";
  const folder = openOutputFolder(config.out);
  const firedAt = config.firedAt
    ? async (model: Model) => (await import("./usage/fired-at.js")).firedAt(model, config)
    : undefined;
  const compatibility = config.compatibleWith?.length
    ? async (model: Model) => (await import("./diff/compatibility.js")).compatibilityOf(model, config)
    : undefined;
  const build = await buildOutput(config, {
    session,
    folder,
    by,
    cache,
    custom: [...configured.emitters.filter((each) => !isReplaced(each)), ...emitters],
    firedAt,
    compatibility,
    onProgress,
  });
  diagnostics.push(...build.diagnostics);
  if (hasErrors(diagnostics)) return failure(diagnostics);

  const changes = findChanges(build.files, folder, by);
  diagnostics.push(...changes.diagnostics);
  if (hasErrors(diagnostics)) return failure(diagnostics);

  if (check) {
    diagnostics.push(...drift(changes, config.out));
  } else {
    applyChanges(config.out, changes);
    build.remember();
  }
  const [created, updated] = [pathsOf(changes.create), pathsOf(changes.update)];
  const changed = new Set([...created, ...updated]);
  const unchanged = pathsOf(build.files).filter((path) => !changed.has(path));
  const removed = changes.remove.toSorted();
  return {
    ok: !hasErrors(diagnostics),
    diagnostics,
    hooks: build.hooks,
    created,
    updated,
    removed,
    unchanged,
  };
}

function failure(diagnostics: readonly Diagnostic[]): GenerateResult {
  return { ok: false, diagnostics, hooks: 0, created: [], updated: [], removed: [], unchanged: [] };
}

/** Whether the next run would read this run's JSON as part of the catalog. */
function feedsCatalog({ spec, out }: Config): boolean {
  if (!isWithin(spec, out) || !statSync(spec, { throwIfNoEntry: false })?.isDirectory()) return false;
  return isCatalogFile(relative(spec, join(out, "catalog.json")));
}

function pathsOf(files: readonly { path: string }[]): string[] {
  return files
    .map(({ path }) => path)
    .filter((path) => path !== manifestName)
    .sort();
}

function drift({ create, update, remove }: Changes, out: string): Diagnostic[] {
  const name = (state: "stale" | "missing" | "left over", path: string): Diagnostic =>
    diagnose("output-drift", { state }, { file: shown(join(out, path)) });
  const found = [
    ...pathsOf(update).map((path) => name("stale", path)),
    ...pathsOf(create).map((path) => name("missing", path)),
    ...remove.toSorted().map((path) => name("left over", path)),
  ];
  // The manifest changes with any other file, so it is worth naming only alone.
  if (found.length > 0 || create.length + update.length === 0) return found;
  return [name(create.length > 0 ? "missing" : "stale", manifestName)];
}
