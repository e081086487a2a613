import { isObject, put } from "../../../model/json.js";
import type { Json, Schema, SchemaType } from "../../../model/model.js";
import { applicators } from "../../../model/schema/walk.js";
import { formatNames } from "../../../validators/formats.js";
import type { SourceNode } from "../source/source-node.js";
import type { Conversion } from "./conversion.js";
import { unicodePattern } from "./pattern.js";

/** Carries one keyword of the source over to the result, in its 2020-12 spelling. */
export type Rule = (node: SourceNode, conversion: Conversion) => void;

const types = new Set(["null", "boolean", "integer", "number", "string", "array", "object"]);
const widerHelp = "The schema now accepts more than it did. Put the rule back in the catalog if you need it.";

const isCount = (value: Json | undefined): boolean => Number.isInteger(value) && (value as number) >= 0;
const isList = (value: Json | undefined): value is Json[] => Array.isArray(value);
const namesIn = (node: SourceNode): string[] => [...new Set(node.items().flatMap(nameAt))];
const nameAt = (node: SourceNode): string | never[] =>
  typeof node.value === "string" ? node.value : (node.text() ?? []);

/** A rule for a keyword whose value stays as it is, provided that it has the right shape. */
function copied(expected: string, fits: (value: Json | undefined) => boolean): Rule {
  return (node, conversion) => {
    if (node.expect(fits(node.unquoted), expected)) put(conversion.result, node.key, node.unquoted);
    else conversion.lose("rule");
  };
}

const text: Rule = (node, { result }) => {
  const value = node.text();
  if (value !== undefined) put(result, node.key, value);
};

const flag: Rule = (node, { result }) => {
  if (node.flag()) put(result, node.key, true);
};

const oneSchema: Rule = (node, conversion) => put(conversion.result, node.key, conversion.convert(node));

const schemaList: Rule = (node, conversion) => {
  const schemas = node.items().map((item) => conversion.convert(item));
  if (schemas.length > 0) put(conversion.result, node.key, schemas);
  else conversion.lose("reference");
};

const schemaMap: Rule = (node, conversion) => {
  const entries = node.members().map((entry) => [entry.key, conversion.convert(entry)]);
  if (node.resolved.isReference) conversion.lose("reference");
  put(conversion.result, node.key, Object.fromEntries(entries));
};

const type: Rule = (node, conversion) => {
  const written = [node.resolved.value].flat();
  const names = written.map((name) => (typeof name === "string" ? name.toLowerCase() : JSON.stringify(name)));
  const known = [...new Set(names.map((name) => (name === "file" ? "string" : name)))] as SchemaType[];
  if (known[0] && known.every((name) => types.has(name)))
    conversion.result.type = known.length > 1 ? known : known[0];
  else {
    node.lose(`the type ${JSON.stringify(node.value)}, which JSON Schema does not have`, widerHelp);
    conversion.lose("rule");
  }
  if (names.includes("file")) asBase64(node, conversion);
};

const asBase64: Rule = (node, { result }) => {
  result.contentEncoding = "base64";
  node.findings.change(
    "Binary data became a base64 string",
    "Hooks carry JSON, so handlers must decode it.",
    node,
  );
};

const format: Rule = (node, conversion) => {
  const { source, result } = conversion;
  const name = node.text();
  if (name === undefined) return;
  if (name === "binary") asBase64(node, conversion);
  else if (formatNames.includes(name)) result.format = name;
  else {
    result["x-format"] = name;
    if (source.get("pattern").present) return;
    node.findings.note(
      `The unknown format ${JSON.stringify(name)} became \`x-format\``,
      "It is a note, and is not enforced. Add a `pattern` to enforce it.",
      node,
    );
  }
};

function mendedPattern(pattern: string, at: SourceNode, conversion: Conversion): string | undefined {
  const mended = unicodePattern(pattern);
  if (mended === undefined) {
    at.lose(`the pattern ${JSON.stringify(pattern)}, which JavaScript cannot read`, widerHelp);
    conversion.lose("rule");
  }
  return mended;
}

const pattern: Rule = (node, conversion) => {
  const written = typeof node.value === "string" ? node.value : node.text();
  if (written === undefined) return conversion.lose("rule");
  const mended = written && mendedPattern(written, node, conversion);
  if (mended) conversion.result.pattern = mended;
};

const patternProperties: Rule = (node, conversion) => {
  const entries = node.members().map((entry): [string, Schema] => {
    const mended = mendedPattern(entry.key, entry, conversion);
    // The empty pattern matches every name, which keeps `additionalProperties` off the names that this one matched.
    return mended === undefined ? ["", true] : [mended, conversion.convert(entry)];
  });
  conversion.result.patternProperties = Object.fromEntries(entries);
};

/** Until draft 6, `exclusiveMinimum` was a boolean that changed the meaning of `minimum`. */
function bound(exclusive: "exclusiveMinimum" | "exclusiveMaximum"): Rule {
  return (node, conversion) => {
    if (conversion.source.get(exclusive).unquoted !== true || typeof node.unquoted !== "number")
      number(node, conversion);
    else conversion.result[exclusive] = node.unquoted;
  };
}

/** Until 2020-12, a tuple was a list under `items`, and `additionalItems` described the rest. */
const items: Rule = (node, conversion) => {
  if (!isList(node.value)) return oneSchema(node, conversion);
  const rest = conversion.source.get("additionalItems");
  if (node.value.length > 0)
    conversion.result.prefixItems = node.items().map((item) => conversion.convert(item));
  if (rest.present) conversion.result.items = conversion.convert(rest);
};

const dependencies: Rule = (node, conversion) => {
  const { result } = conversion;
  for (const entry of node.entries()) {
    if (isList(entry.value)) put((result.dependentRequired ??= {}), entry.key, namesIn(entry));
    else put((result.dependentSchemas ??= {}), entry.key, conversion.convert(entry));
  }
};

const required: Rule = (node, conversion) => {
  // Draft 3 wrote `required: true` on the property. Its parent picks that up.
  if (typeof node.value === "boolean" && node.parent?.parent?.key === "properties") return;
  const names = namesIn(node);
  if (names.length > 0) conversion.result.required = names;
  if (!isList(node.resolved.value)) conversion.lose("rule");
};

const examples: Rule = (node, { result }) => {
  const unwrap = (each: Json): Json => (isObject(each) && each["value"] !== undefined ? each["value"] : each);
  const value = node.value as Json;
  const found =
    node.key === "example" ? [value] : isObject(value) ? Object.values(value).map(unwrap) : [value].flat();
  if (found.length > 0) result.examples = [...(result.examples ?? []), ...found];
};

const reference: Rule = (node, conversion) => {
  const target = conversion.references.target(node);
  if (target) conversion.result.$ref = conversion.nameOf(target);
  else conversion.lose("reference");
};

const dynamicReference: Rule = (node, conversion) => {
  node.lose(
    `\`${node.key}\`, whose target depends on where it is used`,
    "Any value is accepted there. Name the schema with `$ref`.",
  );
  conversion.lose("reference");
};

const number = copied("a number", (value) => typeof value === "number");
const anything: Rule = (node, { result }) => put(result, node.key, node.value);
const nothing: Rule = () => {};
const all = (keywords: Iterable<string>, rule: Rule): [string, Rule][] =>
  [...keywords].map((each) => [each, rule]);

const rules = new Map<string, Rule>([
  ...all(applicators.one, oneSchema),
  ...all(applicators.list, schemaList),
  ...all(applicators.map, schemaMap),
  ...all(["title", "description", "$comment", "contentEncoding", "contentMediaType"], text),
  ...all(["deprecated", "readOnly", "writeOnly", "uniqueItems"], flag),
  ...all(["const", "default"], anything),
  ...all(["example", "examples"], examples),
  ...all(["dependencies", "dependentRequired"], dependencies),
  ...all(["$dynamicRef", "$recursiveRef"], dynamicReference),
  ...all(
    ["Length", "Items", "Properties", "Contains"].flatMap((what) => [`min${what}`, `max${what}`]),
    copied("a count", isCount),
  ),
  ...all(["exclusiveMinimum", "exclusiveMaximum"], (node, conversion) => {
    if (typeof node.unquoted !== "boolean") number(node, conversion);
  }),
  // What is defined or identified here gets a name once something refers to it.
  ...all(
    ["$schema", "$id", "id", "$anchor", "$dynamicAnchor", "$recursiveAnchor", "$defs", "definitions"],
    nothing,
  ),
  // These are read together with their neighbours.
  ...all(["nullable", "x-nullable", "discriminator", "additionalItems"], nothing),
  ...Object.entries({ $ref: reference, type, format, pattern, patternProperties, items, required }),
  ["minimum", bound("exclusiveMinimum")],
  ["maximum", bound("exclusiveMaximum")],
  ["enum", copied("a list", isList)],
  ["multipleOf", copied("a positive number", (value) => typeof value === "number" && value > 0)],
]);

/** Carries one keyword over to the result, or reports why not. */
export function convertKeyword(node: SourceNode, conversion: Conversion): void {
  const rule = rules.get(node.key);
  // YAML reads a key with nothing after it as null. Only these keywords give that a meaning.
  if (!node.present && !["const", "default", "type", "$ref"].includes(node.key)) return;
  if (rule) rule(node, conversion);
  else if (!node.key.startsWith("x-"))
    node.drop(
      `the schema keyword \`${node.key}\``,
      "JSON Schema has no such keyword, so it ruled out no value.",
    );
  else if (!JSON.stringify(node.value).includes('"$ref":')) anything(node, conversion);
  else
    node.drop(
      `the extension \`${node.key}\` of a schema`,
      "It holds references, which would lead nowhere in the catalog.",
    );
}

/** Whether some draft of JSON Schema, or OpenAPI, has a keyword. */
export function isKeyword(key: string): boolean {
  return rules.has(key);
}
