import { readdir, realpath, stat } from "node:fs/promises";
import { join } from "node:path";
import { compareText } from "../model/json.js";

const isSkipped = (name: string): boolean => name.startsWith(".") || name === "node_modules";

/** Whether a path, relative to a catalog's folder, is one of the catalog's files. */
export function isCatalogFile(path: string): boolean {
  const parts = path.split(/[\\/]/);
  const name = parts.at(-1) ?? "";
  return /\.(ya?ml|json)$/i.test(name) && !name.startsWith("hookspec.config.") && !parts.some(isSkipped);
}

/** The files of the catalog at a path, sorted: the file itself, or those in the folder at any depth. */
export async function catalogFiles(path: string): Promise<string[]> {
  if (!(await stat(path)).isDirectory()) return [path];
  const files: string[] = [];
  const visited = new Set<string>();
  const visit = async (folder: string): Promise<void> => {
    // A link may lead back to a folder above it.
    const real = await realpath(folder);
    if (visited.has(real)) return;
    visited.add(real);
    const entries = await readdir(folder, { withFileTypes: true });
    for (const entry of entries.sort((a, b) => compareText(a.name, b.name))) {
      if (isSkipped(entry.name)) continue;
      const child = join(folder, entry.name);
      const target = entry.isSymbolicLink() ? await stat(child).catch(() => entry) : entry;
      if (target.isDirectory()) await visit(child);
      else if (isCatalogFile(entry.name) && (target.isFile() || target.isSymbolicLink())) files.push(child);
    }
  };
  await visit(path);
  return files;
}
