/** The keywords of JSON Schema that hold schemas, by how they hold them. */
export const applicators: Readonly<Record<"one" | "list" | "map", ReadonlySet<string>>> = {
  one: new Set([
    "not",
    "if",
    "then",
    "else",
    "additionalProperties",
    "unevaluatedProperties",
    "propertyNames",
    "items",
    "unevaluatedItems",
    "contains",
    "contentSchema",
  ]),
  list: new Set(["allOf", "anyOf", "oneOf", "prefixItems"]),
  map: new Set(["properties", "patternProperties", "dependentSchemas"]),
};
