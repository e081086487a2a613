// TextEncoder and TextDecoder, for UTF-8. The engine converts, which takes far less time and memory than JavaScript.
import type { HostFunctions } from "../../engine/interface.js";
import { bytesOf } from "../bytes.js";

declare const host: HostFunctions;

const tail = "[\\x80-\\xbf]";
const [threeStart, fourStart] = [
  `(?:\\xe0[\\xa0-\\xbf]|\\xed[\\x80-\\x9f]|[\\xe1-\\xec\\xee\\xef]${tail})`,
  `(?:\\xf0[\\x90-\\xbf]|\\xf4[\\x80-\\x8f]|[\\xf1-\\xf3]${tail})`,
];
/** The start of a character that the next bytes may complete, in a string with a character for each byte. */
const unfinished = new RegExp(`(?:${fourStart}${tail}?|${threeStart}|[\\xc2-\\xf4])$`);
const none = new Uint8Array();

class TextEncoder {
  readonly encoding = "utf-8";

  encode(text: unknown = ""): Uint8Array {
    return new Uint8Array(
      host.encode((String(text) as unknown as { toWellFormed(): string }).toWellFormed()),
    );
  }

  encodeInto(text: string, target: Uint8Array): { read: number; written: number } {
    const bytes = this.encode(text);
    let written = Math.min(bytes.length, target.length);
    while (((bytes[written] ?? 0) & 0xc0) === 0x80) written--;
    target.set(bytes.subarray(0, written));
    return { read: textOf(bytes.subarray(0, written), false).length, written };
  }
}

class TextDecoder {
  readonly encoding = "utf-8";
  readonly fatal: boolean;
  readonly ignoreBOM: boolean;
  #held = none;
  #hasBegun = false;

  constructor(label = "utf-8", options: TextDecoderOptions = {}) {
    if (!/^\s*(utf-?8|unicode-1-1-utf-8)\s*$/i.test(label))
      throw new RangeError(`The sandbox decodes only UTF-8, not ${label}.`);
    this.fatal = Boolean(options.fatal);
    this.ignoreBOM = Boolean(options.ignoreBOM);
  }

  decode(source: BufferSource = none, { stream = false }: TextDecodeOptions = {}): string {
    const bytes = joined(this.#held, bytesOf(source));
    const last = stream ? String.fromCharCode(...bytes.subarray(-3)) : "";
    const end = bytes.length - (unfinished.exec(last)?.[0].length ?? 0);
    this.#held = bytes.slice(end);
    const hasMark = !this.#hasBegun && !this.ignoreBOM && bytes.subarray(0, 3).join() === "239,187,191";
    this.#hasBegun = stream && (this.#hasBegun || end > 0);
    return textOf(bytes.subarray(hasMark ? 3 : 0, end), this.fatal);
  }
}

function joined(first: Uint8Array, second: Uint8Array): Uint8Array {
  if (first.length === 0) return second;
  const both = new Uint8Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}

function textOf(bytes: Uint8Array, isFatal: boolean): string {
  const { buffer, byteOffset, length } = bytes.buffer instanceof ArrayBuffer ? bytes : bytes.slice();
  const text = length === 0 ? "" : host.decode(buffer, byteOffset, length, Number(isFatal));
  if (text === undefined) throw new TypeError("The data is not valid UTF-8.");
  return text;
}

Object.assign(globalThis, { TextEncoder, TextDecoder });
