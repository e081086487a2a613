import type { Schema, SchemaObject } from "./model.js";
import { type NamedSchemas, resolve } from "./schema/in-place.js";
import { leadingTo } from "./schema/outlines.js";
import { subschemas } from "./schema/walk.js";

const relativeImport = /(\bimport\s*\(\s*(["']))(\.\.?(?:\/[^"'\\]*)?)(?=\2)/g;

/** A `tsType` with each relative path in it changed. */
export function withPaths(tsType: string, change: (path: string) => string): string {
  return tsType.replace(relativeImport, (_, start: string, _quote, path: string) => start + change(path));
}

/** A `tsType` without what depends on where its catalog lies, so that two copies of a catalog compare as equal. */
export function portableType(tsType: string): string {
  return withPaths(tsType, (path) => `./${path.split("/").at(-1)}`);
}

/** The schemas that have or lead to a `tsType`, among some and all that those lead to. */
export function holdersOfTsTypes(roots: readonly Schema[], schemas: NamedSchemas): SchemaObject[] {
  const next = (schema: SchemaObject): Schema[] =>
    schema.$ref === undefined ? subschemas(schema) : [resolve(schema.$ref, schemas), ...subschemas(schema)];
  return leadingTo(roots, next, ({ tsType }) => tsType !== undefined);
}

/** Whether a schema has or leads to a `tsType`. No JSON can then stand for its values in typed code. */
export function holdsTsType(schema: Schema | undefined, schemas: NamedSchemas): boolean {
  return schema !== undefined && holdersOfTsTypes([schema], schemas).length > 0;
}
