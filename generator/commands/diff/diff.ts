import { resolve } from "node:path";
import { loadConfig } from "../../config/config.js";
import type { Diagnostic } from "../../diagnostics/diagnostics.js";
import type { Model } from "../../model/model.js";
import { type VersionAdvice, versionAdvice } from "./bump.js";
import type { Change, TracedChange } from "./change.js";
import { type Entry, entriesOf } from "./entries.js";

/** What to compare. A text is the path of a catalog or a catalog.json, or `git:<ref>`, or `git:<ref>:<path>`. */
export interface DiffOptions {
  readonly old: string | Model;
  /** Default: the project's catalog. */
  readonly new?: string | Model | undefined;
  /** The folder that paths are relative to, and where the search for hookspec.config.yaml starts. */
  readonly cwd?: string | undefined;
}

/** What a comparison found. */
export interface DiffResult {
  /** Both catalogs could be read, and no change is breaking or unproven. */
  readonly ok: boolean;
  /** The errors that kept a catalog from being read. */
  readonly diagnostics: readonly Diagnostic[];
  /** The breaking ones first. */
  readonly changes: readonly Change[];
  /** Absent: a catalog could not be read. */
  readonly version: VersionAdvice | undefined;
}

/** Lists what changed between two versions of a catalog, and whom each change breaks. */
export async function diff(options: DiffOptions): Promise<DiffResult> {
  const { entries: _, ...result } = await diffWithEntries(options);
  return result;
}

interface Report extends DiffResult {
  readonly entries: readonly Entry[];
}

/** The same, with the changes also grouped for a person to read. */
export async function diffWithEntries(options: DiffOptions): Promise<Report> {
  const failed = (diagnostics: readonly Diagnostic[]): Report => ({
    ok: false,
    diagnostics: diagnostics.filter(({ severity }) => severity === "error"),
    changes: [],
    entries: [],
    version: undefined,
  });
  const { config, diagnostics } = await loadConfig({ cwd: options.cwd });
  if (!config) return failed(diagnostics);
  const [{ isInGit, readRevision }, { changesBetween }] = await Promise.all([
    import("./revision.js"),
    import("./changes.js"),
  ]);

  const cwd = resolve(options.cwd ?? ".");
  const operands = [options.old, options.new ?? config.spec];
  // `git:<ref>` stands for the other side's path, as that revision had it.
  const path = operands.find((each): each is string => typeof each === "string" && !isInGit(each));
  const spec = path === undefined ? config.spec : resolve(cwd, path);
  const revisions = await Promise.all(
    operands.map(async (each) =>
      typeof each === "string" ? readRevision(each, cwd, spec) : { model: each, diagnostics: [] },
    ),
  );
  const [before, after] = revisions.map(({ model }) => model);
  if (!before || !after) return failed(revisions.flatMap((each) => each.diagnostics));

  const changes = changesBetween(before, after);
  return {
    ok: changes.every(({ verdict }) => verdict === "safe"),
    diagnostics: [],
    changes: changes.map(untraced),
    entries: entriesOf(changes),
    version: versionAdvice(changes, before.info.version, after.info.version),
  };
}

function untraced(traced: TracedChange): Change {
  const { source: _, ...change } = traced;
  return change;
}
