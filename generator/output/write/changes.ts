import { join } from "node:path";
import { diagnose, type Diagnostic } from "../../diagnostics/diagnostics.js";
import { manifestName, shown } from "../../paths.js";
import { type Content, type Digest, digestOf } from "./digest.js";
import { printManifest } from "./manifest.js";
import type { OutputFolder } from "./output-folder.js";

/** A file as it should be. It has no content if the output folder is known to hold it already. */
export interface WantedFile {
  readonly path: string;
  readonly digest: Digest;
  readonly content?: Content;
}

/** What would bring the output folder up to date. */
export interface Changes {
  readonly create: readonly WantedFile[];
  readonly update: readonly WantedFile[];
  readonly remove: readonly string[];
  readonly diagnostics: readonly Diagnostic[];
}

/**
 * Compares the wanted files, and their manifest, with the folder. A file is replaced only if the manifest lists
 * it, and removed only if it also still holds what was written.
 */
export function findChanges(files: readonly WantedFile[], folder: OutputFolder, by: keyof Digest): Changes {
  const create: WantedFile[] = [];
  const update: WantedFile[] = [];
  const remove: string[] = [];
  const problems = new Map<string, Diagnostic>();
  const place = (path: string): { file: string } => ({ file: shown(join(folder.root, path)) });

  const wanted = new Set(files.map(({ path }) => path));
  const leaving = new Map<string, number>();
  for (const [path, hashes] of folder.manifest) {
    const found = wanted.has(path) ? undefined : folder.at(path);
    if (found?.type !== "file") continue;
    if (hashes.includes(found.digest().text)) {
      remove.push(path);
      leaving.set(path.toLowerCase(), found.inode);
    } else {
      problems.set(path, diagnose("edited-output", {}, place(path)));
    }
  }

  // This spares an edit from reading the largest files, which it is about to replace.
  const isResized = (file: WantedFile, size: number): boolean =>
    by === "bytes" &&
    file.content !== undefined &&
    file.content.reduce((sum, { length }) => sum + length, 0) !== size;
  const content = [Buffer.from(printManifest(files))];
  for (const file of [...files, { path: manifestName, content, digest: digestOf(content) }]) {
    const { path, digest } = file;
    const found = folder.at(path);
    if (found.type === "blocked" && !remove.includes(found.at)) {
      problems.set(found.at, diagnose("output-in-the-way", { what: found.by }, place(found.at)));
    } else if (found.type !== "file" || leaving.get(path.toLowerCase()) === found.inode) {
      // On a disk that ignores case, a file that is leaving also answers to its successor's name.
      create.push(file);
    } else if (isResized(file, found.size) || found.digest()[by] !== digest[by]) {
      const isOurs =
        path === manifestName || folder.manifest.has(path) || found.digest().text === digest.text;
      if (isOurs) update.push(file);
      else problems.set(path, diagnose("output-in-the-way", { what: "a file" }, place(path)));
    }
  }
  return { create, update, remove, diagnostics: [...problems.values()] };
}
