import { resolve } from "node:path";
import type { ts } from "ts-morph";
import type { Place } from "../catalog/diagnostics.js";
import { SourceText } from "../catalog/source-text.js";
import { shown } from "../output/output-path.js";

const texts = new WeakMap<ts.SourceFile, SourceText>();

/** Where a node is, as a diagnostic shows it. */
export function placeOf(node: ts.Node): Place {
  const file = node.getSourceFile();
  const text = texts.get(file) ?? new SourceText(shown(resolve(file.fileName)), file.text);
  texts.set(file, text);
  return text.place(node.getStart(), node.getEnd());
}
