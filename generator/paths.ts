import { isAbsolute, relative, sep } from "node:path";

/** The file in which an output folder lists what was generated there. */
export const manifestName = ".hookspec-files";

/** Whether a path on disk is a folder, or lies within it. */
export function isWithin(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== ".." && !isAbsolute(way);
}

/** The way from a folder to a path, with the same slashes on every system. */
export function pathFrom(folder: string, target: string): string {
  return relative(folder, target).replaceAll(sep, "/") || ".";
}

/** A path on disk as the user would type it: relative if it lies within the working folder. */
export function shown(path: string): string {
  return isWithin(process.cwd(), path) ? relative(process.cwd(), path) || "." : path;
}
