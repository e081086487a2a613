import type { Schema, SchemaObject } from "../model.js";

/** A catalog's named schemas. */
export type NamedSchemas = ReadonlyMap<string, Schema>;

/** The schema that a `$ref` names. */
export function resolve(name: string, schemas: NamedSchemas): Schema {
  const schema = schemas.get(name);
  if (schema === undefined) throw new Error(`No schema is named ${JSON.stringify(name)}.`);
  return schema;
}

/** The other schemas that every value of a schema satisfies: its `$ref` and its `allOf`. */
export function conjuncts(schema: SchemaObject, schemas: NamedSchemas): Schema[] {
  return [...(schema.$ref === undefined ? [] : [resolve(schema.$ref, schemas)]), ...(schema.allOf ?? [])];
}

/** A schema and its conjuncts, however indirect. */
export function conjunction(schema: Schema, schemas: NamedSchemas): SchemaObject[] {
  const parts = new Set([schema]);
  for (const part of parts)
    if (typeof part === "object") for (const next of conjuncts(part, schemas)) parts.add(next);
  return [...parts].filter((part) => typeof part === "object");
}

/** The branches of a schema's `anyOf` and those of its `oneOf`. */
export function unions(schema: SchemaObject): (readonly Schema[])[] {
  return [schema.anyOf, schema.oneOf].filter((branches) => branches !== undefined);
}

/** The schemas that apply to a value only in some cases, unions aside. */
export function conditionals(schema: SchemaObject): Schema[] {
  const clauses = [schema.if, schema.then, schema.else].filter((clause) => clause !== undefined);
  return [...clauses, ...Object.values(schema.dependentSchemas ?? {})];
}

/** Every schema that is applied to the same value as this one, rather than to a part of it. */
export function inPlace(schema: SchemaObject, schemas: NamedSchemas): Schema[] {
  const negated = schema.not === undefined ? [] : [schema.not];
  return [...conjuncts(schema, schemas), ...unions(schema).flat(), ...conditionals(schema), ...negated];
}

/** A declared property's schema. The name is the user's, so it may be one that every object inherits. */
export function propertyOf(schema: SchemaObject, name: string): Schema | undefined {
  return schema.properties && Object.hasOwn(schema.properties, name) ? schema.properties[name] : undefined;
}

/** The only values that a schema's own `const` and `enum` allow, if it has either. */
export function listedValues(schema: SchemaObject): SchemaObject["enum"] {
  return schema.const === undefined ? schema.enum : [schema.const];
}

/** Makes a function of a schema compute each answer once per catalog, so that shared schemas cost no more. */
export function remembered<Answer>(
  compute: (schema: SchemaObject, schemas: NamedSchemas) => Answer,
): (schema: SchemaObject, schemas: NamedSchemas) => Answer {
  const catalogs = new WeakMap<NamedSchemas, Map<SchemaObject, Answer>>();
  return (schema, schemas) => {
    let answers = catalogs.get(schemas);
    if (!answers) catalogs.set(schemas, (answers = new Map()));
    if (!answers.has(schema)) answers.set(schema, compute(schema, schemas));
    return answers.get(schema) as Answer;
  };
}
