import { typeBits } from "../../../runtime/validation/compiled/json-types.js";
import type { Schema, SchemaObject } from "../model.js";
import { conditionals, conjunction, type NamedSchemas, unions } from "./in-place.js";
import { jsonTypesOf } from "./json-types.js";
import { allOf, listedValues, matches } from "./keywords.js";

/** What some schemas say of one field of an object. */
export interface DeclaredField {
  /** Its entries under `properties`. A field that is only required has none. */
  readonly schemas: Schema[];
  required: boolean;
}

/** The fields that some schemas of one object declare, in order, and then those that `requiring` only require. */
export function fieldsOf(parts: readonly SchemaObject[], requiring = parts): Map<string, DeclaredField> {
  const fields = new Map<string, DeclaredField>();
  const named = (name: string): DeclaredField => {
    let field = fields.get(name);
    if (!field) fields.set(name, (field = { schemas: [], required: false }));
    return field;
  };
  for (const { properties = {} } of parts)
    for (const name of Object.keys(properties)) named(name).schemas.push(properties[name]!);
  for (const { required = [] } of requiring) for (const name of required) named(name).required = true;
  return fields;
}

/** The fields that a schema's `dependentRequired` and `dependentSchemas` name. */
export function dependentFields({ dependentRequired = {}, dependentSchemas = {} }: SchemaObject): string[] {
  return [...Object.entries(dependentRequired).flat(2), ...Object.keys(dependentSchemas)];
}

/** Every field that one of these schemas names with its own keywords. */
export function mentionedFields(parts: readonly SchemaObject[]): Set<string> {
  return new Set(parts.flatMap((part) => [...fieldsOf([part]).keys(), ...dependentFields(part)]));
}

/** A declared property's schema. The name is the user's, so it may be one that every object inherits. */
export function propertyOf(schema: SchemaObject, name: string): Schema | undefined {
  return schema.properties && Object.hasOwn(schema.properties, name) ? schema.properties[name] : undefined;
}

/** What one schema's `properties`, `patternProperties` and `additionalProperties` ask of a field. */
export function fieldSchemas(schema: SchemaObject, name: string): Schema[] {
  const patterns = Object.entries(schema.patternProperties ?? {}).filter(([pattern]) =>
    matches(pattern, name),
  );
  const found = [propertyOf(schema, name), ...patterns.map(([, each]) => each)].filter(
    (each) => each !== undefined,
  );
  return found.length === 0 && schema.additionalProperties !== undefined
    ? [schema.additionalProperties]
    : found;
}

/** Every field that a schema declares or requires, in any of its branches. */
export function possibleFields(schema: Schema, schemas: NamedSchemas): string[] {
  const names = conjunction(schema, schemas).flatMap((part) => [
    ...fieldsOf([part]).keys(),
    ...[...unions(part).flat(), ...conditionals(part)].flatMap((branch) => possibleFields(branch, schemas)),
  ]);
  return [...new Set(names)];
}

/** Whether every value of a schema has a field. A schema that gives no `type` is taken to mean an object. */
export function requiresField(schema: Schema, name: string, schemas: NamedSchemas): boolean {
  const parts = conjunction(schema, schemas);
  const types = parts.flatMap(({ type }) => (type === undefined ? [] : [[type].flat().join()]));
  if (types.length > 0 && !types.includes("object")) return false;
  const inEvery = (branches: readonly Schema[]): boolean =>
    branches.every((branch) => requiresField(branch, name, schemas));
  return parts.some((part) => part.required?.includes(name) || unions(part).some(inEvery));
}

/** The schema of one field, from all that apply to its object. Conditions are left out, which only widens it. */
export function fieldSchema(schema: Schema, name: string, schemas: NamedSchemas): Schema {
  const parts = conjunction(schema, schemas).flatMap((part) => [
    ...fieldSchemas(part, name),
    ...unions(part).map((branches): Schema => {
      const anyOf = distinct(branches.map((branch) => fieldSchema(branch, name, schemas)));
      return anyOf.includes(true) || (anyOf.length === 1 ? anyOf[0]! : { anyOf });
    }),
  ]);
  return allOf(distinct(parts.filter((part) => part !== true)));
}

function distinct(schemas: readonly Schema[]): Schema[] {
  return [...new Map(schemas.map((schema) => [JSON.stringify(schema), schema])).values()];
}

/** Whether a schema takes objects and requires nothing of them, so that a caller may leave the value out. */
export function requiresNothing(schema: Schema, schemas: NamedSchemas): boolean {
  if (!(jsonTypesOf(schema, schemas) & typeBits.object)) return false;
  return conjunction(schema, schemas).every(
    (part) =>
      !part.required?.length &&
      !part.minProperties &&
      !listedValues(part) &&
      unions(part).every((branches) => branches.some((branch) => requiresNothing(branch, schemas))),
  );
}
