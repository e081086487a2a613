// Model APIs refuse a whole request for one tool whose schema they cannot read, though it is valid JSON Schema.
import { applicators } from "../../validation/schemas/applicators.js";
import { type Fields, isFields } from "../../validation/fields.js";

/** The keywords that bear on the values of one type alone. */
const keywordTypes = new Map(
  Object.entries({
    object: `properties required patternProperties additionalProperties minProperties maxProperties propertyNames
      dependentRequired dependentSchemas`,
    array: "items prefixItems minItems maxItems uniqueItems contains minContains maxContains",
    string: "minLength maxLength pattern contentEncoding contentMediaType contentSchema",
    number: "minimum maximum exclusiveMinimum exclusiveMaximum multipleOf",
  }).flatMap(([type, keywords]) => keywords.split(/\s+/).map((keyword) => [keyword, type])),
);

const typeOf = (value: unknown): string =>
  value === null ? "null" : Array.isArray(value) ? "array" : typeof value;
const broad = (type: unknown): unknown => (type === "integer" ? "number" : type);

/** A copy of a schema with each schema directly inside it replaced. */
export function mapChildren(
  schema: Fields,
  change: (child: unknown, keyword: string) => unknown,
): Record<string, unknown> {
  const changed = (keyword: string, value: unknown): unknown => {
    if (applicators.one.has(keyword)) return change(value, keyword);
    if (applicators.list.has(keyword)) return (value as unknown[]).map((child) => change(child, keyword));
    if (!applicators.map.has(keyword) && keyword !== "$defs") return value;
    return Object.fromEntries(
      Object.entries(value as Fields).map(([key, child]) => [key, change(child, keyword)]),
    );
  };
  const copy = { ...schema };
  for (const keyword of Object.keys(copy)) copy[keyword] = changed(keyword, copy[keyword]);
  return copy;
}

/**
 * A schema in the forms that Anthropic's, Google's and OpenAI's APIs all take. It accepts every value that the
 * original does, except that with `isInput` a schema which lists `properties` and no `type` takes only objects.
 */
export function portableSchema(root: Fields, isInput: boolean): Fields {
  function convert(schema: unknown, keyword: string, mayNarrow: boolean): unknown {
    if (!isFields(schema))
      return /^(?:additional|unevaluated)/.test(keyword) ? schema : schema ? {} : { not: {} };
    const narrows = mayNarrow && !/^(?:not|if|oneOf)$/.test(keyword);
    if (Array.isArray(schema["type"]))
      return convert(withOneType(schema, schema["type"]), keyword, mayNarrow);
    return mapChildren(completed(schema, narrows), (child, inner) => convert(child, inner, narrows));
  }
  const converted = convert(root, "", isInput) as Fields;
  return isInput && !converted["properties"] ? { ...converted, properties: {} } : converted;
}

/** Turns a list under `type` into `anyOf`, with each keyword in the branch that it bears on. */
function withOneType({ type: _list, enum: values, format, ...schema }: Fields, types: unknown[]): Fields {
  const entries = Object.entries(schema);
  const branches = types.flatMap((type) => {
    const listed = (values as unknown[] | undefined)?.filter((value) => typeOf(value) === broad(type));
    if (listed?.length === 0) return [];
    const own = Object.fromEntries(entries.filter(([keyword]) => keywordTypes.get(keyword) === broad(type)));
    const isFormatted = format !== undefined && (type === "string" || broad(type) === "number");
    return [
      { type, ...(listed && type !== "null" && { enum: listed }), ...(isFormatted && { format }), ...own },
    ];
  });
  const shared = Object.fromEntries(entries.filter(([keyword]) => keywordTypes.get(keyword) === undefined));
  if (branches.length === 1) return { ...branches[0], ...shared };
  const choice = branches.length === 0 ? { not: {} } : { anyOf: branches };
  if (!Object.keys(choice).some((keyword) => keyword in shared)) return { ...shared, ...choice };
  return { ...shared, allOf: [...((shared["allOf"] as unknown[] | undefined) ?? []), choice] };
}

/** States what a schema leaves implied, and drops the keywords that its type makes idle. */
function completed(given: Fields, mayNarrow: boolean): Fields {
  const { enum: values, const: constant } = given;
  const isText = Array.isArray(values)
    ? values.length > 0 && values.every((each) => typeof each === "string")
    : typeof constant === "string";
  const type = given["type"] ?? (isText ? "string" : mayNarrow && given["properties"] ? "object" : undefined);
  if (type === undefined) return given;
  const schema: Record<string, unknown> = { type };
  for (const keyword of Object.keys(given)) {
    if ((keywordTypes.get(keyword) ?? broad(type)) === broad(type)) schema[keyword] = given[keyword];
  }
  const {
    required,
    properties = {},
    additionalProperties = true,
    items,
    prefixItems,
    maxItems = Infinity,
  } = schema;
  if (type === "array" && items === false) {
    const most = Math.min(maxItems as number, (prefixItems as unknown[] | undefined)?.length ?? 0);
    return { ...schema, items: {}, maxItems: most };
  }
  if (type === "array" && items === undefined) return { ...schema, items: {} };
  const undeclared = (required as string[] | undefined)?.filter(
    (name) => !Object.hasOwn(properties as Fields, name),
  );
  if (!undeclared?.length) return schema;
  const field = schema["patternProperties"] ? true : additionalProperties;
  return {
    ...schema,
    properties: { ...(properties as Fields), ...Object.fromEntries(undeclared.map((name) => [name, field])) },
  };
}
