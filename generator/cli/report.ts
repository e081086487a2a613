import { styleText } from "node:util";
import { Option } from "commander";
import type { Diagnostic, Place } from "../diagnostics/diagnostics.js";

/** How diagnostics are printed: for people, for programs, or as GitHub Actions annotations. */
export type Format = "text" | "json" | "github";

type Paint = (style: "red" | "yellow" | "cyan" | "bold" | "dim", text: string) => string;

const excerptWidth = 120;

/** The `--format` option, with any formats that only one command has. */
export function formatOption(...more: string[]): Option {
  return new Option("--format <format>", "how to print the result")
    .choices(["text", "json", "github", ...more])
    .default("text");
}

/** Prints diagnostics: text to stderr, the formats for tools to stdout. `more` joins the JSON object. */
export function report(diagnostics: readonly Diagnostic[], format: Format = "text", more: object = {}): void {
  if (format === "json") {
    process.stdout.write(`${JSON.stringify({ diagnostics, ...more }, null, 2)}\n`);
  } else if (format === "github") {
    process.stdout.write(diagnostics.map(annotation).join(""));
  } else {
    const colours = process.stderr.isTTY && process.stderr.hasColors();
    const paint: Paint = (style, text) =>
      colours ? styleText(style, text, { validateStream: false }) : text;
    process.stderr.write(diagnostics.map((diagnostic) => paragraph(diagnostic, paint)).join(""));
  }
}

/** `1 hook`, `1,000 hooks`. */
export function count(amount: number, noun: string): string {
  return `${String(amount).replace(/\B(?=(\d{3})+$)/g, ",")} ${noun}${amount === 1 ? "" : "s"}`;
}

/** `2 errors, 1 warning`; empty if there are none. */
export function problemCount(diagnostics: readonly Diagnostic[]): string {
  return (["error", "warning"] as const)
    .map((severity) => [diagnostics.filter((each) => each.severity === severity).length, severity] as const)
    .filter(([amount]) => amount > 0)
    .map(([amount, severity]) => count(amount, severity))
    .join(", ");
}

function paragraph(diagnostic: Diagnostic, paint: Paint): string {
  const { severity, code, message, help, related = [] } = diagnostic;
  const colour = severity === "error" ? "red" : "yellow";
  const lines = [
    `${paint("bold", address(diagnostic))}: ${paint(colour, `${severity} ${code}`)}: ${printable(message)}`,
    ...excerpt(diagnostic, (text) => paint(colour, text), paint),
    ...related.flatMap((place) => [
      `  see also ${address(place)}`,
      ...excerpt(place, (text) => paint("cyan", text), paint),
    ]),
    `  ${paint("cyan", "help")}: ${printable(help)}`,
  ];
  return `${lines.join("\n")}\n\n`;
}

function address({ file = "hookspec", line, column }: Partial<Place>): string {
  return printable(line === undefined ? file : `${file}:${line}:${column ?? 1}`);
}

function excerpt(place: Partial<Place>, mark: (text: string) => string, paint: Paint): string[] {
  const { source, line, column = 1, length = 1, sourceColumn = 1 } = place;
  if (source === undefined || line === undefined) return [];
  const at = column - sourceColumn;
  const start = source.length > excerptWidth ? Math.max(0, at - excerptWidth / 2) : 0;
  const end = start + excerptWidth;
  const before = `${start > 0 || sourceColumn > 1 ? "…" : ""}${source.slice(start, at)}`;
  const shown = `${before}${source.slice(at, end)}${end < source.length ? "…" : ""}`;
  const carets = "^".repeat(Math.max(1, cells(source.slice(at, Math.min(at + length, end)))));
  const gutter = (label: string): string => paint("dim", `  ${label.padStart(String(line).length)} |`);
  return [
    `${gutter(String(line))} ${printable(shown)}`,
    `${gutter("")} ${" ".repeat(cells(before))}${mark(carets)}`,
  ];
}

/** The columns that a terminal gives to some text: two for East Asian scripts and emoji, none for accents. */
function cells(text: string): number {
  const wide = /[\p{sc=Han}\p{sc=Hangul}\u3000-\u30ff\uff01-\uff60\p{Emoji_Presentation}]/gu;
  return text
    .replace(/\p{Mn}/gu, "")
    .replace(wide, "__")
    .replace(/./gsu, "_").length;
}

/** A catalog's text must not move the cursor or start a line of its own. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (control) => (/\s/.test(control) ? " " : "\ufffd"));
}

function annotation({
  severity,
  code,
  message,
  help,
  file,
  line,
  column,
  length,
  related = [],
}: Diagnostic): string {
  const endColumn = column === undefined ? undefined : column + (length ?? 1);
  const properties = Object.entries({ file, line, col: column, endColumn, title: code })
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}=${String(value).replace(/[%\r\n:,]/g, encodeURIComponent)}`);
  const text = [message, ...related.map((place) => `See also ${address(place)}.`), help].join("\n");
  return `::${severity} ${properties.join(",")}::${text.replace(/[%\r\n]/g, encodeURIComponent)}\n`;
}
