import { type Diagnostic, hasErrors } from "../../diagnostics/diagnostics.js";
import { Site } from "../../diagnostics/site.js";
import { isObject, type JsonObject, type Path, put } from "../../model/json.js";
import type { Json } from "../../model/model.js";
import { matches } from "../../model/schema/keywords.js";
import { applicators } from "../../model/schema/walk.js";
import { formatNames } from "../../validators/formats.js";
import { parseDocuments, type SourceDocument } from "../parse/document.js";
import { backtrackingIn } from "./backtracking.js";
import { checkFormat } from "./format-check.js";
import { formatMeant } from "./other-dialects.js";
import type { WrittenCatalog } from "./written.js";

/** A named schema, or a hook's input or output: the whole that a `#` pointer starts from. */
export interface SchemaRoot {
  readonly path: Path;
  /** Each `$ref` in it as written, with its path from the root. */
  readonly refs: { readonly ref: string; readonly path: Path }[];
  hasDefinitions: boolean;
}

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
}

/** The keywords that hold schemas only for pointers to reach. */
export const definitionKeywords: ReadonlySet<string> = new Set(["$defs", "definitions"]);

/** Parses one file, checks it against the format, and writes out its shorthands. */
export function checkFile(file: string, content: Uint8Array | string): CheckedFile {
  const { documents, diagnostics } = parseDocuments(file, content);
  const unread = documents.length === 0 && hasErrors(diagnostics);
  return {
    documents: documents.map((document) => checkDocument(document, diagnostics)),
    diagnostics,
    unread,
  };
}

function checkDocument(document: SourceDocument, diagnostics: Diagnostic[]): CheckedDocument {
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
    const root: SchemaRoot = { path, refs: [], hasDefinitions: false };
    roots.push(root);
    if (typeof schema !== "string") return checkSchema(schema, [], { root, document, site, lost });
    put(owner, key, { $ref: schema });
    root.refs.push({ ref: schema, path: [] });
  };
  for (const name of Object.keys(schemas ?? {})) addRoot(schemas!, ["schemas", name]);
  for (const [name, hook] of Object.entries(hooks ?? {})) {
    for (const key of ["input", "output", "metadata"]) addRoot(hook, ["hooks", name, key]);
    for (const [reason, error] of Object.entries(hook.errors ?? {}))
      addRoot(error, ["hooks", name, "errors", reason, "data"]);
  }
  return { written, roots, lost };
}

interface SchemaCheck {
  readonly root: SchemaRoot;
  readonly document: SourceDocument;
  readonly site: Site;
  readonly lost: Path[];
}

/** Notes a schema's references, and checks what the format's own schema cannot. `path` is a stack. */
function checkSchema(schema: Json, path: (string | number)[], context: SchemaCheck): void {
  if (!isObject(schema)) return;
  for (const keyword of Object.keys(schema)) {
    const value = schema[keyword] as Json;
    path.push(keyword);
    if (applicators.one.has(keyword)) checkSchema(value, path, context);
    else if (
      applicators.list.has(keyword) ||
      applicators.map.has(keyword) ||
      definitionKeywords.has(keyword)
    ) {
      context.root.hasDefinitions ||= definitionKeywords.has(keyword);
      for (const key of Object.keys(value as JsonObject)) {
        path.push(key);
        if (keyword === "patternProperties") checkPattern(key, "key", path, context);
        checkSchema((value as JsonObject)[key] as Json, path, context);
        path.pop();
      }
    } else checkKeyword(schema, keyword, path, context);
    path.pop();
  }
}

function checkKeyword(schema: JsonObject, keyword: string, path: Path, context: SchemaCheck): void {
  const value = schema[keyword] as Json;
  if (keyword === "$ref") context.root.refs.push({ ref: value as string, path: [...path] });
  else if (keyword === "$schema") Reflect.deleteProperty(schema, keyword);
  else if (keyword === "pattern") checkPattern(value as string, "at", path, context);
  else if (keyword === "format" && !formatNames.includes(value as string)) {
    const name = value as string;
    broken(path, context).report("unknown-format", { name, suggestion: formatMeant(name, formatNames) });
  } else if (keyword === "type" && Array.isArray(value)) {
    put(schema, keyword, [...new Set((value as Json[]).map((type) => type ?? "null"))]);
  } else if (keyword === "type" && value === null) {
    put(schema, keyword, "null");
    if (context.document.textAt([...context.root.path, ...path]) !== "") return;
    const remedy = "Name a type, or remove the key.";
    broken(path, context).report("invalid-value", {
      what: "`type`",
      expected: "a JSON type",
      found: "empty",
      suggestion: undefined,
      remedy,
    });
  }
}

function checkPattern(pattern: string, part: "key" | "at", path: Path, context: SchemaCheck): void {
  try {
    matches(pattern, "");
  } catch (error) {
    const reason = (error as Error).message.split(": ").at(-1)!.toLowerCase();
    return broken(path, context)[part]().report("invalid-pattern", { reason });
  }
  const backtracking = backtrackingIn(pattern);
  if (backtracking) context.site[part](...context.root.path, ...path).report("slow-pattern", backtracking);
}

function broken(path: Path, { root, site, lost }: SchemaCheck): Site {
  lost.push(root.path);
  return site.at(...root.path, ...path);
}
