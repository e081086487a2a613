import { applicators } from "./applicators.js";
import { type Fields, isFields } from "../fields.js";

/** Calls `visit` for a schema and for each one inside it, the innermost first, so that it may rearrange them. */
export function visitSchemas(schema: unknown, visit: (schema: Fields) => void): void {
  if (!isFields(schema)) return;
  for (const [keyword, value] of Object.entries(schema)) {
    if (applicators.one.has(keyword)) visitSchemas(value, visit);
    else if (applicators.list.has(keyword) || applicators.map.has(keyword) || keyword === "$defs")
      for (const child of Object.values(value as object)) visitSchemas(child, visit);
  }
  visit(schema);
}

/** A JSON Schema 2020-12 in the dialect that `target` names. It changes the schema that it is given. */
export function inDialect(schema: Fields, target: string): Fields {
  if (target === "draft-2020-12")
    return { $schema: "https://json-schema.org/draft/2020-12/schema", ...schema };
  if (target !== "draft-07")
    throw new TypeError(`hookspec writes JSON Schema as draft-2020-12 or draft-07, not as ${target}.`);
  visitSchemas(schema, toDraft07);
  return { $schema: "http://json-schema.org/draft-07/schema#", ...schema };
}

/** `unevaluated…`, `minContains` and `maxContains` have no older form. They stay, for a model to read. */
function toDraft07(schema: Record<string, unknown>): void {
  const take = <Value>(keyword: string): Value | undefined => {
    const value = schema[keyword] as Value | undefined;
    delete schema[keyword];
    return value;
  };
  const require = (part: Fields): void => {
    schema["allOf"] = [...(take<unknown[]>("allOf") ?? []), part];
  };

  if ("$defs" in schema) schema["definitions"] = take("$defs");
  if ("prefixItems" in schema) {
    if ("items" in schema) schema["additionalItems"] = take("items");
    schema["items"] = take("prefixItems");
  }
  if (schema["minContains"] === 0) take("contains");
  if ("dependentRequired" in schema) schema["dependencies"] = take("dependentRequired");
  if ("dependentSchemas" in schema) require({ dependencies: take("dependentSchemas") });
  const $ref = take<string>("$ref")?.replace("#/$defs/", "#/definitions/");
  // Draft 7 ignores whatever stands beside a reference.
  if ($ref !== undefined && Object.keys(schema).length > 0) require({ $ref });
  else if ($ref !== undefined) schema["$ref"] = $ref;
}
