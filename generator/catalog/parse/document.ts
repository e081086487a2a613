import { readFile, stat } from "node:fs/promises";
import { getSystemErrorMap } from "node:util";
import { diagnose, type Diagnostic, type Place } from "../../diagnostics/diagnostics.js";
import { decode, SourceText, type Span } from "../../diagnostics/source-text.js";
import type { Path } from "../../model/json.js";
import { limits } from "../../model/limits.js";
import type { Json } from "../../model/model.js";
import { parseSyntax, type SyntaxNode } from "./syntax.js";
import { isMergeKey, LimitReached, ValueBuilder } from "./values.js";

/** One YAML or JSON document, which remembers where each value was written. */
export interface SourceDocument {
  readonly file: string;
  readonly value: Json;
  /**
   * Where the value at a path is, or its key. A map or list is shown by its key unless it starts on the same line.
   * A path that leads nowhere gives the last key that it reaches. A span is a part of a scalar's text.
   */
  locate(path: Path, part?: "key" | "value" | Span): Place;
  /** A scalar as it was written: `1.10`, where the value is 1.1. */
  textAt(path: Path): string | undefined;
}

/** A file's documents. After an error that left it unreadable there are none. */
export interface Parsed {
  readonly documents: SourceDocument[];
  readonly diagnostics: Diagnostic[];
}

interface Entry {
  readonly key?: SyntaxNode | undefined;
  readonly value: SyntaxNode;
}

/** Reads a YAML or JSON file, however it was saved. An empty file has no documents. */
export async function readDocuments(file: string): Promise<Parsed> {
  const content = await readContent(file);
  return content instanceof Uint8Array
    ? parseDocuments(file, content)
    : { documents: [], diagnostics: [content] };
}

/** A file's bytes, or why they cannot be had. */
export async function readContent(file: string): Promise<Uint8Array | Diagnostic> {
  try {
    if ((await stat(file)).size > limits.fileBytes)
      return diagnose("file-too-large", {}, { file, line: 1, column: 1 });
    return await readFile(file);
  } catch (error) {
    return unreadable(file, error);
  }
}

/** The diagnostic for an error of the file system. */
export function unreadable(file: string, error: unknown): Diagnostic {
  const { errno = 0, message } = error as NodeJS.ErrnoException;
  return diagnose("unreadable-file", { reason: getSystemErrorMap().get(errno)?.[1] ?? message }, { file });
}

/** Decodes and parses a file's content. `file` is only the name that diagnostics show. */
export function parseDocuments(file: string, content: Uint8Array | string): Parsed {
  const failed = (...diagnostics: Diagnostic[]): Parsed => ({ documents: [], diagnostics });
  if (content.length > limits.fileBytes)
    return failed(diagnose("file-too-large", {}, { file, line: 1, column: 1 }));
  const source = decode(file, content);
  if (!(source instanceof SourceText)) return failed(source);
  const { roots, diagnostics } = parseSyntax(source);
  if (diagnostics.length > 0) return failed(...diagnostics);
  const builder = new ValueBuilder(source);
  try {
    const documents = roots.map((root) => documentOf(root, builder.build(root), source, builder.targets));
    return { documents: documents.filter(({ value }) => value !== null), diagnostics: builder.diagnostics };
  } catch (error) {
    if (!(error instanceof LimitReached)) throw error;
    return { documents: [], diagnostics: builder.diagnostics };
  }
}

function documentOf(
  root: SyntaxNode,
  value: Json,
  source: SourceText,
  targets: ReadonlyMap<SyntaxNode, SyntaxNode>,
): SourceDocument {
  const follow = (node: SyntaxNode): SyntaxNode => targets.get(node) ?? node;
  const indexes = new Map<SyntaxNode, Map<string, Entry>>();

  const entriesOf = (map: SyntaxNode): Map<string, Entry> => {
    let index = indexes.get(map);
    if (index) return index;
    const own: [string, Entry][] = [];
    const merged: [string, Entry][][] = [];
    for (let at = 0; map.kind === "map" && at < map.items.length; at += 2) {
      const entry = { key: map.items[at]!, value: map.items[at + 1]! };
      const other = follow(entry.value);
      if (!isMergeKey(entry.key)) own.push([follow(entry.key).text, entry]);
      else
        for (const each of other.kind === "list" ? other.items : [other])
          merged.push([...entriesOf(follow(each))]);
    }
    // Reversed, so that the first of each key stays.
    indexes.set(map, (index = new Map([...own, ...merged.flat()].reverse())));
    return index;
  };

  const find = (path: Path): Entry & { readonly exact: boolean } => {
    let entry: Entry = { value: root };
    for (const step of path) {
      const parent = follow(entry.value);
      const item = parent.kind === "list" ? parent.items[Number(step)] : undefined;
      const next = item
        ? { key: item.start < 0 ? entry.key : undefined, value: item }
        : entriesOf(parent).get(String(step));
      if (!next) return { ...entry, exact: false };
      entry = next;
    }
    return { ...entry, exact: true };
  };

  return {
    file: source.file,
    value,
    locate(path, part = "value") {
      const { key, value: node, exact } = find(path);
      if (typeof part !== "string" && exact) {
        const scalar = follow(node);
        // Quotes and folded lines move the text, so it is found by counting. After an escape the whole value is shown.
        const word = scalar.text.slice(...part);
        const before = scalar.text.slice(0, part[0]).split(word).length;
        const pieces = source.text.slice(scalar.start, scalar.end).split(word);
        const from = scalar.start + pieces.slice(0, before).join(word).length;
        if (word !== "" && pieces.length > before) return source.place(from, from + word.length);
      }
      const below = node.items.length > 0 && key && source.text.slice(key.end, node.start).includes("\n");
      const { start, end } = key && (part === "key" || !exact || node.start < 0 || below) ? key : node;
      return source.place(Math.max(0, start), end);
    },
    textAt(path) {
      const { value: node, exact } = find(path);
      const { kind, text } = follow(node);
      return exact && (kind === "plain" || kind === "quoted") ? text : undefined;
    },
  };
}
