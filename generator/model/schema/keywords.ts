import type { Schema, SchemaObject } from "../model.js";
import { applicators } from "./walk.js";

const annotations = new Set(
  "title description $comment default examples deprecated readOnly writeOnly".split(" "),
);

/** Whether a keyword says nothing about which values fit. */
export function isAnnotation(keyword: string): boolean {
  return annotations.has(keyword) || keyword.startsWith("x-");
}

const nesting = new Set(["$ref", ...applicators.one, ...applicators.list, ...applicators.map]);

/** Whether a schema neither holds nor names another. Most do not, and the generator benchmarks gain by passing them over. */
export function isLeaf(schema: SchemaObject): boolean {
  for (const keyword in schema) if (nesting.has(keyword)) return false;
  return true;
}

/** The object form of a schema, for the places where tools refuse `true` and `false`. */
export function asObject(schema: Schema): SchemaObject {
  if (typeof schema === "object") return schema;
  return schema ? {} : { not: {} };
}

/** The only values that a schema's own `const` and `enum` allow, if it has either. */
export function listedValues(schema: Pick<SchemaObject, "const" | "enum">): SchemaObject["enum"] {
  return schema.const === undefined ? schema.enum : [schema.const];
}

const expressions = new Map<string, RegExp>();

/** Whether a pattern of a schema matches some text. */
export function matches(pattern: string, text: string): boolean {
  let expression = expressions.get(pattern);
  if (!expression) expressions.set(pattern, (expression = new RegExp(pattern, "u")));
  return expression.test(text);
}

/** The schema of the values that fit all of these. */
export function allOf(parts: readonly Schema[]): Schema {
  return parts.length > 1 ? { allOf: parts } : (parts[0] ?? true);
}

/** The rules that a type cannot state, and that a hover should. */
export const hoverRules = [
  "format",
  "pattern",
  "minLength",
  "maxLength",
  "minimum",
  "exclusiveMinimum",
  "maximum",
  "exclusiveMaximum",
  "multipleOf",
  "minItems",
  "maxItems",
] as const;
