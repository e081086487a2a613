import type { Json, Schema, SchemaObject } from "../../model.js";
import { fieldsOf } from "../fields.js";
import { closure, conditionals, conjuncts, unions } from "../in-place.js";
import { hasType, type ValueType, valueTypeOf, valueTypes } from "../json-types.js";
import { listedValues } from "../keywords.js";
import { tagsDiffer } from "../tags.js";
import { identity, type SchemaContext, target } from "./context.js";

const maxAlternatives = 512;

/** The values of one place: those that fit all of `must`. The schemas of `may` only declare fields. */
export interface ValueSet {
  readonly must: readonly Schema[];
  readonly may: readonly Schema[];
}

/** Some values, narrowed to one type and one branch of each union. It may take in too much, never too little. */
export interface Shape {
  readonly type: ValueType;
  /** Every value fits all of these. */
  readonly parts: readonly SchemaObject[];
  /** Values need not fit these, but may carry the fields that they declare. */
  readonly maybe: readonly SchemaObject[];
  /** No value fits any of these. */
  readonly excluded: readonly Schema[];
  /** All its values, where they can be listed. */
  readonly values: readonly Json[] | undefined;
}

interface Alternative {
  readonly parts: readonly SchemaObject[];
  readonly may: readonly Schema[];
  readonly excluded: readonly Schema[];
}

const anything: Alternative = { parts: [], may: [], excluded: [] };

/** The values of one schema. */
export function valuesOf(schema: Schema): ValueSet {
  return { must: [schema], may: [] };
}

/** A text that is the same for the same schemas. */
export function keyOf({ must, may }: ValueSet, context: SchemaContext): string {
  return [must, may]
    .map((schemas) => [...new Set(schemas.map((each) => identity(target(each, context))))].sort().join())
    .join("|");
}

/** Splits some values by type and by the branches of its unions. */
export function shapesOf({ must, may }: ValueSet, context: SchemaContext): Shape[] {
  const all = must.reduce(
    (found, each) => combine(found, alternativesOf(each, context), [each]),
    [{ ...anything, may }],
  );
  return all.flatMap(({ parts, may: others, excluded }) => {
    const maybe = declaringSchemas(others, context);
    const listed = parts.map(listedValues).find((values) => values !== undefined);
    const allowed = (value: Json): boolean =>
      parts.every((part) => context.fits(value, part)) && !excluded.some((each) => context.fits(value, each));
    return valueTypes.flatMap((type) => {
      if (!parts.every((part) => hasType(part, type))) return [];
      const few = listed ?? (type === "null" ? [null] : type === "boolean" ? [true, false] : undefined);
      const values = few?.filter((value) => valueTypeOf(value) === type && allowed(value));
      return values?.length === 0 ? [] : [{ type, parts, maybe, excluded, values }];
    });
  });
}

function alternativesOf(schema: Schema, context: SchemaContext): Alternative[] {
  if (typeof schema === "boolean") return schema ? [anything] : [];
  const { anyOf, oneOf, not } = schema;
  let found: Alternative[] = [
    { parts: [schema], may: declaring(schema), excluded: not === undefined ? [] : [not] },
  ];
  for (const each of conjuncts(schema, context.schemas))
    found = combine(found, alternativesOf(each, context), [each]);
  if (oneOf) {
    const branches = oneOf.flatMap((branch, index) =>
      alternativesOf(branch, context).map((each) => ({
        ...each,
        excluded: [...each.excluded, ...oneOf.toSpliced(index, 1)],
      })),
    );
    // Where neither a tag nor a required field tells two branches apart, only the other's fields can.
    const apart = (own: Alternative, other: Alternative): boolean =>
      tagsDiffer(own.parts, context.schemas, other.parts, context.schemas) || requiresMore(other, own);
    found = combine(found, sharingFields(branches, apart), oneOf);
  }
  if (anyOf) {
    const branches = anyOf.flatMap((branch) => alternativesOf(branch, context));
    // A value can fit several branches at once, and then carries the fields of them all.
    found = combine(
      found,
      sharingFields(branches, (own, other) =>
        tagsDiffer(own.parts, context.schemas, other.parts, context.schemas),
      ),
      anyOf,
    );
  }
  return found;
}

function sharingFields(
  branches: readonly Alternative[],
  apart: (own: Alternative, other: Alternative) => boolean,
): Alternative[] {
  return branches.map((own) => {
    const others = branches.filter((other) => other !== own && !apart(own, other));
    return { ...own, may: [...own.may, ...others.flatMap(({ parts }) => parts)] };
  });
}

/** Whether one branch requires a field that another does not name. */
function requiresMore(a: Alternative, b: Alternative): boolean {
  const named = fieldsOf(b.parts);
  return a.parts.some(({ required = [] }) => required.some((name) => !named.has(name)));
}

/** Every pairing. Where there would be too many, the schemas that `more` came from only declare fields. */
function combine(found: Alternative[], more: Alternative[], origin: readonly Schema[]): Alternative[] {
  if (found.length > 1 && found.length * more.length > maxAlternatives) {
    return found.map((each) => ({ ...each, may: [...each.may, ...origin] }));
  }
  return found.flatMap((a) =>
    more.map((b) => ({
      parts: [...new Set([...a.parts, ...b.parts])],
      may: [...a.may, ...b.may],
      excluded: [...a.excluded, ...b.excluded],
    })),
  );
}

/** Some schemas, and all others that they apply to the same value, a negation's before the conditions'. */
function declaringSchemas(roots: readonly Schema[], { schemas }: SchemaContext): SchemaObject[] {
  return closure(roots, (schema) => [
    ...conjuncts(schema, schemas),
    ...unions(schema).flat(),
    ...declaring(schema),
  ]);
}

/** The schemas that a value need not fit, and whose fields it may carry all the same. */
function declaring(schema: SchemaObject): Schema[] {
  return [...(schema.not === undefined ? [] : [schema.not]), ...conditionals(schema)];
}
