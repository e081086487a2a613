import type { Json, Schema, SchemaObject } from "../../../model/model.js";
import { listedValues, tagsDiffer } from "./tags.js";
import { conjuncts, identity, target, type Version } from "./version.js";

const valueTypes = ["null", "boolean", "number", "string", "array", "object"] as const;
const maxAlternatives = 512;

/** The six types of JSON. An integer is a number here. */
export type ValueType = (typeof valueTypes)[number];

/** What may be sent in one place: values that fit all of `must`. The schemas of `may` only declare fields. */
export interface Sent {
  readonly must: readonly Schema[];
  readonly may: readonly Schema[];
}

/** What is sent, narrowed to one type and one branch of each union. It may take in too much, never too little. */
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

export function sent(schema: Schema): Sent {
  return { must: [schema], may: [] };
}

export function keyOf({ must, may }: Sent, version: Version): string {
  return [must, may]
    .map((schemas) => [...new Set(schemas.map((each) => identity(target(each, version))))].sort().join())
    .join("|");
}

/** Splits what is sent by type and by the branches of its unions. */
export function shapesOf({ must, may }: Sent, version: Version): Shape[] {
  const all = must.reduce(
    (found, each) => combine(found, alternativesOf(each, version), [each]),
    [{ ...anything, may }],
  );
  return all.flatMap(({ parts, may: declaring, excluded }) => {
    const maybe = inPlace(declaring, version);
    const listed = parts.map(listedValues).find((values) => values !== undefined);
    const allowed = (value: Json): boolean =>
      parts.every((part) => version.fits(value, part)) && !excluded.some((each) => version.fits(value, each));
    return valueTypes.flatMap((type) => {
      if (!parts.every((part) => hasType(part, type))) return [];
      const few = listed ?? (type === "null" ? [null] : type === "boolean" ? [true, false] : undefined);
      const values = few?.filter((value) => typeOf(value) === type && allowed(value));
      return values?.length === 0 ? [] : [{ type, parts, maybe, excluded, values }];
    });
  });
}

function alternativesOf(schema: Schema, version: Version): Alternative[] {
  if (typeof schema === "boolean") return schema ? [anything] : [];
  const { anyOf, oneOf, not, dependentSchemas = {} } = schema;
  const may = [not, schema.if, schema.then, schema.else, ...Object.values(dependentSchemas)];
  let found: Alternative[] = [
    {
      parts: [schema],
      may: may.filter((each) => each !== undefined),
      excluded: not === undefined ? [] : [not],
    },
  ];
  for (const each of conjuncts(schema, version))
    found = combine(found, alternativesOf(each, version), [each]);
  if (oneOf) {
    const branches = oneOf.flatMap((branch, index) =>
      alternativesOf(branch, version).map((each) => ({
        ...each,
        excluded: [...each.excluded, ...oneOf.toSpliced(index, 1)],
      })),
    );
    // Where neither a tag nor a required field tells two branches apart, only the other's fields can.
    const apart = (own: Alternative, other: Alternative): boolean =>
      tagsDiffer(own, version, other, version) || requiresMore(other, own);
    found = combine(found, sharingFields(branches, apart), oneOf);
  }
  if (anyOf) {
    const branches = anyOf.flatMap((branch) => alternativesOf(branch, version));
    // A value can fit several branches at once, and then carries the fields of them all.
    found = combine(
      found,
      sharingFields(branches, (own, other) => tagsDiffer(own, version, other, version)),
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
  const isNamed = (name: string): boolean =>
    b.parts.some(
      ({ properties = {}, required = [] }) => Object.hasOwn(properties, name) || required.includes(name),
    );
  return a.parts.some(({ required = [] }) => !required.every(isNamed));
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

/** Some schemas, and all others that they apply to the same value. */
function inPlace(roots: readonly Schema[], version: Version): SchemaObject[] {
  const found = new Set<Schema | undefined>(roots);
  for (const schema of found) {
    if (typeof schema !== "object") continue;
    const { anyOf = [], oneOf = [], dependentSchemas = {} } = schema;
    const conditional = [schema.not, schema.if, schema.then, schema.else, ...Object.values(dependentSchemas)];
    for (const each of [...conjuncts(schema, version), ...anyOf, ...oneOf, ...conditional]) found.add(each);
  }
  return [...found].filter((each) => typeof each === "object");
}

/** Whether a schema's own `type` lets some values of a type through. */
export function hasType(schema: SchemaObject, type: ValueType): boolean {
  return (
    schema.type === undefined ||
    [schema.type].flat().some((each) => (each === "integer" ? "number" : each) === type)
  );
}

export function typeOf(value: Json): ValueType {
  return value === null ? "null" : Array.isArray(value) ? "array" : (typeof value as ValueType);
}
