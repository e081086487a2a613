import { matches } from "../../catalog/check/quick-check.js";
import type { Schema, SchemaObject } from "../model.js";
import { conditionals, conjunction, type NamedSchemas, propertyOf, unions } from "./in-place.js";

/** Every field that a schema declares or requires, in any of its branches. */
export function fieldNames(schema: Schema, schemas: NamedSchemas): string[] {
  const names = conjunction(schema, schemas).flatMap((part) => [
    ...Object.keys(part.properties ?? {}),
    ...(part.required ?? []),
    ...[...unions(part).flat(), ...conditionals(part)].flatMap((branch) => fieldNames(branch, schemas)),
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
    ...ownSchemas(part, name),
    ...unions(part).map((branches): Schema => {
      const anyOf = distinct(branches.map((branch) => fieldSchema(branch, name, schemas)));
      return anyOf.includes(true) || (anyOf.length === 1 ? anyOf[0]! : { anyOf });
    }),
  ]);
  const allOf = distinct(parts.filter((part) => part !== true));
  return allOf.length > 1 ? { allOf } : (allOf[0] ?? true);
}

function ownSchemas(part: SchemaObject, name: string): Schema[] {
  const patterns = Object.entries(part.patternProperties ?? {}).filter(([pattern]) => matches(pattern, name));
  const found = [propertyOf(part, name), ...patterns.map(([, schema]) => schema)].filter(
    (each) => each !== undefined,
  );
  return found.length > 0 ? found : [part.additionalProperties ?? true];
}

function distinct(schemas: readonly Schema[]): Schema[] {
  return [...new Map(schemas.map((schema) => [JSON.stringify(schema), schema])).values()];
}
