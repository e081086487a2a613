import type { Json, Schema, SchemaObject } from "../../model.js";
import { type NamedSchemas, resolve } from "../in-place.js";
import { isAnnotation } from "../keywords.js";

/** A catalog's named schemas, with the means to try a value. `validators/schema-context.ts` makes one. */
export interface SchemaContext {
  readonly schemas: NamedSchemas;
  fits(value: Json, schema: Schema): boolean;
}

/** Whether a keyword only describes values, and refuses none. The `content…` keywords are not asserted. */
export function isUnchecked(keyword: string): boolean {
  return isAnnotation(keyword) || keyword.startsWith("content");
}

/** What a schema stands for, past any references that add nothing but wording. */
export function target(schema: Schema, context: SchemaContext): Schema {
  if (typeof schema === "boolean" || schema.$ref === undefined) return schema;
  const addsNothing = Object.keys(schema).every(
    (key) => key === "$ref" || (isUnchecked(key) && !behaviouralAnnotations.includes(key)),
  );
  return addsNothing ? target(resolve(schema.$ref, context.schemas), context) : schema;
}

/** The annotations that say how a field behaves. */
export const behaviouralAnnotations: readonly string[] = ["default", "deprecated"];

/** Whether a schema plainly takes every value. An absent one does. */
export function takesAnything(schema: Schema | undefined, context: SchemaContext): boolean {
  if (typeof schema !== "object") return schema !== false;
  if (!Object.keys(schema).every((keyword) => keyword === "$ref" || isUnchecked(keyword))) return false;
  return schema.$ref === undefined || takesAnything(resolve(schema.$ref, context.schemas), context);
}

const identities = new WeakMap<SchemaObject, number>();
let nextIdentity = 0;

/** A text that stands for this very schema object, for use in a key. */
export function identity(schema: Schema): string {
  if (typeof schema === "boolean") return String(schema);
  if (!identities.has(schema)) identities.set(schema, nextIdentity++);
  return String(identities.get(schema));
}
