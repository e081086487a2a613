import type { TextEdit } from "vscode-languageserver";
import { suggestionIn } from "../../diagnostics/diagnostic-table.js";
import type { Diagnostic } from "../../diagnostics/diagnostics.js";
import { rangeOf } from "./file-index.js";

/** The edit that a diagnostic suggests, where it points at the very word to replace. */
export function fixOf(diagnostic: Diagnostic): TextEdit | undefined {
  const { code, message, help, source = "", column = 1, sourceColumn = 1, length = 0 } = diagnostic;
  const meant = suggestionIn(help);
  const written = source.slice(column - sourceColumn).slice(0, length);
  const [, quote = "", word = ""] = /^(["']?)(.*)\1$/.exec(written) ?? [];
  // An example's message names the field that is missing, and its place is the one that is misspelt.
  if (meant === undefined || word === "" || !(code === "invalid-example" || message.includes(word)))
    return undefined;
  const needsQuotes = quote !== "" || !/^[A-Za-z_$][\w$:./-]*$/.test(meant);
  return { range: rangeOf(diagnostic), newText: needsQuotes ? JSON.stringify(meant) : meant };
}
