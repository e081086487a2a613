import { typeBits } from "../../../runtime/validation/compiled/json-types.js";
import { equal } from "../../../runtime/validation/compiled/equality.js";
import type { Json, Schema, SchemaObject } from "../model.js";
import { fieldsOf } from "./fields.js";
import { conjunction, type NamedSchemas } from "./in-place.js";
import { jsonTypesOf } from "./json-types.js";
import { asObject, listedValues } from "./keywords.js";

/** The property whose value tells which branch of a union an object belongs to. */
export interface Tag {
  readonly field: string;
  /** The values that choose each branch. A branch that no object can match has none. */
  readonly values: readonly (readonly Json[])[];
  /** The places of the branches that something other than an object can match. */
  readonly others: readonly number[];
}

const known = new WeakMap<readonly SchemaObject[], ReadonlyMap<string, readonly Json[]>>();

/** The fields that some schemas of one object limit to a list of values, with the values that all of them allow. */
function listedFields(
  parts: readonly SchemaObject[],
  schemas: NamedSchemas,
): ReadonlyMap<string, readonly Json[]> {
  const remembered = known.get(parts);
  if (remembered) return remembered;
  const found = new Map<string, readonly Json[]>();
  for (const [name, property] of parts.flatMap((part) => Object.entries(part.properties ?? {}))) {
    for (const values of conjunction(property, schemas).map(listedValues)) {
      if (values) found.set(name, found.get(name)?.filter((value) => isAmong(value, values)) ?? values);
    }
  }
  known.set(parts, found);
  return found;
}

function isAmong(value: Json, values: readonly Json[]): boolean {
  return values.some((each) => equal(each, value));
}

function requires(parts: readonly SchemaObject[], field: string): boolean {
  return parts.some((part) => part.required?.includes(field));
}

/** The required fields that have only a few values, such as the `kind` of a union's variant. */
export function tagsOf(
  parts: readonly SchemaObject[],
  schemas: NamedSchemas,
): [field: string, values: readonly Json[]][] {
  return [...listedFields(parts, schemas)].filter(([field]) => requires(parts, field));
}

/** Whether some tag tells two objects apart. They may be of different catalogs. */
export function tagsDiffer(
  a: readonly SchemaObject[],
  schemasOfA: NamedSchemas,
  b: readonly SchemaObject[],
  schemasOfB: NamedSchemas,
): boolean {
  const others = new Map(tagsOf(b, schemasOfB));
  return tagsOf(a, schemasOfA).some(([field, values]) =>
    others.get(field)?.every((value) => !isAmong(value, values)),
  );
}

/** The tag of one of a schema's unions: a required property whose scalars differ in every branch of objects. */
export function tagOf(
  parent: SchemaObject,
  branches: readonly Schema[],
  schemas: NamedSchemas,
): Tag | undefined {
  const candidates = branches.map((branch) =>
    jsonTypesOf(branch, schemas) & typeBits.object ? conjunction(branch, schemas) : undefined,
  );
  const objects = candidates.filter((parts) => parts !== undefined);
  if (objects.length < 2) return undefined;

  const around = conjunction(parent, schemas);
  for (const field of fieldsOf(objects[0]!).keys()) {
    if (!requires(around, field) && !objects.every((parts) => requires(parts, field))) continue;
    const lists = candidates.map((parts) => (parts ? listedFields(parts, schemas).get(field) : []));
    if (!lists.every((list) => list?.every((value) => typeof value !== "object" || value === null))) continue;
    const values = lists.map((list) => [...new Set(list)]);
    const all = values.flat();
    if (new Set(all).size < all.length) continue;
    const others = branches.flatMap((branch, index) =>
      jsonTypesOf(branch, schemas) & ~typeBits.object ? [index] : [],
    );
    return { field, values, others };
  }
  return undefined;
}

/**
 * The field that a reader would tell some branches apart by: each writes a different constant for it, given here as
 * JSON. Unlike a tag it need not be required, so it cannot choose a branch for a value.
 */
export function writtenTag(
  branches: readonly Schema[],
  schemas: NamedSchemas,
): { field: string; constants: string[] } | undefined {
  const [first = [], ...rest] = branches.map((branch) =>
    conjunction(branch, schemas).flatMap(({ properties = {} }) =>
      Object.entries(properties).flatMap(([field, schema]) => {
        const values = listedValues(asObject(schema));
        return values?.length === 1 ? [[field, JSON.stringify(values[0])] as const] : [];
      }),
    ),
  );
  for (const [field] of first) {
    const constants = [first, ...rest].flatMap((each) => new Map(each).get(field) ?? []);
    if (new Set(constants).size === branches.length) return { field, constants };
  }
  return undefined;
}
