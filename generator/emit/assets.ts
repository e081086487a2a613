import { readFileSync } from "node:fs";

/** A file of the emitters, by its path from this folder, with the line endings that it was committed with. */
export function readAsset(path: string): string {
  return readFileSync(new URL(path, import.meta.url), "utf8").replaceAll("\r\n", "\n");
}
