import type { ErrorObject } from "ajv";
import type { Site } from "../../diagnostics/site.js";
import { closest } from "../../diagnostics/suggestion.js";
import { isObject, type JsonObject, valueAt } from "../../model/json.js";
import type { Json } from "../../model/model.js";
import { isCutRecord } from "../parse/type-expression.js";
import { oldSpelling, unsupportedKeyword } from "./other-dialects.js";

const typeWords: Readonly<Record<string, string>> = {
  object: "a map",
  array: "a list",
  string: "text",
  number: "a number",
  integer: "a whole number",
  boolean: "true or false",
};

/** Words from other languages and tools, which no edit distance would match. */
const synonyms = new Map([
  ...Object.entries({
    str: "string",
    text: "string",
    int: "integer",
    float: "number",
    double: "number",
    bool: "boolean",
    int32: "integer",
    int64: "integer",
    unknown: "any",
    guid: "uuid",
  }),
  ...Object.entries({
    list: "array",
    map: "object",
    dict: "object",
    event: "action",
    type: "kind",
    summary: "description",
  }),
  ...Object.entries({
    params: "input",
    parameters: "input",
    payload: "input",
    result: "output",
    returns: "output",
  }),
]);

const millisecondsIn: Readonly<Record<string, number>> = {
  "": 1,
  ms: 1,
  s: 1000,
  sec: 1000,
  m: 60_000,
  min: 60_000,
  h: 3_600_000,
};

/** Words one of Ajv's errors against catalog.schema.json. For a misspelt key, returns the key that was meant. */
export function reportFormatError(
  error: ErrorObject,
  site: Site,
  document: Json,
  format: Json,
): string | undefined {
  const rule = error.parentSchema as JsonObject;
  const value = error.data as Json;
  const { additionalProperty, missingProperty: key } = error.params as Record<string, string | undefined>;
  if (additionalProperty !== undefined)
    return reportUnknownKey(additionalProperty, rule, value as JsonObject, site);
  if (key === undefined) {
    reportValue(error, site, valueAt(document, site.path.slice(0, -1)));
  } else {
    const owner = key === "kind" ? valueAt(format, ["$defs", "hook"]) : rule;
    const remedy = `Add \`${key}\`. ${valueAt(owner, ["properties", key, "description"]) as string}`;
    site.key().report("missing-key", { key, where: valueAt(owner, ["title"]) as string, remedy });
  }
  return undefined;
}

function reportUnknownKey(key: string, rule: JsonObject, map: JsonObject, site: Site): string | undefined {
  // It is the second half of a type that YAML has cut at its comma, and the first half is reported.
  if (map[key] === null && key.includes(">") && Object.values(map).some(isCutRecord)) return undefined;
  const where = rule.title as string;
  const known = Object.keys(rule.properties as JsonObject);
  const inSchema = where === "a schema";
  const old = inSchema ? oldSpelling(key, map) : undefined;
  const unsupported = inSchema ? unsupportedKeyword(key) : undefined;
  if (old) site.key(key).report("old-keyword", old);
  else if (unsupported) site.key(key).report("unsupported-keyword", unsupported);
  if (old ?? unsupported) return undefined;

  const suggestion = guess(
    key,
    known.filter((each) => !Object.hasOwn(map, each)),
  );
  let remedy = `The keys here are ${known.join(", ")}. Start a key of your own with x-.`;
  if (inSchema)
    remedy = "A field belongs under `fields` or `properties`. Start a keyword of your own with x-.";
  if (key === "openapi")
    remedy = "To make a catalog from an OpenAPI document, run `hookspec import openapi`.";
  if (/:\S/.test(key) && map[key] === null) remedy = "Put a space after the colon.";
  else if (map[key] === null && site.path.length > 0)
    remedy = `Inside { }, text with a comma needs quotes. ${remedy}`;
  site.key(key).report("unknown-key", { key, where, suggestion, remedy });
  return suggestion;
}

function reportValue(error: ErrorObject, site: Site, parent: Json | undefined): void {
  const value = error.data as Json;
  const key = site.path.at(-1);
  // Under `properties` and the like, a key is a field's name even if it spells a keyword.
  const isField = /^(fields|properties|patternProperties|\$defs|schemas|capabilities)$/.test(
    String(site.path.at(-2)),
  );
  const old = isObject(parent) && !isField ? oldSpelling(String(key), parent) : undefined;
  if (old && site.path.length > 2) return site.key().report("old-keyword", old);

  let what = key === undefined ? "The file" : `\`${key}\``;
  if (key !== undefined && Array.isArray(parent)) what = `An item of \`${site.path.at(-2)}\``;
  const choices =
    error.keyword === "enum" ? (error.schema as Json[]).filter((each) => each !== null).map(String) : [];
  const isSide = choices[0] === "host";
  const expected = isSide ? "host or a list of capabilities" : expectation(error, choices);
  const found = error.keyword === "uniqueItems" ? "one that repeats an item" : describe(value);
  // Only a choice that is text can be offered in quotes.
  const words =
    error.keyword === "enum" ? (error.schema as Json[]).filter((each) => typeof each === "string") : [];
  const suggestion = typeof value === "string" ? guess(value, words) : undefined;
  const inTypeList = site.path.at(-2) === "type" && choices.includes("integer");
  const remedy =
    (inTypeList ? "A list takes only JSON's types. For others, write A | B." : undefined) ??
    (isSide ? `Write [${value as string}].` : remedyFor(error, String(key))) ??
    (choices.length > 0 ? undefined : (error.parentSchema?.description as string | undefined)) ??
    (choices.length > 1 ? "Choose one of those." : `Write ${expected} here.`);
  site.report("invalid-value", { what, expected, found, suggestion, remedy });
}

function expectation({ keyword, schema }: ErrorObject, choices: readonly string[]): string {
  const either = (words: readonly string[]): string => words.join(", ").replace(/, (?=[^,]*$)/, " or ");
  const limit = String(schema as number);
  if (keyword === "enum") return either(choices);
  if (keyword === "minimum") return `at least ${limit}`;
  if (keyword === "maximum") return `at most ${limit}`;
  if (keyword === "exclusiveMinimum") return `more than ${limit}`;
  if (keyword === "minLength") return "some text";
  if (keyword === "minItems") return "a list of at least one item";
  if (keyword === "uniqueItems") return "a list of different items";
  if (keyword === "pattern") return `text that matches ${limit}`;
  const types = [schema as string | string[]].flat();
  if (types[0] === "object" && types.includes("boolean")) return "a schema";
  return either(types.flatMap((type) => typeWords[type] ?? []));
}

/** The mend for a value whose intent is plain. */
function remedyFor({ keyword, schema, data }: ErrorObject, key: string): string | undefined {
  if (keyword === "uniqueItems") return "Remove the repeated item.";
  const unquoted = keyword === "enum" && (schema as Json[]).find((each) => JSON.stringify(each) === data);
  if (unquoted) return `Write ${data as string}, without quotes.`;
  const types = keyword === "type" ? [schema as string | string[]].flat() : [];
  if (
    types[0] === "string" &&
    (typeof data === "number" || typeof data === "boolean") &&
    key !== "deprecated"
  ) {
    return types.includes("array") ? undefined : "Put it in quotes.";
  }
  if (types[0] === "object" && types.includes("boolean") && Array.isArray(data))
    return "For a list, write T[]. For a choice, write A | B, or { enum: [a, b] } for fixed values.";
  if (typeof data !== "string" || types.length === 0) return undefined;
  const [, amount, unit = ""] = /^\s*(-?\d+(?:\.\d+)?)\s*(ms|s|sec|m|min|h|)\s*$/i.exec(data) ?? [];
  if (amount !== undefined && key === "timeout") {
    return `Timeouts are plain milliseconds: write ${Math.round(Number(amount) * millisecondsIn[unit.toLowerCase()]!)}.`;
  }
  if (amount !== undefined && unit === "" && /number|integer/.test(types.join()))
    return `Write ${amount}, without quotes.`;
  if (types.includes("boolean") && /^(y|yes|on|true)$/i.test(data)) return "Write true, without quotes.";
  if (types.includes("boolean") && /^(n|no|off|false)$/i.test(data)) return "Write false, without quotes.";
  return types[0] === "array" && /^[\w, ]+$/.test(data) ? `Write [${data}].` : undefined;
}

/** The schema or built-in type that an unknown name was probably meant to be. */
export function typeMeant(name: string, known: readonly string[]): string | undefined {
  return guess(synonyms.get(name) ?? name, known) ?? guess(name, known);
}

function guess(word: string, candidates: readonly string[]): string | undefined {
  const synonym = synonyms.get(word.toLowerCase());
  return closest(word, candidates) ?? candidates.find((candidate) => candidate === synonym);
}

function describe(value: Json): string {
  if (value === null) return "empty";
  if (Array.isArray(value)) return value.length > 0 ? "a list" : "an empty list";
  if (typeof value === "object") return "a map";
  return JSON.stringify(typeof value === "string" && value.length > 60 ? `${value.slice(0, 60)}…` : value);
}
