import { isMultiple } from "../../../../runtime/validators.js";
import type { SchemaObject } from "../../../model/model.js";
import { listedValues } from "../../../model/schema/keywords.js";
import type { SchemaContext } from "../../../model/schema/shapes/context.js";
import { isInteger, limitsOf, rangeOf, wantsInteger, within } from "../../../model/schema/shapes/ranges.js";
import type { Shape } from "../../../model/schema/shapes/shapes.js";
import { formatType } from "../../../validators/formats.js";
import { listed as inWords } from "../rule.js";
import { type Comparison, type Mismatch, mismatch } from "./mismatch.js";

/** Where a shape of endless values meets an `enum` or a `const`. */
export function listMismatches(
  shape: Shape,
  schema: SchemaObject,
  { sender, receiver }: Comparison,
): Mismatch[] {
  const listed = listedValues(schema);
  if (!listed) return [];
  const { low, high } = rangeOf(shape, sender);
  const span = high.at - low.at + 1;
  if (isInteger(shape) && span <= listed.length && [low.at, high.at].every(Number.isSafeInteger)) {
    const integers = Array.from({ length: span }, (_, index) => low.at + index);
    if (integers.every((value) => receiver.fits(value, schema))) return [];
  }
  return [
    mismatch("list", {
      demanded: inWords(
        listed.map((value) => JSON.stringify(value)),
        "or",
      ),
    }),
  ];
}

export function stringMismatches(shape: Shape, { pattern, format }: SchemaObject): Mismatch[] {
  const mismatches: Mismatch[] = [];
  if (pattern !== undefined && !shape.parts.some((part) => part.pattern === pattern)) {
    // Whether one regular expression or format takes in another is not decided.
    const own = textRule(shape, "pattern") ?? textRule(shape, "format");
    mismatches.push(
      mismatch("constraint", { sent: own, demanded: `pattern ${pattern}`, doubtful: own !== undefined }),
    );
  }
  return [...mismatches, ...formatMismatches(shape, format)];
}

export function numberMismatches(shape: Shape, schema: SchemaObject): Mismatch[] {
  const { multipleOf, format } = schema;
  const mismatches: Mismatch[] = [];
  if (wantsInteger(schema) && !isInteger(shape)) mismatches.push(mismatch("type", { sent: "a fraction" }));
  if (multipleOf !== undefined) {
    const steps = shape.parts.flatMap((part) => part.multipleOf ?? []);
    if (![...steps, ...(isInteger(shape) ? [1] : [])].some((step) => isMultiple(step, multipleOf))) {
      const sent = steps.length > 0 ? `multipleOf ${steps.join(" and ")}` : undefined;
      mismatches.push(
        mismatch("constraint", { sent, demanded: `multipleOf ${multipleOf}`, doubtful: steps.length > 1 }),
      );
    }
  }
  return [...mismatches, ...formatMismatches(shape, format)];
}

function formatMismatches(shape: Shape, format: string | undefined): Mismatch[] {
  if (format === undefined || formatType(format) !== shape.type) return [];
  if (shape.parts.some((part) => part.format === format || (part.format === "int32" && format === "int64")))
    return [];
  const own = textRule(shape, "format") ?? textRule(shape, "pattern");
  return [mismatch("constraint", { sent: own, demanded: `format ${format}`, doubtful: own !== undefined })];
}

function textRule({ parts }: Shape, keyword: "pattern" | "format"): string | undefined {
  const value = parts.find((part) => part[keyword] !== undefined)?.[keyword];
  return value === undefined ? undefined : `${keyword} ${value}`;
}

/** The bounds of a schema that a shape's values may pass. */
export function boundMismatches(shape: Shape, schema: SchemaObject, context: SchemaContext): Mismatch[] {
  return (["low", "high"] as const).flatMap((end) =>
    limitsOf(schema, shape, end).flatMap((limit) => {
      const own = rangeOf(shape, context)[end];
      return within(own, limit, end) ? [] : [mismatch("bound", { sent: own.source, demanded: limit.source })];
    }),
  );
}
