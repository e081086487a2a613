import { allBits, typeBits } from "../../../runtime/validation/compiled/json-types.js";
import type { Json, Schema, SchemaObject, SchemaType } from "../model.js";
import { conjuncts, type NamedSchemas, remembered, unions } from "./in-place.js";
import { listedValues } from "./keywords.js";

/** A set of JSON's types, as bits. */
export type JsonTypes = number;

/** The one type that a value has. */
export function jsonTypeOf(value: Json): JsonTypes {
  if (value === null) return typeBits.null;
  if (Array.isArray(value)) return typeBits.array;
  if (typeof value !== "number") return typeBits[typeof value as "boolean" | "string" | "object"];
  return Number.isInteger(value) ? typeBits.integer : typeBits.fraction;
}

/** The types that a schema's values may have. It may hold one that no value has, and never lacks one. */
export function jsonTypesOf(schema: Schema, schemas: NamedSchemas): JsonTypes {
  if (typeof schema === "boolean") return schema ? allBits : 0;
  return typesOfObject(schema, schemas);
}

const typesOfObject = remembered((schema: SchemaObject, schemas): JsonTypes => {
  let types =
    schema.type === undefined ? allBits : combined([schema.type].flat().map((type) => typeBits[type]));
  const values = listedValues(schema);
  if (values) types &= combined(values.map(jsonTypeOf));
  for (const part of conjuncts(schema, schemas)) types &= jsonTypesOf(part, schemas);
  for (const branches of unions(schema))
    types &= combined(branches.map((branch) => jsonTypesOf(branch, schemas)));
  return types;
});

function combined(sets: readonly JsonTypes[]): JsonTypes {
  return sets.reduce((all, types) => all | types, 0);
}

/** The six types of JSON. An integer is a number here. */
export type ValueType = Exclude<SchemaType, "integer">;

/** Their names. */
export const valueTypes: readonly ValueType[] = ["null", "boolean", "number", "string", "array", "object"];

/** The name of a value's type. */
export function valueTypeOf(value: Json): ValueType {
  return value === null ? "null" : Array.isArray(value) ? "array" : (typeof value as ValueType);
}

/** Whether a schema's own `type` lets some values of a type through. */
export function hasType(schema: SchemaObject, type: ValueType): boolean {
  return (
    schema.type === undefined ||
    [schema.type].flat().some((each) => (each === "integer" ? "number" : each) === type)
  );
}

/** The types that a schema names, or else implies with its own keywords. */
export function statedTypes(schema: SchemaObject): SchemaType[] {
  if (schema.type !== undefined) return [schema.type].flat();
  if (schema.enum) return [...new Set(schema.enum.map(valueTypeOf))];
  if (schema.properties) return ["object"];
  return schema.items !== undefined || schema.prefixItems ? ["array"] : [];
}
