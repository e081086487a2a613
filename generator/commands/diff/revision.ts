import { stat } from "node:fs/promises";
import { resolve } from "node:path";
import { loadCatalog, parseCatalog } from "../../catalog/load.js";
import { parseDocuments, readContent } from "../../catalog/parse/document.js";
import { diagnose, type Diagnostic } from "../../diagnostics/diagnostics.js";
import type { Model } from "../../model/model.js";
import { shown } from "../../paths.js";
import { filesAt, GitFailure } from "./git-files.js";
import { isSavedModel, readSavedModel } from "./saved-model.js";

/** One side of a comparison. There is no model if it has errors. */
export interface Revision {
  readonly model: Model | undefined;
  readonly diagnostics: readonly Diagnostic[];
}

const gitPrefix = "git:";

/** Whether an operand names a revision in git, and not a path. */
export function isInGit(operand: string): boolean {
  return operand.startsWith(gitPrefix);
}

/** Reads a catalog, a catalog.json, or `git:<ref>[:<path>]`, where the path defaults to `spec`. */
export async function readRevision(operand: string, cwd: string, spec: string): Promise<Revision> {
  if (isInGit(operand)) return readFromGit(operand, cwd, spec);
  const file = shown(resolve(cwd, operand));
  const isJson = /\.json$/i.test(file) && (await stat(file).catch(() => undefined))?.isFile();
  if (!isJson) return loadCatalog(file);
  const content = await readContent(file);
  return content instanceof Uint8Array
    ? parse([{ file, content }])
    : { model: undefined, diagnostics: [content] };
}

async function readFromGit(operand: string, cwd: string, spec: string): Promise<Revision> {
  // A colon inside braces belongs to the ref, as in `main@{2026-01-01 12:00}`.
  const [, ref = "", path] = /^((?:\{[^}]*\}|[^:])*)(?::(.*))?$/s.exec(operand.slice(gitPrefix.length)) ?? [];
  try {
    const files = filesAt(ref, path ? resolve(cwd, path) : spec);
    return await parse(
      files.map((file) => ({
        file: `${gitPrefix}${ref}:${file.path}`,
        content: file.content,
        folder: file.folder,
      })),
    );
  } catch (error) {
    if (!(error instanceof GitFailure)) throw error;
    return {
      model: undefined,
      diagnostics: [diagnose("unreadable-revision", { reason: error.message }, { file: operand })],
    };
  }
}

async function parse(sources: readonly { file: string; content: Uint8Array }[]): Promise<Revision> {
  const [only, ...others] = sources;
  if (only && others.length === 0 && /\.json$/i.test(only.file)) {
    const [document] = parseDocuments(only.file, only.content).documents;
    if (document && isSavedModel(document)) return readSavedModel(document);
  }
  return parseCatalog(sources);
}
