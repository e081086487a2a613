import { posix } from "node:path";
import { type Diagnostic, hasErrors } from "../../diagnostics/diagnostics.js";
import { Site } from "../../diagnostics/site.js";
import { isObject, type JsonObject, type Path, put } from "../../model/json.js";
import { parseDocuments, type SourceDocument } from "../parse/document.js";
import { checkFormat } from "./format-check.js";
import { type Reading, SchemaCheck, type SchemaRoot } from "./schema-check.js";
import type { WrittenCatalog } from "./written.js";

/** A document that has passed the checks that need no other. */
export interface CheckedDocument {
  readonly written: WrittenCatalog;
  readonly roots: readonly SchemaRoot[];
  /** Where mistakes were found. Later checks keep quiet about what depends on these. */
  readonly lost: readonly Path[];
}

/** All that can be known from one file alone. It is plain JSON, and is never changed, so it can be cached. */
export interface CheckedFile {
  readonly documents: readonly CheckedDocument[];
  readonly diagnostics: readonly Diagnostic[];
  /** It could not be parsed, so it may define anything. */
  readonly unread: boolean;
  /** The built-in names that its type expressions use. If the catalog defines one, the file is read again. */
  readonly builtIns: readonly string[];
}

/** What a file's meaning depends on, besides its content. */
export interface Surroundings {
  /** The built-in names that are also schemas of the catalog. */
  readonly redefined: readonly string[];
  /** The way to its folder from the one that the model's paths start at, with `/` between the steps. */
  readonly folder: string;
}

/** Parses one file, checks it against the format, and writes out its short forms. */
export function checkFile(
  file: string,
  content: Uint8Array | string,
  { redefined, folder }: Surroundings,
): CheckedFile {
  const { documents, diagnostics } = parseDocuments(file, content);
  const unread = documents.length === 0 && hasErrors(diagnostics);
  const builtIns = new Set<string>();
  const isRedefined = (name: string): boolean => {
    builtIns.add(name);
    return redefined.includes(name);
  };
  const rebase = (path: string): string => posix.join(folder, path).replace(/^(?!\.\.?(?:\/|$))/, "./");
  const checked = documents.map((document) => checkDocument(document, diagnostics, { isRedefined, rebase }));
  return { documents: checked, diagnostics, unread, builtIns: [...builtIns] };
}

function checkDocument(
  document: SourceDocument,
  diagnostics: Diagnostic[],
  names: Pick<Reading, "isRedefined" | "rebase">,
): CheckedDocument {
  const site = new Site((path, part) => document.locate(path, part), diagnostics);
  const lost = checkFormat(document.value, site);
  const written = (isObject(document.value) ? document.value : {}) as WrittenCatalog;
  const { info, schemas, hooks } = written;
  if (info && typeof info.version === "number") {
    const { line } = document.locate(["info", "version"]);
    const text = document.textAt(["info", "version"]);
    put(info, "version", text);
    // The version is kept as text, so what was said of it as a number does not hold.
    const moot = diagnostics.findIndex(
      (each) => each.severity === "warning" && each.line === line && each.message.includes(text!),
    );
    if (moot >= 0) diagnostics.splice(moot, 1);
  }

  const roots: SchemaRoot[] = [];
  const addRoot = (owner: object, path: Path): void => {
    const key = path.at(-1) as string;
    const schema = (owner as JsonObject)[key];
    if (schema === undefined) return;
    const check = new SchemaCheck(path, { document, site, lost, ...names });
    put(owner, key, check.read(schema));
    roots.push(check.root);
  };
  for (const name of Object.keys(schemas ?? {})) addRoot(schemas!, ["schemas", name]);
  for (const [name, hook] of Object.entries(hooks ?? {})) {
    for (const key of ["input", "output", "metadata"]) addRoot(hook, ["hooks", name, key]);
    for (const [reason, error] of Object.entries(hook.errors ?? {}))
      addRoot(error, ["hooks", name, "errors", reason, "data"]);
  }
  return { written, roots, lost };
}
