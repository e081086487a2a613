import type { Schema, SchemaObject } from "../../../model/model.js";
import { conjuncts } from "../../../model/schema/in-place.js";
import { isInteger } from "../../../model/schema/shapes/ranges.js";
import { type Shape, shapesOf, valuesOf } from "../../../model/schema/shapes/shapes.js";
import { tagsDiffer } from "../../../model/schema/tags.js";
import { excludes } from "./exclusion.js";
import { type Comparison, doubted, type Gap, gap, variantTag } from "./gap.js";

/** A shape's type, as a sentence names it. */
export function typeInWords(shape: Shape): string {
  const type = isInteger(shape) ? "integer" : shape.type;
  return type === "null" ? type : `${/^[aio]/.test(type) ? "an" : "a"} ${type}`;
}

/** Why a shape may not fit a schema's unions, negation and conditions. */
export function branchGaps(shape: Shape, schema: SchemaObject, comparison: Comparison): Gap[] {
  const { anyOf, oneOf, not } = schema;
  const gaps: Gap[] = [];
  if (anyOf) gaps.push(...unionGaps(shape, anyOf, false, comparison));
  if (oneOf) gaps.push(...unionGaps(shape, oneOf, true, comparison));
  if (not !== undefined && !excludes(shape, not, comparison)) {
    gaps.push(gap("constraint", { demanded: "a not rule", doubtful: true }));
  }
  for (const condition of conditionsOf(schema)) gaps.push(...conditionGaps(shape, condition, comparison));
  return gaps;
}

/** The schemas whose fields and items count as evaluated for every value of a shape that fits `schema`. */
export function evaluatingSchemas(shape: Shape, schema: Schema, comparison: Comparison): SchemaObject[] {
  if (typeof schema === "boolean") return [];
  const branches = [...(schema.anyOf ?? []), ...(schema.oneOf ?? [])];
  const taken = branches.filter((branch) => comparison.shapeGaps(shape, branch).length === 0);
  const below = [...conjuncts(schema, comparison.receiver.schemas), ...taken];
  return [schema, ...below.flatMap((each) => evaluatingSchemas(shape, each, comparison))];
}

function unionGaps(
  shape: Shape,
  branches: readonly Schema[],
  exactlyOne: boolean,
  comparison: Comparison,
): readonly Gap[] {
  const { sender, receiver } = comparison;
  const resembles = (other: Shape): boolean =>
    other.type === shape.type &&
    (shape.type !== "object" || !tagsDiffer(shape.parts, sender.schemas, other.parts, receiver.schemas));
  const [closest] = branches
    .flatMap((branch, index) =>
      shapesOf(valuesOf(branch), receiver).some(resembles)
        ? [{ index, gaps: comparison.shapeGaps(shape, branch) }]
        : [],
    )
    .sort((a, b) => a.gaps.length - b.gaps.length);
  if (!closest) {
    const tag = shape.type === "object" ? variantTag(shape, sender) : undefined;
    return [tag === undefined ? gap("type", { sent: typeInWords(shape) }) : gap("variant", { sent: tag })];
  }
  if (closest.gaps.length === 0 && !exactlyOne) return [];

  const alone = branches.every(
    (branch, index) => index === closest.index || excludes(shape, branch, comparison),
  );
  if (alone) return closest.gaps;
  // The values that this branch refuses might be taken by another.
  if (closest.gaps.length > 0) return doubted(closest.gaps);
  return [gap("constraint", { demanded: "oneOf branches that may overlap", doubtful: true })];
}

interface Condition {
  readonly when: Schema;
  readonly met: Schema;
  readonly unmet: Schema;
}

const conditions = new WeakMap<SchemaObject, readonly Condition[]>();

/** `if`, and each entry of `dependentSchemas` as the `if` that it amounts to. */
function conditionsOf(schema: SchemaObject): readonly Condition[] {
  let found = conditions.get(schema);
  if (!found) {
    const dependent = Object.entries(schema.dependentSchemas ?? {}).map(([name, met]): Condition => ({
      when: { type: "object", required: [name] },
      met,
      unmet: true,
    }));
    const own =
      schema.if === undefined
        ? []
        : [{ when: schema.if, met: schema.then ?? true, unmet: schema.else ?? true }];
    conditions.set(schema, (found = [...own, ...dependent]));
  }
  return found;
}

function conditionGaps(
  shape: Shape,
  { when, met, unmet }: Condition,
  comparison: Comparison,
): readonly Gap[] {
  const own = shape.parts.flatMap(conditionsOf).filter((each) => comparison.same(each.when, when));
  const narrowedGaps = (must: readonly Schema[], excluded: readonly Schema[], schema: Schema): Gap[] =>
    shapesOf({ must, may: [] }, comparison.sender)
      .filter(({ type }) => type === shape.type)
      .flatMap((more) =>
        comparison.shapeGaps(
          {
            ...more,
            parts: [...shape.parts, ...more.parts],
            maybe: [...shape.maybe, ...more.maybe],
            excluded: [...shape.excluded, ...more.excluded, ...excluded],
          },
          schema,
        ),
      );

  const whenMet = excludes(shape, when, comparison)
    ? []
    : narrowedGaps(
        own.flatMap((each) => [each.when, each.met]),
        [],
        met,
      );
  const whenUnmet =
    comparison.shapeGaps(shape, when).length === 0
      ? []
      : narrowedGaps(
          own.map((each) => each.unmet),
          own.map((each) => each.when),
          unmet,
        );
  return own.length > 0 ? [...whenMet, ...whenUnmet] : doubted([...whenMet, ...whenUnmet]);
}
