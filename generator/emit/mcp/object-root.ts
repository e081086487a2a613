import type { Schema, SchemaObject } from "../../model/model.js";
import { fieldsOf } from "../../model/schema/fields.js";
import { allOf, asObject, isAnnotation } from "../../model/schema/keywords.js";

const refusedAtRoot = ["allOf", "anyOf", "oneOf", "not", "enum", "const"] as const;
const mergeable = new Set(["type", "properties", "required", "allOf"]);

/**
 * The schema in the one form that every client takes as a tool's root, or `undefined` if it must be wrapped.
 * With `assumeObject`, a schema that lists properties and forgets its `type` counts as an object.
 */
export function objectRoot(schema: SchemaObject, assumeObject: boolean): SchemaObject | undefined {
  const flat = schema.allOf ? flatten(schema) : schema;
  if (!flat || refusedAtRoot.some((keyword) => keyword in flat)) return undefined;
  const isObject = flat.type === undefined ? assumeObject && flat.properties : String(flat.type) === "object";
  if (!isObject) return undefined;
  if (
    flat.type === "object" &&
    !Object.values(flat.properties ?? {}).some((field) => typeof field === "boolean")
  )
    return flat;
  const { type: _type, ...rest } = flat;
  const properties = Object.entries(flat.properties ?? {}).map(
    ([key, field]) => [key, asObject(field)] as const,
  );
  return { type: "object", ...rest, ...(flat.properties && { properties: Object.fromEntries(properties) }) };
}

/** Joins an `allOf` of plain objects into one, where that changes nothing about which values fit. */
function flatten(schema: SchemaObject): SchemaObject | undefined {
  const { allOf: _members, unevaluatedProperties, ...own } = schema;
  const parts = new Set<Schema>([...(schema.allOf ?? []), own]);

  let isObject = false;
  for (const part of parts) {
    if (part === true) continue;
    if (part === false || !Object.keys(part).every((key) => mergeable.has(key) || isAnnotation(key)))
      return undefined;
    if (part.type !== undefined && String(part.type) !== "object") return undefined;
    isObject ||= part.type !== undefined;
    for (const member of part.allOf ?? []) parts.add(member);
  }
  const objects = [...parts].filter((part) => typeof part === "object");
  const required = new Set(objects.flatMap((part) => part.required ?? []));
  const properties = [...fieldsOf(objects)].flatMap(([key, { schemas }]) =>
    schemas.length > 0 ? [[key, allOf(schemas)] as const] : [],
  );
  return {
    ...own,
    ...(isObject && { type: "object" }),
    ...(required.size > 0 && { required: [...required] }),
    properties: Object.fromEntries(properties),
    ...(unevaluatedProperties !== undefined && { additionalProperties: unevaluatedProperties }),
  };
}
