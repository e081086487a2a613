import type { SchemaObject } from "../../model.js";
import type { SchemaContext } from "./context.js";
import { field, fieldNames, item, otherFields, prefixLength } from "./members.js";
import type { Shape } from "./shapes.js";

/** One end of a range. `source` is the keyword that sets it, with its value. */
interface Limit {
  readonly at: number;
  readonly open?: boolean;
  readonly source?: string;
}

/** The span of a number, or of the size of a string, an array or an object. */
export interface Range {
  readonly low: Limit;
  readonly high: Limit;
}

const keywords = {
  number: { low: ["minimum", "exclusiveMinimum"], high: ["maximum", "exclusiveMaximum"] },
  string: { low: ["minLength"], high: ["maxLength"] },
  array: { low: ["minItems"], high: ["maxItems"] },
  object: { low: ["minProperties"], high: ["maxProperties"] },
  boolean: { low: [], high: [] },
  null: { low: [], high: [] },
} as const;

const inward = { low: 1, high: -1 } as const;

export function isInteger({ type, parts }: Shape): boolean {
  return type === "number" && parts.some((part) => wantsInteger(part) || Number.isInteger(part.multipleOf));
}

export function wantsInteger({ type }: SchemaObject): boolean {
  const types = [type].flat();
  return types.includes("integer") && !types.includes("number");
}

export function rangeOf(shape: Shape, context: SchemaContext): Range {
  const natural = naturalRange(shape, context);
  const tightest = (end: keyof Range): Limit => {
    const limits = shape.parts.flatMap((part) => limitsOf(part, shape, end));
    const limit = limits.reduce((best, each) => (within(best, each, end) ? best : each), natural[end]);
    if (!isInteger(shape)) return limit;
    const whole = end === "low" ? Math.ceil(limit.at) : Math.floor(limit.at);
    const at = limit.open && whole === limit.at ? whole + inward[end] : whole;
    return { ...limit, at, open: limit.open === true && at === limit.at };
  };
  return { low: tightest("low"), high: tightest("high") };
}

/** Whether all of a shape's values lie beyond one of a schema's bounds. */
export function outOfBounds(shape: Shape, schema: SchemaObject, context: SchemaContext): boolean {
  return (["low", "high"] as const).some((end) =>
    limitsOf(schema, shape, end).some((limit) => {
      const far = rangeOf(shape, context)[end === "low" ? "high" : "low"];
      return far.at === limit.at ? far.open || limit.open : (limit.at - far.at) * inward[end] > 0;
    }),
  );
}

/** The bounds that a schema sets at one end, for the type of a shape. */
export function limitsOf(schema: SchemaObject, { type }: Shape, end: keyof Range): Limit[] {
  return keywords[type][end].flatMap((keyword) => {
    const at = schema[keyword];
    return at === undefined
      ? []
      : [{ at, open: keyword.startsWith("exclusive"), source: `${keyword} ${at}` }];
  });
}

/** Whether one limit is at least as tight as another. */
export function within(inner: Limit, outer: Limit, end: keyof Range): boolean {
  return inner.at === outer.at ? inner.open === true || !outer.open : (inner.at - outer.at) * inward[end] > 0;
}

/** The range that follows from a shape's other keywords. */
function naturalRange(shape: Shape, context: SchemaContext): Range {
  let [low, high] = [shape.type === "number" ? -Infinity : 0, Infinity];
  if (shape.type === "array") {
    for (let index = prefixLength(shape); index >= 0; index--)
      if (item(shape, index).must.includes(false)) high = index;
  } else if (shape.type === "object") {
    low = new Set(shape.parts.flatMap((part) => part.required ?? [])).size;
    if (otherFields(shape, context).every(({ must }) => must.includes(false))) {
      const names = fieldNames(shape);
      high = [...names].filter((name) => !field(shape, name, context, names).must.includes(false)).length;
    }
  }
  return { low: { at: low }, high: { at: high } };
}
