import type { CompiledSchema } from "../../../../runtime/validation/compiled-schema.js";
import type { Json, Model, Schema, SchemaObject } from "../../../model/model.js";
import { isAnnotation as isDescriptive } from "../../../model/schema/schema-forms.js";
import { schemasByName } from "../../../model/schema/walk.js";
import { validatorCompiler } from "../../../validators/compile.js";

/** One of the two catalogs being compared, as far as its schemas go. */
export interface Version {
  resolve(name: string): Schema;
  fits(value: Json, schema: Schema): boolean;
}

export function versionOf(model: Model): Version {
  const schemas = schemasByName(model);
  const compile = validatorCompiler(schemas);
  const validators = new Map<Schema, CompiledSchema>();
  return {
    resolve: (name) => schemas.get(name) ?? true,
    fits(value, schema) {
      const validate = validators.get(schema) ?? compile(schema);
      validators.set(schema, validate);
      return validate(value);
    },
  };
}

/** Whether a keyword only describes values, and refuses none. The `content…` keywords are not asserted. */
export function isAnnotation(keyword: string): boolean {
  return isDescriptive(keyword) || keyword.startsWith("content");
}

/** What a schema stands for, past any references that add nothing but wording. */
export function target(schema: Schema, version: Pick<Version, "resolve">): Schema {
  if (typeof schema === "boolean" || schema.$ref === undefined) return schema;
  const addsNothing = Object.keys(schema).every(
    (key) => key === "$ref" || (isAnnotation(key) && !telling.includes(key)),
  );
  return addsNothing ? target(version.resolve(schema.$ref), version) : schema;
}

/** The annotations that say how a field behaves. */
export const telling: readonly string[] = ["default", "deprecated"];

/** Whether a schema plainly takes every value. An absent one does. */
export function takesAnything(schema: Schema | undefined, version: Version): boolean {
  if (typeof schema !== "object") return schema !== false;
  if (!Object.keys(schema).every((keyword) => keyword === "$ref" || isAnnotation(keyword))) return false;
  return schema.$ref === undefined || takesAnything(version.resolve(schema.$ref), version);
}

/** The schemas that apply whenever this one does. */
export function conjuncts(schema: SchemaObject, version: Version): Schema[] {
  return [...(schema.$ref === undefined ? [] : [version.resolve(schema.$ref)]), ...(schema.allOf ?? [])];
}

const identities = new WeakMap<SchemaObject, number>();
let nextIdentity = 0;

/** A text that stands for this very schema object, for use in a key. */
export function identity(schema: Schema): string {
  if (typeof schema === "boolean") return String(schema);
  if (!identities.has(schema)) identities.set(schema, nextIdentity++);
  return String(identities.get(schema));
}
