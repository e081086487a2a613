import { code, codeSpan, fenceFor } from "../../model/prose.js";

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

/** Text in which backticks mark code, for a table cell, a heading or a list item. */
export function cell(source: string): string {
  const prose = source.trim();
  if (plain.test(prose)) return prose;
  let result = "";
  let end = 0;
  for (const { 0: span, 2: inside = "", index } of prose.matchAll(codeSpan)) {
    result += text(prose.slice(end, index));
    // Renderers disagree on a pipe in code once a backslash precedes it, or the code is not in a table.
    result += span.includes("|") ? `<code>${text(inside.replace(/^ (.+) $/, "$1"))}</code>` : span;
    end = index + span.length;
  }
  return result + text(prose.slice(end));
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
