import { resolve } from "node:path";
import type { ts } from "ts-morph";
import type { Place } from "../../diagnostics/diagnostics.js";
import { SourceText } from "../../diagnostics/source-text.js";
import { shown } from "../../paths.js";

const texts = new WeakMap<ts.SourceFile, SourceText>();

/** Where a node is, as a diagnostic shows it. */
export function placeOf(node: ts.Node): Place {
  const file = node.getSourceFile();
  const text = texts.get(file) ?? new SourceText(shown(resolve(file.fileName)), file.text);
  texts.set(file, text);
  return placeInFile(text, file.text, node.getStart(), node.getEnd());
}

/** The compiler's offsets count each carriage return, which a `SourceText` has dropped. */
export function placeInFile(text: SourceText, raw: string, start: number, end: number): Place {
  const offset =
    raw.length === text.text.length ? start : new SourceText(text.file, raw.slice(0, start)).text.length;
  return text.place(offset, offset + end - start);
}
