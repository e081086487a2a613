import { manifestName } from "../../paths.js";
import { pathProblem } from "./output-path.js";

/** For each file that the generator wrote, the hashes of what it wrote. Only a merge conflict gives several. */
export type Manifest = ReadonlyMap<string, readonly string[]>;

const heading = "# The files that hookspec wrote, and may replace or remove. Commit this list with them.\n";

/** Reads every sound line and skips the rest, so a merge conflict is harmless and no path leads outside. */
export function parseManifest(text: string): Manifest {
  const manifest = new Map<string, string[]>();
  for (const line of text.split(/\r?\n/)) {
    const [, hash, path] = /^([0-9a-f]+) (.+)$/s.exec(line) ?? [];
    if (hash === undefined || path === undefined || path === manifestName || pathProblem(path)) continue;
    manifest.set(path, [...(manifest.get(path) ?? []), hash]);
  }
  return manifest;
}

/** The manifest of some files. */
export function printManifest(files: readonly { path: string; digest: { text: string } }[]): string {
  const sorted = files.toSorted((a, b) => (a.path < b.path ? -1 : 1));
  return heading + sorted.map(({ path, digest }) => `${digest.text} ${path}\n`).join("");
}
