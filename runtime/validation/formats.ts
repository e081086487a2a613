import { fullFormats } from "ajv-formats/dist/formats.js";

type Check<Value> = (value: Value) => boolean;

function borrowed(name: keyof typeof fullFormats): Check<string> {
  const format = fullFormats[name];
  const check = (typeof format === "object" && "validate" in format ? format.validate : format) as
    RegExp | Check<string>;
  return check instanceof RegExp ? (text) => check.test(text) : check;
}

/** An IRI is a URI that may hold characters beyond ASCII wherever it may hold an escape. */
function international(check: Check<string>): Check<string> {
  return (text) => check(text.replace(/[\u{a0}-\u{d7ff}\u{e000}-\u{10fffd}]/gu, "%20"));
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
  regex: borrowed("regex"),
  "json-pointer": borrowed("json-pointer"),
  "json-pointer-uri-fragment": borrowed("json-pointer-uri-fragment"),
  "relative-json-pointer": borrowed("relative-json-pointer"),
  // The `url` of ajv-formats refuses localhost and backtracks badly; its `byte` passes any text with one good line.
  url: (text) => /^(?:https?|ftp):\/\/[^\s/]\S*$/i.test(text) && URL.canParse(text),
  byte: (text) => text.length % 4 === 0 && /^[A-Za-z0-9+/]*={0,2}$/.test(text),
};

/** The formats of numbers. */
export const numberFormats: Readonly<Record<string, Check<number>>> = {
  int32: (value) => (value | 0) === value,
  int64: (value) => Number.isInteger(value) && Math.abs(value) <= 2 ** 63,
};
