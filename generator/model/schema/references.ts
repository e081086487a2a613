import type { Hook, Model, Schema, SchemaObject } from "../model.js";
import type { NamedSchemas } from "./in-place.js";
import { subschemas } from "./walk.js";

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
export function reachableFrom(roots: readonly Schema[], schemas: NamedSchemas): Set<string> {
  const names = new Set<string>();
  for (const root of roots) for (const name of directRefs(root)) names.add(name);
  // A set's iteration also visits what is added during it.
  for (const name of names) for (const next of directRefs(schemas.get(name))) names.add(next);
  return names;
}

const knownRefs = new WeakMap<SchemaObject, Iterable<string>>();

/** Each area and output asks about the same schemas, which cost the import benchmark an eighth of its time. */
function directRefs(schema: Schema | undefined): Iterable<string> {
  if (typeof schema !== "object") return [];
  if (!knownRefs.has(schema)) knownRefs.set(schema, refsIn(schema));
  return knownRefs.get(schema)!;
}

/** Every schema that a hook has. */
export function schemasOf({
  input,
  output,
  metadata,
  errors = [],
  received,
}: { readonly [Key in "input" | "output" | "metadata" | "errors"]?: Hook[Key] | undefined } & {
  readonly received?: Schema;
}): Schema[] {
  return [input, received, output, metadata, ...errors.map(({ data }) => data)].filter(
    (schema) => schema !== undefined,
  );
}

/**
 * The one area that leads to each named schema, or `undefined` if several do. A root without an area counts as
 * several. A schema changes its owner at most twice, so the work is linear. `owners` is an earlier result to add to.
 */
export function ownersOf(
  roots: readonly { readonly schema: Schema; readonly area: string | undefined }[],
  schemas: NamedSchemas,
  owners = new Map<string, string | undefined>(),
): Map<string, string | undefined> {
  const pending = [...roots];
  for (const { schema, area } of pending) {
    for (const name of directRefs(schema)) {
      if (owners.has(name) && (owners.get(name) ?? area) === area) continue;
      owners.set(name, owners.has(name) ? undefined : area);
      pending.push({ schema: schemas.get(name) ?? true, area: owners.get(name) });
    }
  }
  return owners;
}
