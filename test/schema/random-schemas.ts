import fc from "fast-check";

export const seed = Number(process.env["SEED"] ?? 20_240_229);
export const sample = (arbitrary, numRuns, offset = 0) =>
  fc.sample(arbitrary, { seed: seed + offset, numRuns });

/** Schemas and values draw on the same few names and scalars, so that a random value often fits. */
export const keys = ["a", "b", "kind", "x/~y", "it's", "0"];
const key = fc.constantFrom(...keys);
const scalar = fc.constantFrom(null, true, false, 0, 1, 2, -3, 1.5, "", "a", "b", "ab", "💩", "2024-02-29");
const small = fc.integer({ min: 0, max: 3 });
const mapOf = (item, names = key) => fc.dictionary(names, item, { maxKeys: 3, noNullPrototype: true });

export const value = fc.letrec((tie) => ({
  value: fc.oneof({ maxDepth: 3 }, scalar, fc.array(tie("value"), { maxLength: 3 }), mapOf(tie("value"))),
})).value;

/** Text that has broken other generators, mixed with any other. */
export const text = fc
  .array(
    fc.oneof(
      fc.constantFrom(
        "*/",
        "/*",
        "`",
        "${x}",
        "\\",
        "\n",
        "\r",
        "\u2028",
        '"',
        "'",
        "@ts-expect-error",
        "//",
        "*",
      ),
      fc.string({ unit: "binary", maxLength: 3 }),
    ),
    { maxLength: 5 },
  )
  .map((pieces) => pieces.join(""));

const type = fc.constantFrom("null", "boolean", "integer", "number", "string", "array", "object");
const pattern = fc.constantFrom("^a", "b$", "^.$", "\\d");
const one = (keyword, content) => content.map((found) => ({ [keyword]: found }));

const assertions = [
  one("type", fc.oneof(type, fc.uniqueArray(type, { minLength: 1, maxLength: 3 }))),
  one("const", value),
  one(
    "enum",
    fc.uniqueArray(value, { minLength: 1, maxLength: 3, selector: (item) => JSON.stringify(item) }),
  ),
  ...["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "minLength", "maxLength"].map((k) =>
    one(k, small),
  ),
  ...["minItems", "maxItems", "minProperties", "maxProperties"].map((keyword) => one(keyword, small)),
  one("multipleOf", fc.constantFrom(2, 0.5)),
  one("pattern", pattern),
  one("format", fc.constantFrom("date", "int32")),
  one("uniqueItems", fc.boolean()),
  one("required", fc.uniqueArray(key, { maxLength: 2 })),
  one("dependentRequired", mapOf(fc.uniqueArray(key, { maxLength: 2 }))),
  one("description", text),
  one("enum", fc.uniqueArray(fc.oneof(text, scalar), { minLength: 1, maxLength: 4 })),
];

/**
 * Random schemas. `anywhere` are the names that one may refer to at any place, and `inside` those that it may refer
 * to only for a part of the value, which is how recursion ends. `more` adds keywords.
 */
export function schema(anywhere: string[], inside: string[], depth = 3, more = (_part, _same) => []) {
  const reference = anywhere.length > 0 ? [one("$ref", fc.constantFrom(...anywhere))] : [];
  const leaf = fc.oneof(
    fc.boolean(),
    ...assertions,
    ...reference,
    ...reference,
    assertions[0],
    assertions[0],
  );
  if (depth === 0) return leaf;

  const same = schema(anywhere, inside, depth - 1, more);
  const part = schema([...new Set([...anywhere, ...inside])], inside, depth - 1, more);
  const several = (item) => fc.array(item, { minLength: 1, maxLength: 3 });
  const tagged = (tag) =>
    mapOf(part).map((properties) => ({
      type: "object",
      required: ["kind"],
      properties: { ...properties, kind: { const: tag } },
    }));
  const applicator = fc.oneof(
    ...["allOf", "anyOf", "oneOf"].map((keyword) => one(keyword, several(same))),
    one("oneOf", fc.tuple(tagged("a"), tagged("b"), fc.oneof(tagged(1), same))),
    one("not", same),
    fc.record(Object.fromEntries(["if", "then", "else"].map((keyword) => [keyword, same])), {
      requiredKeys: ["if"],
      noNullPrototype: true,
    }),
    one("dependentSchemas", mapOf(same)),
    one("properties", mapOf(part)),
    mapOf(part).map((properties) => ({ type: "object", properties })),
    one("patternProperties", mapOf(part, pattern)),
    one("additionalProperties", part),
    one("propertyNames", leaf),
    one("items", part),
    one("prefixItems", several(part)),
    ...more(part, same),
  );
  const merged = several(fc.oneof(applicator, applicator, ...reference, fc.oneof(...assertions)));
  return fc.oneof(leaf, { arbitrary: merged.map((parts) => Object.assign({}, ...parts)), weight: 3 });
}

/** A value's own type, as text. It names the keys that it lacks, or the compiler would take it for a slip. */
export function exactType(item: unknown): string {
  if (typeof item !== "object" || item === null) return JSON.stringify(item);
  if (Array.isArray(item)) return `[${item.map(exactType).join(", ")}]`;
  const members = keys.map(
    (name) => `${JSON.stringify(name)}${name in item ? `: ${exactType(item[name])}` : "?: never"}`,
  );
  return `{ ${members.join("; ")} }`;
}
