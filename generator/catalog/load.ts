import { createHash } from "node:crypto";
import { dirname, relative, resolve, sep } from "node:path";
import { byPlace, diagnose, type Diagnostic, hasErrors } from "../diagnostics/diagnostics.js";
import { type Locator, Site } from "../diagnostics/site.js";
import { deepFreeze } from "../model/json.js";
import type { Model } from "../model/model.js";
import { type CheckedFile, checkFile } from "./check/file-check.js";
import { builtInTypes, writtenPath } from "./check/short-forms.js";
import { extendedModels, locateExtended, sharedDefinitions } from "./extended.js";
import { catalogFiles } from "./files.js";
import { parseDocuments, readContent, type SourceDocument, unreadable } from "./parse/document.js";
import { publishedCatalog } from "./published.js";
import { type Part, partOf, soleOwner } from "./resolve/definitions.js";
import { resolveCatalog } from "./resolve/resolution.js";

/** One file of a catalog. `file` is the name that diagnostics show. */
export interface CatalogSource {
  readonly file: string;
  readonly content: Uint8Array | string;
  /** The folder that its relative paths start at, if `file` is not its path on disk. */
  readonly folder?: string | undefined;
}

/**
 * What earlier loads worked out, as plain JSON that is valid for one version of hookspec. A load adds what is missing
 * and removes what it did not use.
 */
export interface CatalogCache {
  /** What each file gave on its own, by a hash of its name and content. */
  readonly files: Map<string, CheckedFile>;
  /** Hashes of the examples that fit their schemas. */
  readonly examples: Set<string>;
}

/** The options of a load. */
export interface LoadOptions {
  readonly cache?: CatalogCache | undefined;
  /** The folder that a relative path in the model's `tsType` starts at. Default: the working folder. */
  readonly base?: string | undefined;
}

/** What a load found. */
export interface LoadedCatalog {
  /** Frozen. Absent if any diagnostic is an error. */
  readonly model: Model | undefined;
  /** Sorted by file and position. */
  readonly diagnostics: Diagnostic[];
  readonly files: string[];
}

const filesAtOnce = 32;

/** Reads, checks and resolves the catalog in a file, a folder or a catalog.json. A user's mistake is a diagnostic, never an exception. */
export function loadCatalog(path: string, options: LoadOptions = {}): Promise<LoadedCatalog> {
  return load(path, options, []);
}

/** `outer` are the paths of the catalogs that are waiting for this one, because they extend it. */
async function load(path: string, options: LoadOptions, outer: readonly string[]): Promise<LoadedCatalog> {
  const refusal = (diagnostic: Diagnostic): LoadedCatalog => ({
    model: undefined,
    diagnostics: [diagnostic],
    files: [],
  });
  let files: string[];
  try {
    files = await catalogFiles(path);
  } catch (error) {
    const { code, path: file = path } = error as NodeJS.ErrnoException;
    return refusal(
      code === "ENOENT" && file === path
        ? diagnose("no-catalog", { exists: false }, { file })
        : unreadable(file, error),
    );
  }
  if (files.length === 0) return refusal(diagnose("no-catalog", { exists: true }, { file: path }));

  const sources: CatalogSource[] = [];
  const failures: Diagnostic[] = [];
  for (let start = 0; start < files.length; start += filesAtOnce) {
    const batch = files
      .slice(start, start + filesAtOnce)
      .map(async (file) => ({ file, content: await readContent(file) }));
    for (const { file, content } of await Promise.all(batch)) {
      if (content instanceof Uint8Array) sources.push({ file, content });
      else failures.push(content);
    }
  }
  const [only] = sources;
  const published =
    files.length === 1 && only?.file.endsWith(".json") ? readPublished(only, options) : undefined;
  const loaded =
    published ?? assemble(sources, failures, options, fromDisk(options, [...outer, resolve(path)]));
  return { ...(await loaded), files };
}

/** Checks and resolves a catalog whose files are already in memory. */
export async function parseCatalog(
  sources: readonly CatalogSource[],
  options: LoadOptions = {},
): Promise<LoadedCatalog> {
  return {
    ...(await assemble(sources, [], options, fromDisk(options, []))),
    files: sources.map(({ file }) => file),
  };
}

type Assembled = Omit<LoadedCatalog, "files">;

/** Reads one entry of `extends`, which a file in some folder has. It gives nothing if there is no such catalog. */
type ExtendedReader = (entry: string, index: number, folder: string) => Promise<Assembled> | undefined;

function fromDisk({ base }: LoadOptions, outer: readonly string[]): ExtendedReader {
  return (entry, _, folder) => {
    const path = locateExtended(entry, folder);
    if (path === undefined) return undefined;
    if (!outer.includes(path)) return load(path, { base }, outer);
    const params = { problem: "it leads back to this catalog", remedy: "Remove it." };
    return Promise.resolve({
      model: undefined,
      diagnostics: [diagnose("invalid-extends", params, { file: path })],
    });
  };
}

/** Reads a catalog.json, which holds the catalogs that it extends. It gives nothing for any other file. */
function readPublished(
  { file, content }: CatalogSource,
  options: LoadOptions,
): Promise<Assembled> | undefined {
  const published = publishedCatalog(content);
  if (!published) return undefined;
  const sources = published.documents.map((text, index) => ({
    file: `${file} (part ${index + 1})`,
    content: text,
  }));
  return assemble(sources, [], options, (entry, index) =>
    readPublished(
      { file: `${file} (${entry.replace(/\W/g, "-")})`, content: published.extended[index]! },
      { base: options.base },
    ),
  );
}

const folderOf = ({ file, folder = dirname(file) }: CatalogSource): string => folder;

async function assemble(
  sources: readonly CatalogSource[],
  failures: readonly Diagnostic[],
  { cache, base = "." }: LoadOptions,
  readExtended: ExtendedReader,
): Promise<Assembled> {
  const known = new Map(cache?.files);
  let read = partsOf(sources, checkFiles(sources, base, known, cache?.files));
  const owner = read.parts.find(({ written }) => written.extends !== undefined);
  let extended: Model[] | undefined;
  if (owner) {
    const entries = owner.written.extends!.map(async (entry, index) =>
      readExtended(entry, index, folderOf(owner.source)),
    );
    const names = read.parts.flatMap(({ written }) => Object.keys(written.schemas ?? {}));
    extended = extendedModels(await Promise.all(entries), names, owner.site.at("extends"));
  }
  // What they define is one more file of this catalog. It may change what a name in the others means.
  const shared = extended && { file: "extends", folder: base, content: sharedDefinitions(extended) };
  if (shared)
    read = partsOf([...sources, shared], checkFiles([...sources, shared], base, known, cache?.files));

  const { parts, diagnostics } = read;
  diagnostics.push(...failures);
  const isPlugin =
    soleOwner(parts, "extends") !== undefined || parts.some((part) => part.isDamaged("extends"));
  const allRead = failures.length === 0 && read.areAllParsed && isPlugin === (extended !== undefined);
  const mayHaveHeader = (part: Part): boolean => part.written.info !== undefined || part.isDamaged("info");
  if (allRead && !parts.some(mayHaveHeader)) {
    diagnostics.push(
      diagnose("missing-header", {}, sources[0] && { file: sources[0].file, line: 1, column: 1 }),
    );
  }
  const plugin = { extended: extended ?? [], own: parts.filter(({ source }) => source !== shared) };
  const model = await resolveCatalog(parts, allRead, cache?.examples, isPlugin ? plugin : undefined);
  if (model?.extends && !hasErrors(diagnostics))
    (await import("./resolve/host-refusal.js")).checkAsHost(model, plugin.own);
  return {
    model: hasErrors(diagnostics) ? undefined : deepFreeze(model),
    // The warnings about another catalog's schemas are for its own author.
    diagnostics: inReadingOrder(
      diagnostics.filter(({ file, severity }) => !shared || file !== shared.file || severity === "error"),
    ),
  };
}

/** The documents of some checked files. They report to the `diagnostics` that come with them. */
function partsOf(
  sources: readonly CatalogSource[],
  checked: readonly CheckedFile[],
): { parts: (Part & { source: CatalogSource })[]; diagnostics: Diagnostic[]; areAllParsed: boolean } {
  const diagnostics = checked.flatMap((file) => file.diagnostics);
  const parts = sources.flatMap((source, index) => {
    // Positions take far more memory than values, so they are not kept but found again for a diagnostic.
    let parsed: readonly SourceDocument[] | undefined;
    return checked[index]!.documents.map((document, at) => {
      const written = (): SourceDocument =>
        (parsed ??= parseDocuments(source.file, source.content).documents)[at]!;
      const locate: Locator = (path, part) => written().locate(writtenPath(written().value, path), part);
      return { ...partOf(document, new Site(locate, diagnostics)), source };
    });
  });
  return { parts, diagnostics, areAllParsed: !checked.some(({ unread }) => unread) };
}

function checkFiles(
  sources: readonly CatalogSource[],
  base: string,
  known: CatalogCache["files"],
  cache: CatalogCache["files"] | undefined,
): CheckedFile[] {
  cache?.clear();
  const check = (source: CatalogSource, redefined: readonly string[]): CheckedFile => {
    const { file, content } = source;
    const around = { redefined, folder: relative(base, folderOf(source)).replaceAll(sep, "/") };
    if (!cache) return checkFile(file, content, around);
    const key = createHash("sha256")
      .update(JSON.stringify([file, around]))
      .update(content)
      .digest("base64url");
    return cache.set(key, known.get(key) ?? checkFile(file, content, around)).get(key)!;
  };
  const checked = sources.map((source) => check(source, []));
  // A catalog's own schema wins over a built-in name, and no file can know that alone.
  const defined = checked
    .flatMap(({ documents }) => documents.flatMap(({ written }) => Object.keys(written.schemas ?? {})))
    .filter((name) => builtInTypes.has(name));
  return checked.map((file, index) => {
    const redefined = file.builtIns.filter((name) => defined.includes(name));
    return redefined.length > 0 ? check(sources[index]!, redefined) : file;
  });
}

/** A mistake under an anchor is found once for each alias, and is reported once. */
function inReadingOrder(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const distinct = new Map(
    diagnostics.map((each) => [[each.file, each.line, each.column, each.message].join("\0"), each]),
  );
  return [...distinct.values()].sort(byPlace);
}
