import type { Schema } from "../../../model/model.js";
import { conjuncts } from "../../../model/schema/in-place.js";
import { hasType } from "../../../model/schema/json-types.js";
import { identity, type SchemaContext, takesAnything, target } from "../../../model/schema/shapes/context.js";
import { keyOf, type Shape, shapesOf, type ValueSet, valuesOf } from "../../../model/schema/shapes/shapes.js";
import { arrayMismatches } from "./array-mismatches.js";
import { Assumptions } from "./assumptions.js";
import { branchMismatches, evaluatingSchemas, typeInWords } from "./branch-mismatches.js";
import { below, type Comparison, type Mismatch, mismatch, variantStep } from "./mismatch.js";
import { objectMismatches } from "./object-mismatches.js";
import { boundMismatches, listMismatches, numberMismatches, stringMismatches } from "./scalar-mismatches.js";

const maxAttempts = 50_000;

/** A named schema can be reached along more paths than can be listed, so a change in it is told this often at most. */
export const maxPaths = 5;

/**
 * Why a value that is sent under one schema may be refused by another. No mismatch means that none can be, given that
 * nobody sends a field that the first schema does not declare.
 */
export function mismatchesBetween(
  sending: Schema,
  receiving: Schema,
  versions: Pick<Comparison, "sender" | "receiver" | "same">,
): readonly Mismatch[] {
  const tooHard = mismatch("intricate", { doubtful: true });
  const assumptions = new Assumptions(tooHard, maxAttempts);
  const comparison: Comparison = {
    ...versions,
    mismatches: (values, schema) =>
      takesAnything(schema, versions.receiver) || values.must.some((each) => versions.same(each, schema))
        ? []
        : assumptions.prove(
            `${keyOf(values, versions.sender)} ${identity(target(schema, versions.receiver))}`,
            () => thinned(sentMismatches(values, schema, comparison)),
          ),
    shapeMismatches: (shape, schema) => shapeMismatches(shape, schema, comparison),
  };
  return comparison.mismatches(valuesOf(sending), receiving);
}

function sentMismatches(values: ValueSet, schema: Schema, comparison: Comparison): Mismatch[] {
  const shapes = shapesOf(values, comparison.sender);
  if (schema === false) return shapes.length > 0 ? [mismatch("refused")] : [];
  return shapes.flatMap((shape) => {
    const mismatches = shapeMismatches(shape, schema, comparison);
    if (mismatches.length === 0) return [];
    if (!admitsType(schema, shape, comparison.receiver))
      return [mismatch("type", { sent: typeInWords(shape) })];
    const step = variantStep(shape, shapes, comparison.sender);
    return mismatches.flatMap((each) =>
      each.aspect === "variant" && each.path === "" ? [each] : below(step, [each]),
    );
  });
}

function admitsType(schema: Schema, { type }: Shape, context: SchemaContext): boolean {
  return shapesOf(valuesOf(schema), context).some((shape) => shape.type === type);
}

function shapeMismatches(shape: Shape, schema: Schema, comparison: Comparison): Mismatch[] {
  if (typeof schema === "boolean") return schema ? [] : [mismatch("refused")];
  if (shape.parts.some((part) => comparison.same(part, schema))) return [];
  if (shape.values) {
    const refused = shape.values.filter((value) => !comparison.receiver.fits(value, schema));
    return refused.map((value) => mismatch("value", { sent: JSON.stringify(value) }));
  }
  if (!hasType(schema, shape.type)) return [mismatch("type", { sent: typeInWords(shape) })];

  const evaluating = (): ReturnType<typeof evaluatingSchemas> => evaluatingSchemas(shape, schema, comparison);
  return [
    ...conjuncts(schema, comparison.receiver.schemas).flatMap((each) =>
      shapeMismatches(shape, each, comparison),
    ),
    ...listMismatches(shape, schema, comparison),
    ...boundMismatches(shape, schema, comparison.sender),
    ...(shape.type === "string" ? stringMismatches(shape, schema) : []),
    ...(shape.type === "number" ? numberMismatches(shape, schema) : []),
    ...(shape.type === "array" ? arrayMismatches(shape, schema, evaluating, comparison) : []),
    ...(shape.type === "object" ? objectMismatches(shape, schema, evaluating, comparison) : []),
    ...branchMismatches(shape, schema, comparison),
  ];
}

function thinned(mismatches: readonly Mismatch[]): Mismatch[] {
  const told = new Map<Mismatch, number>();
  return mismatches.filter((each) => {
    const origin = each.origin ?? each;
    const times = (told.get(origin) ?? 0) + 1;
    told.set(origin, times);
    return times <= maxPaths;
  });
}
