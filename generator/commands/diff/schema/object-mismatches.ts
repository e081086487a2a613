import type { Schema, SchemaObject } from "../../../model/model.js";
import { fieldSchemas } from "../../../model/schema/fields.js";
import {
  field,
  fieldNames,
  type OtherFields,
  otherFields,
  requires,
} from "../../../model/schema/shapes/members.js";
import { type Shape, shapesOf } from "../../../model/schema/shapes/shapes.js";
import { below, type Comparison, doubted, fieldStep, type Mismatch, mismatch } from "./mismatch.js";

const anyText: Schema = { type: "string" };

/** Why an object may not fit a schema's own keywords. `evaluating` are the schemas that it is known to fit in place. */
export function objectMismatches(
  shape: Shape,
  schema: SchemaObject,
  evaluating: () => readonly SchemaObject[],
  comparison: Comparison,
): Mismatch[] {
  const { sender, receiver } = comparison;
  const {
    properties = {},
    required = [],
    dependentRequired = {},
    propertyNames,
    unevaluatedProperties,
  } = schema;
  const own = fieldNames(shape);
  const fields = [...new Set([...own, ...Object.keys(properties)])].map(
    (name) => [name, field(shape, name, sender, own)] as const,
  );
  const others = otherFields(shape, sender).filter((group) => shapesOf(group, sender).length > 0);
  const isSent = (name: string): boolean => shapesOf(field(shape, name, sender, own), sender).length > 0;
  const mismatches: Mismatch[] = [];

  for (const name of required)
    if (!requires(shape, name)) mismatches.push(...below(fieldStep(name), [mismatch("required")]));
  for (const [name, sent] of fields) {
    for (const each of fieldSchemas(schema, name))
      mismatches.push(...below(fieldStep(name), comparison.mismatches(sent, each)));
  }
  for (const group of others)
    mismatches.push(...below(".*", groupMismatches(group, others, schema, comparison)));

  for (const [name, needed] of Object.entries(dependentRequired)) {
    const promised = shape.parts.flatMap(
      (part) => new Map(Object.entries(part.dependentRequired ?? {})).get(name) ?? [],
    );
    const missing = needed.filter(
      (each) => each !== name && !requires(shape, each) && !promised.includes(each),
    );
    if (missing.length > 0 && isSent(name)) {
      mismatches.push(
        mismatch("constraint", { demanded: `dependentRequired ${name}: ${missing.join(", ")}` }),
      );
    }
  }

  if (propertyNames !== undefined) {
    const promised = shape.parts.flatMap((part) => part.propertyNames ?? []);
    const refused = (name: string): boolean =>
      !receiver.fits(name, propertyNames) &&
      promised.every((each) => sender.fits(name, each)) &&
      isSent(name);
    for (const name of [...own].filter(refused))
      mismatches.push(...below(fieldStep(name), [mismatch("refused")]));
    if (others.length > 0)
      mismatches.push(
        ...below("(keys)", comparison.mismatches({ must: [anyText, ...promised], may: [] }, propertyNames)),
      );
  }

  if (unevaluatedProperties !== undefined) {
    const known = evaluating();
    if (
      known.some(
        (each) =>
          each.additionalProperties !== undefined ||
          (each !== schema && each.unevaluatedProperties !== undefined),
      )
    ) {
      return mismatches;
    }
    for (const [name, sent] of fields) {
      if (known.some((each) => fieldSchemas(each, name).length > 0)) continue;
      mismatches.push(...below(fieldStep(name), comparison.mismatches(sent, unevaluatedProperties)));
    }
    for (const group of others) {
      if (!known.some((each) => hasPattern(each, group)))
        mismatches.push(...below(".*", comparison.mismatches(group, unevaluatedProperties)));
    }
  }
  return mismatches;
}

function hasPattern({ patternProperties = {} }: SchemaObject, { pattern }: OtherFields): boolean {
  return pattern !== undefined && Object.hasOwn(patternProperties, pattern);
}

function groupMismatches(
  group: OtherFields,
  all: readonly OtherFields[],
  schema: SchemaObject,
  comparison: Comparison,
): Mismatch[] {
  const { patternProperties = {}, additionalProperties } = schema;
  const mismatches: Mismatch[] = [];
  for (const [pattern, each] of Object.entries(patternProperties)) {
    // Where the sender has the same pattern, that group holds every field that it matches.
    if (group.pattern !== pattern && all.some((other) => other.pattern === pattern)) continue;
    const found = comparison.mismatches(group, each);
    mismatches.push(...(group.pattern === undefined || group.pattern === pattern ? found : doubted(found)));
  }
  if (additionalProperties !== undefined && !hasPattern(schema, group)) {
    const found = comparison.mismatches(group, additionalProperties);
    mismatches.push(
      ...(group.pattern !== undefined && Object.keys(patternProperties).length > 0 ? doubted(found) : found),
    );
  }
  return mismatches;
}
