import type { Schema } from "../../../model/model.js";
import { conjuncts } from "../../../model/schema/in-place.js";
import { hasType } from "../../../model/schema/json-types.js";
import { identity, type SchemaContext, takesAnything, target } from "../../../model/schema/shapes/context.js";
import { keyOf, type Shape, shapesOf, type ValueSet, valuesOf } from "../../../model/schema/shapes/shapes.js";
import { arrayGaps } from "./array-gaps.js";
import { Assumptions } from "./assumptions.js";
import { branchGaps, evaluatingSchemas, typeInWords } from "./branch-gaps.js";
import { below, type Comparison, type Gap, gap, variantStep } from "./gap.js";
import { objectGaps } from "./object-gaps.js";
import { boundGaps, listGaps, numberGaps, stringGaps } from "./scalar-gaps.js";

const maxAttempts = 50_000;

/** A named schema can be reached along more paths than can be listed, so a change in it is told this often at most. */
export const maxPaths = 5;

/**
 * Why a value that is sent under one schema may be refused by another. No gap means that none can be, given that
 * nobody sends a field that the first schema does not declare.
 */
export function gapsBetween(
  sending: Schema,
  receiving: Schema,
  versions: Pick<Comparison, "sender" | "receiver" | "same">,
): readonly Gap[] {
  const tooHard = gap("intricate", { doubtful: true });
  const assumptions = new Assumptions(tooHard, maxAttempts);
  const comparison: Comparison = {
    ...versions,
    gaps: (values, schema) =>
      takesAnything(schema, versions.receiver) || values.must.some((each) => versions.same(each, schema))
        ? []
        : assumptions.prove(
            `${keyOf(values, versions.sender)} ${identity(target(schema, versions.receiver))}`,
            () => thinned(sentGaps(values, schema, comparison)),
          ),
    shapeGaps: (shape, schema) => shapeGaps(shape, schema, comparison),
  };
  return comparison.gaps(valuesOf(sending), receiving);
}

function sentGaps(values: ValueSet, schema: Schema, comparison: Comparison): Gap[] {
  const shapes = shapesOf(values, comparison.sender);
  if (schema === false) return shapes.length > 0 ? [gap("refused")] : [];
  return shapes.flatMap((shape) => {
    const gaps = shapeGaps(shape, schema, comparison);
    if (gaps.length === 0) return [];
    if (!admitsType(schema, shape, comparison.receiver)) return [gap("type", { sent: typeInWords(shape) })];
    const step = variantStep(shape, shapes, comparison.sender);
    return gaps.flatMap((each) =>
      each.aspect === "variant" && each.path === "" ? [each] : below(step, [each]),
    );
  });
}

function admitsType(schema: Schema, { type }: Shape, context: SchemaContext): boolean {
  return shapesOf(valuesOf(schema), context).some((shape) => shape.type === type);
}

function shapeGaps(shape: Shape, schema: Schema, comparison: Comparison): Gap[] {
  if (typeof schema === "boolean") return schema ? [] : [gap("refused")];
  if (shape.parts.some((part) => comparison.same(part, schema))) return [];
  if (shape.values) {
    const refused = shape.values.filter((value) => !comparison.receiver.fits(value, schema));
    return refused.map((value) => gap("value", { sent: JSON.stringify(value) }));
  }
  if (!hasType(schema, shape.type)) return [gap("type", { sent: typeInWords(shape) })];

  const evaluating = (): ReturnType<typeof evaluatingSchemas> => evaluatingSchemas(shape, schema, comparison);
  return [
    ...conjuncts(schema, comparison.receiver.schemas).flatMap((each) => shapeGaps(shape, each, comparison)),
    ...listGaps(shape, schema, comparison),
    ...boundGaps(shape, schema, comparison.sender),
    ...(shape.type === "string" ? stringGaps(shape, schema) : []),
    ...(shape.type === "number" ? numberGaps(shape, schema) : []),
    ...(shape.type === "array" ? arrayGaps(shape, schema, evaluating, comparison) : []),
    ...(shape.type === "object" ? objectGaps(shape, schema, evaluating, comparison) : []),
    ...branchGaps(shape, schema, comparison),
  ];
}

function thinned(gaps: readonly Gap[]): Gap[] {
  const told = new Map<Gap, number>();
  return gaps.filter((each) => {
    const origin = each.origin ?? each;
    const times = (told.get(origin) ?? 0) + 1;
    told.set(origin, times);
    return times <= maxPaths;
  });
}
