import { diagnose, type Diagnostic, type Place } from "./diagnostics.js";

/** The start and end of a stretch of text. */
export type Span = readonly [start: number, end: number];

const longestSource = 500;

/** A file's text, which can turn offsets into lines and columns. */
export class SourceText {
  readonly file: string;
  readonly text: string;
  #lineStarts: number[] | undefined;

  constructor(file: string, text: string) {
    this.file = file;
    this.text = text.replace(/^\ufeff+/, "").replace(/\r\n?/g, "\n");
  }

  /** The place of a stretch of the text, cut at the end of its first line. */
  place(start: number, end = start + 1): Place {
    const starts = (this.#lineStarts ??= [
      0,
      ...Array.from(this.text.matchAll(/\n/g), ({ index }) => index + 1),
    ]);
    let low = 0;
    for (let high = starts.length - 1; low < high;) {
      const middle = (low + high + 1) >> 1;
      if (starts[middle]! <= start) low = middle;
      else high = middle - 1;
    }
    const lineStart = starts[low]!;
    const lineEnd = (starts[low + 1] ?? this.text.length + 1) - 1;
    const from =
      lineEnd - lineStart > longestSource ? Math.max(lineStart, start - longestSource / 2) : lineStart;
    return {
      file: this.file,
      line: low + 1,
      column: start - lineStart + 1,
      length: Math.max(1, Math.min(end, lineEnd) - start),
      source: this.text.slice(from, Math.min(lineEnd, from + longestSource)),
      ...(from > lineStart && { sourceColumn: from - lineStart + 1 }),
    };
  }
}

/** Decodes UTF-8, UTF-16 or UTF-32. Any other encoding would be a guess, so it gives a diagnostic. */
export function decode(file: string, content: Uint8Array | string): SourceText | Diagnostic {
  if (typeof content === "string") return new SourceText(file, content);
  const encoding = encodingOf(content);
  try {
    if (encoding.startsWith("utf-32")) return new SourceText(file, utf32(content, encoding === "utf-32le"));
    return new SourceText(file, new TextDecoder(encoding, { fatal: true }).decode(content));
  } catch {
    const params = { encoding: encoding.slice(0, 6).toUpperCase() };
    if (encoding !== "utf-8") return diagnose("bad-encoding", params, { file, line: 1, column: 1 });
    const lossy = new SourceText(file, new TextDecoder().decode(content));
    return diagnose("bad-encoding", params, lossy.place(lossy.text.indexOf("\ufffd")));
  }
}

/** By the byte-order mark or, as YAML prescribes, by the zero bytes of a first ASCII character. */
function encodingOf([a, b, c, d]: Uint8Array): string {
  if (a === 0 && b === 0) return "utf-32be";
  const littleEndian = (a === 0xff && b === 0xfe) || b === 0;
  if (littleEndian) return c === 0 && d === 0 ? "utf-32le" : "utf-16le";
  return (a === 0xfe && b === 0xff) || a === 0 ? "utf-16be" : "utf-8";
}

function utf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  let text = "";
  for (let at = 0; at < bytes.length; at += 4) text += String.fromCodePoint(view.getUint32(at, littleEndian));
  return text;
}
