import { fullFormats } from "ajv-formats/dist/formats.js";
import { HookError } from "../../contract/hook-error.js";

type Check<Value> = (value: Value) => boolean;

function borrowed(name: keyof typeof fullFormats): Check<string> {
  const format = fullFormats[name];
  const check = (typeof format === "object" && "validate" in format ? format.validate : format) as
    RegExp | Check<string>;
  const test = check instanceof RegExp ? (text: string) => check.test(text) : check;
  return (text) => {
    try {
      return test(text);
    } catch (cause) {
      // The engine's stack for regular expressions holds several million characters. Neither verdict would be true.
      throw new HookError("LimitExceeded", `A string is too long to be checked as a ${name}.`, { cause });
    }
  };
}

/** An IRI is a URI that may hold characters beyond ASCII wherever it may hold an escape. */
function international(check: Check<string>): Check<string> {
  return (text) => check(text.replace(/[\u{a0}-\u{d7ff}\u{e000}-\u{10fffd}]{1,1024}/gu, "%20"));
}

/** Four times what DNS allows. Converting a host to or from Punycode takes the square of its length. */
const longestHost = 1024;

/** The `url` of ajv-formats refuses localhost and backtracks badly. */
function isUrl(text: string): boolean {
  if (!/^(?:https?|ftp):\/\/[^\s/]\S*$/i.test(text)) return false;
  if (text.length > longestHost) {
    const [, authority = ""] = /:[/\\]+([^/\\?#]*)/.exec(text) ?? [];
    if (authority.length - authority.lastIndexOf("@") - 1 > longestHost) return false;
  }
  if (URL.canParse(text)) return true;
  // Once it is optimised, Node 20's `canParse` misreads Latin-1 letters, and refuses a host such as é.fr.
  try {
    return /[\x80-\xff]/.test(text) && Boolean(new URL(text));
  } catch {
    return false;
  }
}

/** For each backreference, V8 looks through all the groups around it. */
const deepestGroup = 256;
const compiles = borrowed("regex");

function isRegex(text: string): boolean {
  let depth = 0;
  let inClass = false;
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (character === "\\") index++;
    else if (inClass) inClass = character !== "]";
    else if (character === "[") inClass = true;
    else if (character === ")") depth--;
    else if (character === "(" && ++depth > deepestGroup) return false;
  }
  return compiles(text);
}

/** The formats of strings. */
export const stringFormats: Readonly<Record<string, Check<string>>> = {
  date: borrowed("date"),
  time: borrowed("time"),
  "date-time": borrowed("date-time"),
  "iso-time": borrowed("iso-time"),
  "iso-date-time": borrowed("iso-date-time"),
  duration: borrowed("duration"),
  email: borrowed("email"),
  hostname: borrowed("hostname"),
  ipv4: borrowed("ipv4"),
  ipv6: borrowed("ipv6"),
  uri: borrowed("uri"),
  "uri-reference": borrowed("uri-reference"),
  "uri-template": borrowed("uri-template"),
  iri: international(borrowed("uri")),
  "iri-reference": international(borrowed("uri-reference")),
  uuid: borrowed("uuid"),
  regex: isRegex,
  "json-pointer": borrowed("json-pointer"),
  "json-pointer-uri-fragment": borrowed("json-pointer-uri-fragment"),
  "relative-json-pointer": borrowed("relative-json-pointer"),
  url: isUrl,
  // The `byte` of ajv-formats passes any text with one good line.
  byte: (text) => text.length % 4 === 0 && /^[A-Za-z0-9+/]*={0,2}$/.test(text),
};

/** The formats of numbers. */
export const numberFormats: Readonly<Record<string, Check<number>>> = {
  int32: (value) => (value | 0) === value,
  int64: (value) => Number.isInteger(value) && Math.abs(value) <= 2 ** 63,
};
