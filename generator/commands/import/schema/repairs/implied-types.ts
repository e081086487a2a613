import type { Schema, SchemaObject, SchemaType } from "../../../../model/model.js";
import {
  allInPlace,
  closure,
  conditionals,
  conjunction,
  type NamedSchemas,
  unions,
} from "../../../../model/schema/in-place.js";
import { listedValues } from "../../../../model/schema/keywords.js";
import type { OpenSchema } from "../conversion.js";
import type { Losses } from "../losses.js";

/** The keywords that show which type their author has in mind. */
const signs: readonly (readonly [SchemaType, readonly (keyof SchemaObject)[]])[] = [
  ["object", ["properties", "patternProperties", "additionalProperties"]],
  ["array", ["items", "prefixItems"]],
  ["string", ["pattern", "minLength", "maxLength"]],
  ["number", ["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "multipleOf"]],
];

/**
 * Gives a `type` to the schemas that describe fields or items and have none. To the letter they also take every
 * other type, so no code could read a field of theirs.
 */
export function addImpliedTypes(
  all: readonly SchemaObject[],
  schemas: NamedSchemas,
  losses: Losses,
  isNullable: (schema: SchemaObject) => boolean,
): void {
  const untyped = new Map<SchemaObject, Set<SchemaType>>();
  for (const schema of all) {
    if (schema.type !== undefined) continue;
    const [type, ...others] = signs.flatMap(([each, keywords]) =>
      keywords.some((key) => key in schema) ? [each] : [],
    );
    const isStated = (part: SchemaObject): boolean => (part.type ?? listedValues(part)) !== undefined;
    if ((type !== "object" && type !== "array") || others.length > 0) continue;
    // Where a branch states its type, these keywords are meant for just the branches that have theirs.
    if (closure([schema], (part) => [...conjunction(part, schemas), ...unions(part).flat()]).some(isStated))
      continue;
    untyped.set(schema, new Set(isNullable(schema) ? [type, "null"] : [type]));
  }
  if (untyped.size === 0) return;

  for (const schema of all) {
    // A condition is a test, not a description.
    for (const part of inlineParts([...conditionals(schema), schema.not ?? true])) untyped.delete(part);
    if (schema.$ref === undefined && !schema.allOf && unions(schema).length === 0) continue;
    const stated = conjunction(schema, schemas).find(({ type }) => type !== undefined)?.type;
    if (stated === undefined) continue;
    // Its own parts need no type, and the named ones must keep taking what it says that it takes.
    for (const part of inlineParts([schema])) untyped.delete(part);
    for (const part of allInPlace([schema], schemas))
      for (const type of [stated].flat()) untyped.get(part)?.add(type);
  }

  for (const [schema, types] of untyped) {
    const [meant = "object"] = types;
    (schema as OpenSchema).type = types.size > 1 ? [...types] : meant;
    const help = "Without it, a value of any other type would pass. Remove it if that was meant.";
    losses.change(
      schema,
      `A schema that describes ${meant === "object" ? "fields" : "items"} got \`type: ${meant}\``,
      help,
    );
  }
}

function inlineParts(roots: readonly Schema[]): SchemaObject[] {
  return closure(roots, (part) => [...(part.allOf ?? []), ...unions(part).flat()]);
}
