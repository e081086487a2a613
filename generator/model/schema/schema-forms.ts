import type { Model, Schema, SchemaObject } from "../model.js";
import { conjunction } from "./in-place.js";
import { applicators, schemasByName } from "./walk.js";

const annotations = new Set(
  "title description $comment default examples deprecated readOnly writeOnly".split(" "),
);

/** Whether a keyword says nothing about which values fit. */
export function isAnnotation(keyword: string): boolean {
  return annotations.has(keyword) || keyword.startsWith("x-");
}

/** A schema and all that a value must fit along with it, through `$ref` and `allOf`. */
export function conjunctionIn(schema: Schema, model: Model): SchemaObject[] {
  if (typeof schema === "object" && schema.$ref === undefined && !schema.allOf) return [schema];
  return conjunction(schema, schemasByName(model));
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
