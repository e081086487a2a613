import type { Position, Range } from "vscode-languageserver";
import { checkFile } from "../../catalog/check/file-check.js";
import type { Reference } from "../../catalog/check/schema-check.js";
import { builtInTypes } from "../../catalog/check/short-forms.js";
import { parseDocuments, type SourceDocument } from "../../catalog/parse/document.js";
import type { Place } from "../../diagnostics/diagnostics.js";
import type { Span } from "../../diagnostics/source-text.js";
import { isObject, type Path, valueAt } from "../../model/json.js";
import type { Json } from "../../model/model.js";

/** The sections of a catalog that define names. */
export const sections = ["capabilities", "schemas", "hooks"] as const;

/** One of them. */
export type Section = (typeof sections)[number];

/** One place where a name is defined or used. */
export interface Occurrence {
  readonly section: Section;
  readonly name: string;
  readonly file: string;
  readonly range: Range;
  /** What is written under the name, if this is its definition. */
  readonly definition?: Json;
}

/** The names in one file. */
export interface FileIndex {
  readonly lines: readonly string[];
  readonly values: readonly Json[];
  readonly occurrences: readonly Occurrence[];
  /** No part of it had to be passed over, so no use of a name is missing. */
  readonly isWhole: boolean;
}

/** Half-typed lines are left out, one by one, until the rest can be parsed. */
const linesToLeaveOut = 8;

/** A place as the protocol has it. */
export function rangeOf({ line = 1, column = 1, length = 1 }: Partial<Place>): Range {
  const start = { line: line - 1, character: column - 1 };
  return { start, end: { ...start, character: start.character + length } };
}

/** Whether a position is in a range, or at its end. */
export function contains({ start, end }: Range, { line, character }: Position): boolean {
  return line === start.line && character >= start.character && character <= end.character;
}

/** Finds the names in a file, with the catalog's own reader. */
export function indexFile(file: string, text: string): FileIndex {
  const lines = text.replace(/^\ufeff/, "").split(/\r\n?|\n/);
  const { documents, content, isRepaired } = parseTolerantly(file, lines);
  // Any built-in name may be one of the catalog's, so all count as uses.
  const checked = checkFile(file, content, { redefined: [...builtInTypes.keys()], folder: "." });
  const occurrences = documents.flatMap((document, index) => {
    const { roots } = checked.documents[index]!;
    const uses = roots.flatMap(({ path, refs }) => refs.flatMap((ref) => schemaUse(document, path, ref)));
    return [...definitionsIn(document), ...uses, ...capabilityUses(document)];
  });
  // An alias repeats the uses under its anchor.
  const distinct = new Map(occurrences.map((each) => [JSON.stringify(each.range), each]));
  const hidesNames = checked.diagnostics.some(({ code }) =>
    /^(?:unknown-key|invalid-(?:type|value)|duplicate-key)$/.test(code),
  );
  return {
    lines,
    values: documents.map(({ value }) => value),
    occurrences: [...distinct.values()],
    isWhole: !isRepaired && !hidesNames,
  };
}

function parseTolerantly(file: string, original: readonly string[]) {
  const lines = [...original];
  for (let attempt = 0; ; attempt++) {
    const content = lines.join("\n");
    const { documents, diagnostics } = parseDocuments(file, content);
    const mistake =
      documents.length === 0 ? diagnostics.find(({ severity }) => severity === "error") : undefined;
    if (!mistake || attempt === linesToLeaveOut) return { documents, content, isRepaired: attempt > 0 };
    // A parser notices an open bracket or quote only on a later line.
    const upTo = lines.slice(0, mistake.line ?? 1);
    const unclosed = upTo.findLastIndex(isUnclosed);
    const culprit = unclosed >= 0 ? unclosed : upTo.findLastIndex((line) => line.trim() !== "");
    lines[culprit] =
      /^\s*[^\s{["'#][^{["']*?:(?= )/.exec(lines[culprit] ?? "")?.[0].replace(lines[culprit]!, "") ?? "";
  }
}

function isUnclosed(line: string): boolean {
  const value = /: +([[{"'].*)/.exec(line)?.[1]?.replace(/"(?:\\.|[^"\\])*"|(?<!\w)'[^']*'/g, "");
  if (value === undefined) return false;
  return /^["']|"/.test(value) || value.split(/[[{]/).length > value.split(/[\]}]/).length;
}

function definitionsIn(document: SourceDocument): Occurrence[] {
  return sections.flatMap((section) => {
    const map = valueAt(document.value, [section]);
    return Object.entries(isObject(map) ? map : {}).map(([name, definition]) => {
      const place = document.locate([section, name], "key");
      const quote = Number(place.length === name.length + 2);
      const range = rangeOf({ ...place, column: place.column + quote, length: place.length - 2 * quote });
      return { section, name, file: document.file, range, definition };
    });
  });
}

function useAt(document: SourceDocument, section: Section, name: string, path: Path, span: Span): Occurrence {
  return { section, name, file: document.file, range: rangeOf(document.locate(path, span)) };
}

function schemaUse(document: SourceDocument, root: Path, { ref, path, span }: Reference): Occurrence[] {
  const [, prefix = "", name] = /^(#\/schemas\/)?([^#/]+)/.exec(ref) ?? [];
  if (name === undefined) return [];
  return [
    useAt(
      document,
      "schemas",
      name,
      [...root, ...path],
      span ?? [prefix.length, prefix.length + name.length],
    ),
  ];
}

function capabilityUses(document: SourceDocument): Occurrence[] {
  const under = (key: string): Path[] =>
    Object.keys(valueAt(document.value, [key]) ?? {}).map((name) => [key, name]);
  return [["defaults"], ...under("open"), ...under("hooks")].flatMap((owner) =>
    ["invoke", "handle"].flatMap((side) => {
      const path = [...owner, "permissions", side];
      const names = valueAt(document.value, path);
      return (Array.isArray(names) ? (names as Json[]) : []).flatMap((name, index) =>
        typeof name === "string"
          ? useAt(document, "capabilities", name, [...path, index], [0, name.length])
          : [],
      );
    }),
  );
}
