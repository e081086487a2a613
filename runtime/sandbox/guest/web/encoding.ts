// TextEncoder and TextDecoder, for UTF-8. They work on strings with a character for each byte, which the engine's
// built-in functions convert quickly.
import { bytesOf, fromBase64, toBase64 } from "../bytes.js";

const tail = "[\\x80-\\xbf]";
const [threeStart, fourStart] = [
  `(?:\\xe0[\\xa0-\\xbf]|\\xed[\\x80-\\x9f]|[\\xe1-\\xec\\xee\\xef]${tail})`,
  `(?:\\xf0[\\x90-\\xbf]|\\xf4[\\x80-\\x8f]|[\\xf1-\\xf3]${tail})`,
];
const whole = `[\\xc2-\\xdf]${tail}|${threeStart}${tail}|${fourStart}${tail}{2}`;
const begun = `${fourStart}${tail}?|${threeStart}|[\\xc2-\\xf4]`;
/** A character of several bytes, or else the bytes that the standard replaces with one U+FFFD. */
const sequence = new RegExp(`(${whole})|${begun}|[\\x80-\\xff]`, "g");
const unfinished = new RegExp(`(?:${begun})$`);

class TextEncoder {
  readonly encoding = "utf-8";

  encode(text: unknown = ""): Uint8Array {
    const wellFormed = (String(text) as unknown as { toWellFormed(): string }).toWellFormed();
    return fromBase64(btoa(unescape(encodeURIComponent(wellFormed))));
  }

  encodeInto(text: string, target: Uint8Array): { read: number; written: number } {
    const bytes = this.encode(text);
    let written = Math.min(bytes.length, target.length);
    while (((bytes[written] ?? 0) & 0xc0) === 0x80) written--;
    target.set(bytes.subarray(0, written));
    return { read: textOf(atob(toBase64(bytes.subarray(0, written)))).length, written };
  }
}

class TextDecoder {
  readonly encoding = "utf-8";
  readonly fatal: boolean;
  readonly ignoreBOM: boolean;
  #held = "";
  #hasBegun = false;

  constructor(label = "utf-8", options: TextDecoderOptions = {}) {
    if (!/^\s*(utf-?8|unicode-1-1-utf-8)\s*$/i.test(label))
      throw new RangeError(`The sandbox decodes only UTF-8, not ${label}.`);
    this.fatal = Boolean(options.fatal);
    this.ignoreBOM = Boolean(options.ignoreBOM);
  }

  decode(source: BufferSource = new Uint8Array(), { stream = false }: TextDecodeOptions = {}): string {
    const bytes = this.#held + atob(toBase64(bytesOf(source)));
    this.#held = stream ? (unfinished.exec(bytes.slice(-3))?.[0] ?? "") : "";
    const text = this.#decoded(bytes.slice(0, bytes.length - this.#held.length));
    const hasMark = !this.#hasBegun && !this.ignoreBOM && text.startsWith("\ufeff");
    this.#hasBegun = stream && (this.#hasBegun || text !== "");
    return hasMark ? text.slice(1) : text;
  }

  #decoded(bytes: string): string {
    try {
      return textOf(bytes);
    } catch {
      if (this.fatal) throw new TypeError("The data is not valid UTF-8.");
      return textOf(bytes.replace(sequence, (_, valid?: string) => valid ?? "\xef\xbf\xbd"));
    }
  }
}

/** Throws on bytes that are not UTF-8. */
const textOf = (bytes: string): string => decodeURIComponent(escape(bytes));

Object.assign(globalThis, { TextEncoder, TextDecoder });
