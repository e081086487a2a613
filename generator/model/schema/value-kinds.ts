import { allBits, typeBits } from "../../../runtime/validation/json-types.js";
import type { Json, Schema, SchemaObject } from "../model.js";
import { conjuncts, listedValues, type NamedSchemas, remembered, unions } from "./in-place.js";

/** A set of JSON's types, as bits. */
export type ValueKinds = number;

/** The one type that a value has. */
export function kindOf(value: Json): ValueKinds {
  if (value === null) return typeBits.null;
  if (Array.isArray(value)) return typeBits.array;
  if (typeof value !== "number") return typeBits[typeof value as "boolean" | "string" | "object"];
  return Number.isInteger(value) ? typeBits.integer : typeBits.fraction;
}

/** The types that a schema's values may have. It may hold one that no value has, and never lacks one. */
export function kindsOf(schema: Schema, schemas: NamedSchemas): ValueKinds {
  if (typeof schema === "boolean") return schema ? allBits : 0;
  return kindsOfObject(schema, schemas);
}

const kindsOfObject = remembered((schema: SchemaObject, schemas): ValueKinds => {
  let kinds =
    schema.type === undefined ? allBits : combined([schema.type].flat().map((type) => typeBits[type]));
  const values = listedValues(schema);
  if (values) kinds &= combined(values.map(kindOf));
  for (const part of conjuncts(schema, schemas)) kinds &= kindsOf(part, schemas);
  for (const branches of unions(schema))
    kinds &= combined(branches.map((branch) => kindsOf(branch, schemas)));
  return kinds;
});

function combined(sets: readonly ValueKinds[]): ValueKinds {
  return sets.reduce((all, kinds) => all | kinds, 0);
}
