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
  if (typeof schema === "object" && schema.$ref === undefined && !schema.allOf) return [schema];
  return closure([schema], (part) => conjuncts(part, schemas));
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

/** Some schemas, and all others that they apply to the same value, however indirectly. */
export function allInPlace(roots: readonly Schema[], schemas: NamedSchemas): SchemaObject[] {
  return closure(roots, (part) => inPlace(part, schemas));
}

/** Some schemas and all that `next` leads to from them, nearest first. */
export function closure(
  roots: readonly Schema[],
  next: (schema: SchemaObject) => readonly Schema[],
): SchemaObject[] {
  const found = new Set(roots);
  // A set's iteration also visits what is added during it.
  for (const schema of found)
    if (typeof schema === "object") for (const each of next(schema)) found.add(each);
  return [...found].filter((schema) => typeof schema === "object");
}
