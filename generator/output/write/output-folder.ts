import { manifestName } from "../../paths.js";
import { lstatSync, readFileSync, type Stats, statSync } from "node:fs";
import { join } from "node:path";
import { type Digest, digestOf } from "./digest.js";
import { type Manifest, parseManifest } from "./manifest.js";
import { foldersOf } from "./output-path.js";

/** What stands at a path. `blocked` means that no file can be written there without harming something else. */
export type Entry =
  | { readonly type: "nothing" }
  | { readonly type: "file"; readonly digest: () => Digest; readonly size: number; readonly inode: number }
  | { readonly type: "blocked"; readonly at: string; readonly by: string };

/** The output folder as one run finds it. */
export interface OutputFolder {
  readonly root: string;
  readonly manifest: Manifest;
  /** Looks once, and never follows a link below the root. */
  at(path: string): Entry;
}

/** Reads nothing but the manifest until it is asked. */
export function openOutputFolder(root: string): OutputFolder {
  const entries = new Map<string, Entry>();
  const isFolder = statSync(root, { throwIfNoEntry: false })?.isDirectory();

  function look(path: string): Entry {
    if (isFolder === false) return { type: "blocked", at: "", by: "a file" };
    for (const folder of foldersOf(path)) {
      const stats = lstatSync(join(root, folder), { throwIfNoEntry: false });
      if (!stats) return { type: "nothing" };
      if (!stats.isDirectory()) return { type: "blocked", at: folder, by: describe(stats) };
    }
    const stats = lstatSync(join(root, path), { throwIfNoEntry: false });
    if (!stats) return { type: "nothing" };
    if (!stats.isFile()) return { type: "blocked", at: path, by: describe(stats) };
    let known: Digest | undefined;
    const digest = (): Digest => (known ??= digestOf([readFileSync(join(root, path))]));
    return { type: "file", digest, size: stats.size, inode: stats.ino };
  }

  function at(path: string): Entry {
    let entry = entries.get(path);
    if (!entry) entries.set(path, (entry = look(path)));
    return entry;
  }

  const listed = at(manifestName).type === "file" ? readFileSync(join(root, manifestName), "utf8") : "";
  return { root, manifest: parseManifest(listed), at };
}

function describe(stats: Stats): string {
  if (stats.isSymbolicLink()) return "a symbolic link";
  if (stats.isDirectory()) return "a folder";
  return stats.isFile() ? "a file" : "a special file";
}
