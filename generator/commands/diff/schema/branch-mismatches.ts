import type { Schema, SchemaObject } from "../../../model/model.js";
import { conjuncts } from "../../../model/schema/in-place.js";
import { isInteger } from "../../../model/schema/shapes/ranges.js";
import { type Shape, shapesOf, valuesOf } from "../../../model/schema/shapes/shapes.js";
import { tagsDiffer } from "../../../model/schema/tags.js";
import { excludes } from "./exclusion.js";
import { type Comparison, doubted, type Mismatch, mismatch, variantTag } from "./mismatch.js";

/** A shape's type, as a sentence names it. */
export function typeInWords(shape: Shape): string {
  const type = isInteger(shape) ? "integer" : shape.type;
  return type === "null" ? type : `${/^[aio]/.test(type) ? "an" : "a"} ${type}`;
}

/** Why a shape may not fit a schema's unions, negation and conditions. */
export function branchMismatches(shape: Shape, schema: SchemaObject, comparison: Comparison): Mismatch[] {
  const { anyOf, oneOf, not } = schema;
  const mismatches: Mismatch[] = [];
  if (anyOf) mismatches.push(...unionMismatches(shape, anyOf, false, comparison));
  if (oneOf) mismatches.push(...unionMismatches(shape, oneOf, true, comparison));
  if (not !== undefined && !excludes(shape, not, comparison)) {
    mismatches.push(mismatch("constraint", { demanded: "a not rule", doubtful: true }));
  }
  for (const condition of conditionsOf(schema))
    mismatches.push(...conditionMismatches(shape, condition, comparison));
  return mismatches;
}

/** The schemas whose fields and items count as evaluated for every value of a shape that fits `schema`. */
export function evaluatingSchemas(shape: Shape, schema: Schema, comparison: Comparison): SchemaObject[] {
  if (typeof schema === "boolean") return [];
  const branches = [...(schema.anyOf ?? []), ...(schema.oneOf ?? [])];
  const taken = branches.filter((branch) => comparison.shapeMismatches(shape, branch).length === 0);
  const below = [...conjuncts(schema, comparison.receiver.schemas), ...taken];
  return [schema, ...below.flatMap((each) => evaluatingSchemas(shape, each, comparison))];
}

function unionMismatches(
  shape: Shape,
  branches: readonly Schema[],
  exactlyOne: boolean,
  comparison: Comparison,
): readonly Mismatch[] {
  const { sender, receiver } = comparison;
  const resembles = (other: Shape): boolean =>
    other.type === shape.type &&
    (shape.type !== "object" || !tagsDiffer(shape.parts, sender.schemas, other.parts, receiver.schemas));
  const [closest] = branches
    .flatMap((branch, index) =>
      shapesOf(valuesOf(branch), receiver).some(resembles)
        ? [{ index, mismatches: comparison.shapeMismatches(shape, branch) }]
        : [],
    )
    .sort((a, b) => a.mismatches.length - b.mismatches.length);
  if (!closest) {
    const tag = shape.type === "object" ? variantTag(shape, sender) : undefined;
    return [
      tag === undefined ? mismatch("type", { sent: typeInWords(shape) }) : mismatch("variant", { sent: tag }),
    ];
  }
  if (closest.mismatches.length === 0 && !exactlyOne) return [];

  const alone = branches.every(
    (branch, index) => index === closest.index || excludes(shape, branch, comparison),
  );
  if (alone) return closest.mismatches;
  // The values that this branch refuses might be taken by another.
  if (closest.mismatches.length > 0) return doubted(closest.mismatches);
  return [mismatch("constraint", { demanded: "oneOf branches that may overlap", doubtful: true })];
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

function conditionMismatches(
  shape: Shape,
  { when, met, unmet }: Condition,
  comparison: Comparison,
): readonly Mismatch[] {
  const own = shape.parts.flatMap(conditionsOf).filter((each) => comparison.same(each.when, when));
  const narrowedMismatches = (
    must: readonly Schema[],
    excluded: readonly Schema[],
    schema: Schema,
  ): Mismatch[] =>
    shapesOf({ must, may: [] }, comparison.sender)
      .filter(({ type }) => type === shape.type)
      .flatMap((more) =>
        comparison.shapeMismatches(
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
    : narrowedMismatches(
        own.flatMap((each) => [each.when, each.met]),
        [],
        met,
      );
  const whenUnmet =
    comparison.shapeMismatches(shape, when).length === 0
      ? []
      : narrowedMismatches(
          own.map((each) => each.unmet),
          own.map((each) => each.when),
          unmet,
        );
  return own.length > 0 ? [...whenMet, ...whenUnmet] : doubted([...whenMet, ...whenUnmet]);
}
