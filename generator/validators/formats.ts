import { numberFormats, stringFormats } from "../../runtime/validation/compiled/formats.js";

/** OpenAPI's hints, which say how to show or store a value and rule none out. */
const hints = ["binary", "double", "float", "password"];

/** Every format that a catalog may use. */
export const formatNames: readonly string[] = [
  ...Object.keys(stringFormats),
  ...Object.keys(numberFormats),
  ...hints,
].sort();

/** The type of value that a format constrains, if it constrains any. */
export function formatType(name: string): "string" | "number" | undefined {
  if (Object.hasOwn(stringFormats, name)) return "string";
  return Object.hasOwn(numberFormats, name) ? "number" : undefined;
}

/** Whether a value has a format. A format passes every value of another type than its own. */
export function fitsFormat(name: string, value: unknown): boolean {
  if (typeof value !== formatType(name)) return true;
  return Boolean(
    typeof value === "string" ? stringFormats[name]?.(value) : numberFormats[name]?.(value as number),
  );
}
