import type { Model, Schema, SchemaObject } from "../model.js";

/** The keywords that hold schemas, by how they hold them. */
export const applicators: Readonly<Record<"one" | "list" | "map", ReadonlySet<string>>> = {
  one: new Set([
    "not",
    "if",
    "then",
    "else",
    "additionalProperties",
    "unevaluatedProperties",
    "propertyNames",
    "items",
    "unevaluatedItems",
    "contains",
    "contentSchema",
  ]),
  list: new Set(["allOf", "anyOf", "oneOf", "prefixItems"]),
  map: new Set(["properties", "patternProperties", "dependentSchemas"]),
};

/** The schemas directly inside a schema. It does not follow `$ref`. */
export function subschemas(schema: Schema): Schema[] {
  const found: Schema[] = [];
  if (typeof schema === "boolean") return found;
  for (const [keyword, value] of Object.entries(schema)) {
    if (applicators.one.has(keyword)) found.push(value as Schema);
    else if (applicators.list.has(keyword) || applicators.map.has(keyword)) {
      for (const child of Object.values(value as Record<string, Schema>)) found.push(child);
    }
  }
  return found;
}

/** A copy of a schema with each schema directly inside it replaced. */
export function mapSubschemas(
  schema: SchemaObject,
  change: (child: Schema, keyword: string) => Schema,
): SchemaObject {
  const changed = (keyword: string, value: unknown): unknown => {
    if (applicators.one.has(keyword)) return change(value as Schema, keyword);
    if (applicators.list.has(keyword)) return (value as Schema[]).map((child) => change(child, keyword));
    if (!applicators.map.has(keyword)) return value;
    const children = Object.entries(value as Record<string, Schema>);
    return Object.fromEntries(children.map(([key, child]) => [key, change(child, keyword)]));
  };
  // Every output copies every schema, and this is faster than going through entries (the generator benchmarks).
  const copy: Record<string, unknown> = { ...schema };
  for (const keyword of Object.keys(copy)) copy[keyword] = changed(keyword, copy[keyword]);
  return copy as SchemaObject;
}

/** The names that a schema refers to itself, at any depth. It does not follow them. */
export function refsIn(schema: Schema | undefined, names = new Set<string>()): Set<string> {
  if (typeof schema !== "object") return names;
  if (schema.$ref !== undefined) names.add(schema.$ref);
  for (const child of subschemas(schema)) refsIn(child, names);
  return names;
}

const indexes = new WeakMap<Model, ReadonlyMap<string, Schema>>();

/** A model's named schemas, by name. */
export function schemasByName(model: Model): ReadonlyMap<string, Schema> {
  let index = indexes.get(model);
  if (!index) indexes.set(model, (index = new Map(model.schemas.map(({ name, schema }) => [name, schema]))));
  return index;
}

/** Every name that some schemas lead to, however indirectly. */
export function reachableFrom(roots: readonly (Schema | undefined)[], model: Model): Set<string> {
  const names = new Set<string>();
  for (const root of roots) for (const name of directRefs(root)) names.add(name);
  // A set's iteration also visits what is added during it.
  for (const name of names) for (const next of directRefs(schemasByName(model).get(name))) names.add(next);
  return names;
}

const knownRefs = new WeakMap<SchemaObject, Iterable<string>>();

/** Each area and output asks about the same schemas, which cost the import benchmark an eighth of its time. */
function directRefs(schema: Schema | undefined): Iterable<string> {
  if (typeof schema !== "object") return [];
  if (!knownRefs.has(schema)) knownRefs.set(schema, refsIn(schema));
  return knownRefs.get(schema)!;
}
