import type { Schema, SchemaObject } from "../../../model/model.js";
import { fieldSchemas } from "../../../model/schema/fields.js";
import { conjuncts } from "../../../model/schema/in-place.js";
import { hasType, valueTypeOf } from "../../../model/schema/json-types.js";
import { listedValues } from "../../../model/schema/keywords.js";
import { field, item, requires } from "../../../model/schema/shapes/members.js";
import { outOfBounds, rangeOf } from "../../../model/schema/shapes/ranges.js";
import { type Shape, shapesOf, type ValueSet } from "../../../model/schema/shapes/shapes.js";
import type { Comparison } from "./mismatch.js";

const maxDepth = 4;

/** Whether it is certain that no value of a shape fits a schema. */
export function excludes(shape: Shape, schema: Schema, comparison: Comparison, depth = 0): boolean {
  if (typeof schema === "boolean") return !schema;
  const { sender, receiver } = comparison;
  if (shape.values) return !shape.values.some((value) => receiver.fits(value, schema));
  const excluded = (each: Schema): boolean => excludes(shape, each, comparison, depth);
  const sendable = listedValues(schema)?.some(
    (value) => valueTypeOf(value) === shape.type && shape.parts.every((part) => sender.fits(value, part)),
  );
  return (
    !hasType(schema, shape.type) ||
    sendable === false ||
    outOfBounds(shape, schema, sender) ||
    conjuncts(schema, receiver.schemas).some(excluded) ||
    (depth < maxDepth && memberExcludes(shape, schema, comparison, depth + 1)) ||
    shape.excluded.some((each) => comparison.same(each, schema)) ||
    schema.anyOf?.every(excluded) === true ||
    schema.oneOf?.every(excluded) === true ||
    (schema.not !== undefined && comparison.shapeMismatches(shape, schema.not).length === 0)
  );
}

/** Whether a field or item that has to be there cannot fit. */
function memberExcludes(shape: Shape, schema: SchemaObject, comparison: Comparison, depth: number): boolean {
  const { sender } = comparison;
  const neverFits = (sent: ValueSet, schemas: readonly Schema[]): boolean =>
    shapesOf(sent, sender).every((member) =>
      schemas.some((each) => excludes(member, each, comparison, depth)),
    );

  if (shape.type === "array") {
    const filled = rangeOf(shape, sender).low.at > 0 || (schema.minItems ?? 0) > 0;
    return filled && neverFits(item(shape, 0), [schema.prefixItems?.[0] ?? schema.items ?? true]);
  }
  if (shape.type !== "object") return false;
  const needed = new Set([schema, ...shape.parts].flatMap((part) => part.required ?? []));
  return [...needed].some((name) => {
    const schemas = fieldSchemas(schema, name);
    return (schemas.length > 0 || !requires(shape, name)) && neverFits(field(shape, name, sender), schemas);
  });
}
