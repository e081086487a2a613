import type { Json } from "../../../model/model.js";

/** The width of a line, which is ruff's default. */
export const lineWidth = 88;

const wide = /[\u3041-\u3096\u30a1-\u30fc\u4e00-\u9fff\uac00-\ud7a3]/g;

/** A string keeps only the characters whose width is certain, so that its line breaks where ruff's would. */
const unsafeInString = new RegExp(
  String.raw`[^ -~\u00c0-\u024f\u0391-\u03c9\u0400-\u045f${wide.source.slice(1, -1)}]`,
  "gu",
);
const unsafeInDocstring = /(?!\n| )[\p{C}\p{Z}]/gu;
const shortEscapes: Readonly<Record<string, string>> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

function escaped(character: string): string {
  const code = character.codePointAt(0)!;
  const [letter, digits] = code < 0x100 ? ["x", 2] : code < 0x10000 ? ["u", 4] : ["U", 8];
  return shortEscapes[character] ?? `\\${letter}${code.toString(16).padStart(digits, "0")}`;
}

/** Whether a line of code is short enough. */
export function fits(line: string): boolean {
  return line.length + (line.match(wide)?.length ?? 0) <= lineWidth;
}

/** Text as a Python string, in the quotes that need fewer escapes. */
export function stringLiteral(text: string): string {
  const quote = text.split('"').length > text.split("'").length ? "'" : '"';
  const body = text.replaceAll("\\", "\\\\").replaceAll(quote, `\\${quote}`).replace(unsafeInString, escaped);
  return quote + body + quote;
}

/** A JSON value that is neither a list nor an object. */
export type Scalar = Extract<Json, null | boolean | number | string>;

/** A scalar as Python writes it. */
export function scalarLiteral(value: Scalar): string {
  if (typeof value === "string") return stringLiteral(value);
  if (typeof value === "number") return String(value).replace("e+", "e");
  return value === null ? "None" : value ? "True" : "False";
}

/** Text as the lines of a docstring, or no lines for no text. Long lines are wrapped. */
export function docstring(text: string, indent: string): string[] {
  const body = text
    .replace(/\r\n?/g, "\n")
    .replaceAll("\t", "    ")
    .trim()
    .replaceAll("\\", "\\\\")
    .replace(/^"|"$|"(?="")/g, '\\"')
    .replace(unsafeInDocstring, escaped);
  if (body === "") return [];
  const [first, ...rest] = `"""${body}`
    .split("\n")
    .flatMap((line) => wrapped(line, lineWidth - indent.length - 3));
  if (rest.length === 0) return [`${indent}${first}"""`];
  // Python and ruff both take the indent that the later lines share for the docstring's own.
  const shared = rest.reduce((least, line) => (line ? Math.min(least, line.search(/\S/)) : least), Infinity);
  return [first, ...rest.map((line) => line.slice(shared)), '"""'].map((line) => (line ? indent + line : ""));
}

function wrapped(line: string, width: number): string[] {
  const [indent] = /^ */.exec(line)!;
  const hanging = indent && `${indent}    `;
  const lines: string[] = [];
  for (const [word] of line.matchAll(/ *[^ ]+/g)) {
    if (lines.length === 0) lines.push(word);
    else if (lines.at(-1)!.length + word.length <= width) lines[lines.length - 1] += word;
    else lines.push(hanging + word.trimStart());
  }
  return lines.length > 0 ? lines : [""];
}

/** Text as a TOML string. */
export function tomlString(text: string): string {
  return JSON.stringify(text.replace(/\p{Cs}/gu, "\ufffd")).replaceAll("\x7f", "\\u007f");
}
