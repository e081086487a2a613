import { codePoints } from "./measures.js";

/** What a schema asks of a scalar besides its type. */
export interface BoundsData {
  readonly among?: readonly unknown[];
  readonly minimum?: number;
  readonly maximum?: number;
  readonly exclusiveMinimum?: number;
  readonly exclusiveMaximum?: number;
  readonly numberFormat?: (value: number) => boolean;
  readonly minLength?: number;
  readonly maxLength?: number;
  readonly pattern?: string;
  readonly stringFormat?: (value: string) => boolean;
}

/** Makes the test of some bounds. Each passes the values of other types than its own. */
export function boundsTest({
  among,
  minimum = -Infinity,
  maximum = Infinity,
  exclusiveMinimum = -Infinity,
  exclusiveMaximum = Infinity,
  numberFormat,
  minLength = 0,
  maxLength = Infinity,
  pattern,
  stringFormat,
}: BoundsData): (value: unknown) => boolean {
  const values = among && new Set(among);
  const expression = pattern === undefined ? undefined : new RegExp(pattern, "u");
  return (value) => {
    if (values && !values.has(value)) return false;
    if (typeof value === "number") {
      if (value < minimum || value <= exclusiveMinimum) return false;
      if (value > maximum || value >= exclusiveMaximum) return false;
      return numberFormat?.(value) ?? true;
    }
    if (typeof value !== "string") return true;
    // A character is one or two code units, so `length` nearly always settles it without a count.
    if (value.length < 2 * minLength && codePoints(value) < minLength) return false;
    if (value.length > maxLength && codePoints(value) > maxLength) return false;
    return (expression?.test(value) ?? true) && (stringFormat?.(value) ?? true);
  };
}
