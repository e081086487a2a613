import { readdirSync, readFileSync, statSync } from "node:fs";
import { basename, extname, join } from "node:path";
import type { Guides } from "../emit/emitter.js";
import { compareText } from "../model/json.js";
import { manifestName } from "../paths.js";

const imageTypes = new Map([
  [".avif", "image/avif"],
  [".gif", "image/gif"],
  [".jpeg", "image/jpeg"],
  [".jpg", "image/jpeg"],
  [".png", "image/png"],
  [".svg", "image/svg+xml"],
  [".webp", "image/webp"],
]);

const largestFile = 25_000_000;

/** Whether a file or folder of this name is looked at. */
export function mayHoldGuides(name: string): boolean {
  return !name.startsWith(".") && name !== "node_modules";
}

/** The Markdown files under a folder, and the other files there whose names they mention. */
export function readGuides(folder: string): Guides {
  const paths = filesUnder(folder).sort(inReadingOrder);
  const pages = paths
    .filter((path) => path.endsWith(".md"))
    .map((path) => ({
      path,
      markdown: readFileSync(join(folder, path), "utf8")
        .replace(/^\ufeff/, "")
        .replaceAll("\r\n", "\n"),
    }));
  const isMentioned = (name: string): boolean =>
    pages.some(
      ({ markdown }) =>
        markdown.includes(name) ||
        markdown.includes(encodeURI(name)) ||
        markdown.includes(encodeURIComponent(name)),
    );
  const images = paths.flatMap((path) => {
    const type = imageTypes.get(extname(path).toLowerCase());
    if (type === undefined || !isMentioned(basename(path))) return [];
    return [{ path, url: `data:${type};base64,${readFileSync(join(folder, path), "base64")}` }];
  });
  const files = paths.flatMap((path) => {
    const isPublishable =
      !path.endsWith(".md") && !/[\p{Cc}\\:*?"<>|]|[. ](\/|$)/u.test(path) && isMentioned(basename(path));
    if (!isPublishable || statSync(join(folder, path)).size > largestFile) return [];
    return [{ path, base64: readFileSync(join(folder, path), "base64") }];
  });
  return { pages, images, files };
}

/** An output folder is left out, or each run would publish the pages of the one before. So is a link to a folder. */
function filesUnder(folder: string): string[] {
  const entries = readdirSync(folder, { withFileTypes: true });
  if (entries.some(({ name }) => name === manifestName)) return [];
  return entries
    .filter(({ name }) => mayHoldGuides(name))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) return filesUnder(path).map((below) => `${entry.name}/${below}`);
      return statSync(path, { throwIfNoEntry: false })?.isFile() ? [entry.name] : [];
    });
}

/** `2-setup.md` comes before `10-release.md`, on every machine. */
function inReadingOrder(a: string, b: string): number {
  const padded = (path: string): string => path.replace(/\d+/g, (digits) => digits.padStart(12, "0"));
  return compareText(padded(a), padded(b)) || compareText(a, b);
}
