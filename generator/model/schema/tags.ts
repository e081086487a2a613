import { typeBits } from "../../../runtime/validation/json-types.js";
import type { Json, Schema, SchemaObject } from "../model.js";
import { conjunction, listedValues, type NamedSchemas, propertyOf } from "./in-place.js";
import { kindsOf } from "./value-kinds.js";

/** The property whose value tells which branch of a union an object belongs to. */
export interface Tag {
  readonly field: string;
  /** The values that choose each branch. A branch that no object can match has none. */
  readonly values: readonly (readonly Json[])[];
  /** The places of the branches that something other than an object can match. */
  readonly others: readonly number[];
}

/** The tag of one of a schema's unions: a required property whose constants differ in every branch of objects. */
export function tagOf(
  parent: SchemaObject,
  branches: readonly Schema[],
  schemas: NamedSchemas,
): Tag | undefined {
  const candidates = branches.map((branch) =>
    kindsOf(branch, schemas) & typeBits.object ? conjunction(branch, schemas) : undefined,
  );
  const objects = candidates.filter((parts) => parts !== undefined);
  if (objects.length < 2) return undefined;

  const requires = (parts: readonly SchemaObject[], field: string): boolean =>
    parts.some((part) => part.required?.includes(field));
  const around = conjunction(parent, schemas);
  for (const field of new Set(objects[0]?.flatMap((part) => Object.keys(part.properties ?? {})))) {
    if (!requires(around, field) && !objects.every((parts) => requires(parts, field))) continue;
    const values = candidates.map((parts) => (parts ? constantsOf(parts, field, schemas) : []));
    if (!values.every((list) => list !== undefined)) continue;
    const all = values.flat();
    if (new Set(all).size < all.length) continue;
    const others = branches.flatMap((branch, index) =>
      kindsOf(branch, schemas) & ~typeBits.object ? [index] : [],
    );
    return { field, values, others };
  }
  return undefined;
}

/** The scalars that a property is limited to, if it is limited to scalars. */
function constantsOf(
  parts: readonly SchemaObject[],
  field: string,
  schemas: NamedSchemas,
): Json[] | undefined {
  const [first, ...others] = parts
    .flatMap((part) => conjunction(propertyOf(part, field) ?? true, schemas))
    .map(listedValues)
    .filter((values) => values !== undefined);
  if (!first || first.some((value) => typeof value === "object" && value !== null)) return undefined;
  return [...new Set(first)].filter((value) => others.every((values) => values.includes(value)));
}
