import type { Hook, Model, Schema, SchemaObject } from "./model.js";
import { type ReceivingModel, withReceivedInputs } from "./received-inputs.js";
import { type NamedSchemas, resolve } from "./schema/in-place.js";
import { leadingTo } from "./schema/outlines.js";
import { schemasByName, schemasOf } from "./schema/references.js";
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

const known = new WeakMap<Model, ReceivingModel>();

/** A model as other languages see it: with what handlers receive, and without what holds a `tsType`. */
export function portableModel(given: Model): ReceivingModel {
  if (known.has(given)) return known.get(given)!;
  const model = withReceivedInputs(given);
  const trusted = model.hooks.filter((hook) => hook.trusted);
  const roots = [...model.schemas.map(({ schema }) => schema), ...trusted.flatMap(schemasOf)];
  const holders = new Set<Schema>(holdersOfTsTypes(roots, schemasByName(model)));
  const isPortable = (hook: Hook): boolean => !schemasOf(hook).some((schema) => holders.has(schema));
  const portable =
    holders.size === 0
      ? model
      : {
          ...model,
          schemas: model.schemas.filter(({ schema }) => !holders.has(schema)),
          hooks: model.hooks.filter(isPortable),
        };
  known.set(given, portable).set(portable, portable);
  return portable;
}
