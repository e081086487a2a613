import type { Fields } from "../fields.js";
import { keysOf } from "./measures.js";
import { currentNames, type Names } from "./memo.js";

/**
 * Whether two values are the same JSON. No key is special, not even `constructor` or `valueOf`. It follows the
 * schema's constant, so a large value costs little for each member of an `enum`.
 */
export function equal(value: unknown, constant: unknown): boolean {
  if (value === constant) return true;
  if (typeof value !== "object" || typeof constant !== "object" || !value || !constant) return false;
  if (Array.isArray(value) || Array.isArray(constant)) {
    if (!Array.isArray(value) || !Array.isArray(constant) || value.length !== constant.length) return false;
    return constant.every((item, index) => equal(value[index], item));
  }
  const keys = keysOf(constant);
  const isSame = (key: string): boolean =>
    Object.hasOwn(value, key) && equal((value as Fields)[key], (constant as Fields)[key]);
  return keys.every(isSame) && keys.length === keysOf(value).length;
}

// V8 hashes numbers predictably, and a string of over 16,383 characters by its length alone. A caller could make
// many such keys collide, so a map gets many numbers only as text, and a long text only in pieces.
const mostRawNumbers = 1024;
const longestKey = 8192;

/** A longer text is replaced by a short name, so that the lists around a value do not each spell it out again. */
const longestText = 128;

/** The places of the first item that repeats, and of its repeat. It is linear, since the caller chooses the length. */
export function duplicateIn(list: readonly unknown[]): [first: number, repeat: number] | undefined {
  if (list.length < 2) return undefined;
  const scalars = new Map<unknown, number>();
  let texts: Map<unknown, number> | undefined;
  let names: Names | undefined;
  for (let index = 0; index < list.length; index++) {
    const item = list[index];
    const isRaw =
      typeof item === "string"
        ? item.length <= longestKey
        : typeof item !== "object" && list.length <= mostRawNumbers;
    const seen = isRaw ? scalars : (texts ??= new Map<unknown, number>());
    const key = isRaw ? item : textOf(item, (names ??= currentNames()));
    const first = seen.get(key);
    if (first !== undefined) return [first, index];
    seen.set(key, index);
  }
  return undefined;
}

/** A short text that is the same for equal values, and for no others. */
function textOf(value: unknown, names: Names): string {
  if (typeof value === "string") return shortened(JSON.stringify(value), names);
  if (typeof value !== "object" || value === null) return `=${value as number}`;
  const known = names.get(value);
  if (known !== undefined) return known;
  const entryOf = (key: string): string => `${JSON.stringify(key)}:${textOf((value as Fields)[key], names)}`;
  const text = Array.isArray(value)
    ? `[${value.map((item) => textOf(item, names)).join()}]`
    : `{${keysOf(value).sort().map(entryOf).join()}}`;
  const short = shortened(text, names);
  if (short !== text) names.set(value, short);
  return short;
}

function shortened(text: string, names: Names): string {
  if (text.length <= longestText) return text;
  let short = "";
  for (let start = 0; start < text.length; start += longestKey) {
    const piece = text.slice(start, start + longestKey);
    if (!names.has(piece)) names.set(piece, `#${names.size}`);
    short += names.get(piece) as string;
  }
  return shortened(short, names);
}
