import { createHash } from "node:crypto";
import { dirname, relative, sep } from "node:path";
import { byPlace, diagnose, type Diagnostic, hasErrors } from "../diagnostics/diagnostics.js";
import { type Locator, Site } from "../diagnostics/site.js";
import { deepFreeze } from "../model/json.js";
import type { Model } from "../model/model.js";
import { type CheckedFile, checkFile } from "./check/file-check.js";
import { builtInTypes, writtenPath } from "./check/short-forms.js";
import { catalogFiles } from "./files.js";
import { parseDocuments, readContent, type SourceDocument, unreadable } from "./parse/document.js";
import { publishedCatalog } from "./published.js";
import { type Part, partOf } from "./resolve/definitions.js";
import { resolveCatalog } from "./resolve/resolution.js";

/** One file of a catalog. `file` is the name that diagnostics show. */
export interface CatalogSource {
  readonly file: string;
  readonly content: Uint8Array | string;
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
export async function loadCatalog(path: string, options: LoadOptions = {}): Promise<LoadedCatalog> {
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
  const parts =
    files.length === 1 && only?.file.endsWith(".json") ? publishedCatalog(only.content) : undefined;
  const read =
    parts?.map((content, index) => ({ file: `${only?.file} (part ${index + 1})`, content })) ?? sources;
  return { ...(await assemble(read, failures, options)), files };
}

/** Checks and resolves a catalog whose files are already in memory. */
export async function parseCatalog(
  sources: readonly CatalogSource[],
  options: LoadOptions = {},
): Promise<LoadedCatalog> {
  return { ...(await assemble(sources, [], options)), files: sources.map(({ file }) => file) };
}

async function assemble(
  sources: readonly CatalogSource[],
  failures: readonly Diagnostic[],
  { cache, base = "." }: LoadOptions,
): Promise<Omit<LoadedCatalog, "files">> {
  const checked = checkFiles(sources, base, cache?.files);
  const diagnostics = [...failures, ...checked.flatMap((file) => file.diagnostics)];
  const parts = sources.flatMap(({ file, content }, index) => {
    // Positions take far more memory than values, so they are not kept but found again for a diagnostic.
    let parsed: readonly SourceDocument[] | undefined;
    return checked[index]!.documents.map((document, at) => {
      const source = (): SourceDocument => (parsed ??= parseDocuments(file, content).documents)[at]!;
      const locate: Locator = (path, part) => source().locate(writtenPath(source().value, path), part);
      return partOf(document, new Site(locate, diagnostics));
    });
  });

  const allRead = failures.length === 0 && !checked.some(({ unread }) => unread);
  const mayHaveHeader = (part: Part): boolean => part.written.info !== undefined || part.isDamaged("info");
  if (allRead && !parts.some(mayHaveHeader)) {
    diagnostics.push(
      diagnose("missing-header", {}, sources[0] && { file: sources[0].file, line: 1, column: 1 }),
    );
  }
  const model = await resolveCatalog(parts, allRead, cache?.examples);
  return {
    model: hasErrors(diagnostics) ? undefined : deepFreeze(model),
    diagnostics: inReadingOrder(diagnostics),
  };
}

function checkFiles(
  sources: readonly CatalogSource[],
  base: string,
  cache: CatalogCache["files"] | undefined,
): CheckedFile[] {
  const known = new Map(cache);
  cache?.clear();
  const check = ({ file, content }: CatalogSource, redefined: readonly string[]): CheckedFile => {
    const around = { redefined, folder: relative(base, dirname(file)).replaceAll(sep, "/") };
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
