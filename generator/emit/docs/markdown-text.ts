import { code, codeSpan, fenceFor } from "../../model/prose.js";
import type { TypeLabel } from "./type-label.js";

const entities: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;" };

// An underscore inside a word is not emphasis, and names are full of them.
const markup = /[\\`*[\]|~$#&<>]|(?<![A-Za-z0-9])_|_(?![A-Za-z0-9])/g;

/** Words alone, or one short piece of code: most of what a large catalog's tables hold. */
const plain = /^(?:[A-Za-z0-9 .,:']*|`[^`|\r\n]+`)$/;

/** Text that Markdown shows as it is, on one line. */
export function text(value: string): string {
  return value
    .replace(markup, (sign) => entities[sign] ?? `\\${sign}`)
    .replace(/[ \t]*(?:\r\n?|\n)/g, "<br>");
}

/** Prose for a table cell, a heading or a list item. */
export function cell(prose: string): string {
  return inline(prose.trim(), true);
}

/** Prose as paragraphs. */
export function paragraphs(prose: string): string {
  const blocks = prose.split(/(?:\r?\n[ \t]*){2,}/).map((block) => inline(block.trim(), false));
  // These would start a list or a rule.
  return blocks
    .map((block) => block.replace(/^(\d+(?=[.)])|(?=[-+=]))/, "$1\\"))
    .join("\n\n")
    .trim();
}

/** Text as code, in a table cell or outside one. */
export function codeCell(value: string): string {
  return cell(code(value));
}

/** A fenced block that its content cannot close. */
export function fenced(language: string, source: string): string {
  const fence = fenceFor(source, 3);
  return `${fence}${language}\n${source}\n${fence}`;
}

/** A type for a table cell, its named schemas linked to their entries on `page`. */
export function linkedType(label: TypeLabel, page: string): string {
  if (label.every((part) => typeof part === "string")) return codeCell(label.join(""));
  const parts = label.map((part) =>
    typeof part === "string"
      ? text(part)
      : `[${codeCell(part.schema)}](${page}#${encodeURIComponent(part.schema)})`,
  );
  return parts.join("");
}

function inline(prose: string, inTable: boolean): string {
  if (plain.test(prose)) return prose;
  let result = "";
  let end = 0;
  for (const { 0: span, 2: inside = "", index } of prose.matchAll(codeSpan)) {
    result += text(prose.slice(end, index));
    // Renderers disagree on a pipe in code once a backslash precedes it, or the code is not in a table.
    result += inTable && span.includes("|") ? `<code>${text(inside.replace(/^ (.+) $/, "$1"))}</code>` : span;
    end = index + span.length;
  }
  return result + text(prose.slice(end));
}
