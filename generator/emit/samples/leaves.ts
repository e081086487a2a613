// The parts of an input that a sample can read in any language, without a check for its type or its presence.
import { isObject, valueAt } from "../../model/json.js";
import type { Json, Schema } from "../../model/model.js";
import { fieldsOf } from "../../model/schema/fields.js";
import { conjunction, type NamedSchemas } from "../../model/schema/in-place.js";
import { allOf } from "../../model/schema/keywords.js";

/** The keys that lead from a hook's input to a part of it. */
export type Path = readonly string[];

/** A string or a number that every input has. */
export interface Leaf {
  readonly path: Path;
  readonly type: "string" | "number" | "integer";
  /** What the example has there. */
  readonly value: Json | undefined;
}

const maxDepth = 2;
const maxLeaves = 24;

/** The first leaves of an input, in the order of its fields. */
export function leavesOf(input: Schema, example: Json | undefined, schemas: NamedSchemas): Leaf[] {
  const leaves: Leaf[] = [];
  const visit = (schema: Schema, path: Path): void => {
    const type = scalarTypeOf(schema, schemas);
    if (type) leaves.push({ path, type, value: valueAt(example, path) });
    else if (path.length < maxDepth)
      for (const [key, field] of fieldsIfPlain(schema, schemas) ?? [])
        if (field.required && leaves.length < maxLeaves) visit(field.schema, [...path, key]);
  };
  visit(input, []);
  return leaves;
}

/** The strings in one object of an example that a sample may compare, though another input may lack them. */
export function comparableIn(
  object: Json | undefined,
  path: Path,
  schema: Schema,
  schemas: NamedSchemas,
): Leaf[] {
  const declared = fieldsIfPlain(schema, schemas);
  if (!declared || !isObject(object)) return [];
  return Object.entries(object)
    .filter(([key, value]) => typeof value === "string" && (declared.size === 0 || declared.has(key)))
    .map(([key, value]) => ({ path: [...path, key], type: "string", value }));
}

/** The type of a schema that takes any string, or any number, within its bounds. */
export function scalarTypeOf(schema: Schema, schemas: NamedSchemas): Leaf["type"] | undefined {
  const type = soleTypeOf(schema, schemas);
  return type === "string" || type === "number" || type === "integer" ? type : undefined;
}

/** The fields of a schema that takes one shape of object, and nothing else. */
export function fieldsIfPlain(
  schema: Schema,
  schemas: NamedSchemas,
): Map<string, { schema: Schema; required: boolean }> | undefined {
  if (soleTypeOf(schema, schemas) !== "object") return undefined;
  const fields = [...fieldsOf(conjunction(schema, schemas))];
  return new Map(
    fields.map(([key, field]) => [key, { schema: allOf(field.schemas), required: field.required }]),
  );
}

function soleTypeOf(schema: Schema, schemas: NamedSchemas): unknown {
  const parts = conjunction(schema, schemas);
  if (parts.some((part) => part.oneOf ?? part.anyOf ?? part.enum ?? part.const !== undefined))
    return undefined;
  const [type, other] = new Set(parts.flatMap((part) => part.type ?? []));
  return other === undefined ? type : undefined;
}
