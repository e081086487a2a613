import type { Schema, SchemaObject } from "../../../model/model.js";
import type { Sent, Shape } from "./shapes.js";
import { takesAnything, type Version } from "./version.js";

/** The fields that an object's schemas mention by name. */
export function fieldNames({ parts, maybe }: Pick<Shape, "parts" | "maybe">): Set<string> {
  return new Set(
    [...parts, ...maybe].flatMap(
      ({ properties = {}, required = [], dependentRequired = {}, dependentSchemas = {} }) => [
        ...Object.keys(properties),
        ...required,
        ...Object.entries(dependentRequired).flat(2),
        ...Object.keys(dependentSchemas),
      ],
    ),
  );
}

export function requires(shape: Shape, name: string): boolean {
  return shape.parts.some((part) => part.required?.includes(name));
}

/** What one schema's `properties`, `patternProperties` and `additionalProperties` ask of a field. */
export function fieldSchemas(schema: SchemaObject, name: string): Schema[] {
  const { properties = {}, patternProperties = {}, additionalProperties } = schema;
  const found = Object.entries(patternProperties).flatMap(([pattern, each]) =>
    matches(pattern, name) ? [each] : [],
  );
  if (Object.hasOwn(properties, name)) found.unshift(properties[name] as Schema);
  return found.length === 0 && additionalProperties !== undefined ? [additionalProperties] : found;
}

export function matches(pattern: string, text: string): boolean {
  return new RegExp(pattern, "u").test(text);
}

/** What is sent in a field. Nothing is, in a field that the schemas do not declare. */
export function field(shape: Shape, name: string, version: Version, names = fieldNames(shape)): Sent {
  const found = gather(shape, "unevaluatedProperties", (schema) => fieldSchemas(schema, name));
  const declared = names.has(name) || patternsOf(shape).some((pattern) => matches(pattern, name));
  return declared || describes(found, version) ? found : nothing;
}

/** The fields that have no name in the schemas: those that match one pattern, or without a pattern all the rest. */
export interface OtherFields extends Sent {
  readonly pattern?: string;
}

/** The groups of unnamed fields that may be sent. An object that lists no `properties` may carry any. */
export function otherFields(shape: Shape, version: Version): OtherFields[] {
  const patterns = patternsOf(shape);
  const rest = gather(shape, "unevaluatedProperties", ({ additionalProperties }) =>
    present(additionalProperties),
  );
  const freeForm = shape.parts.every((part) => part.properties === undefined);
  const patterned = patterns.map((pattern) => ({
    pattern,
    must: shape.parts.flatMap(({ patternProperties, additionalProperties }) =>
      present(
        patternProperties ? new Map(Object.entries(patternProperties)).get(pattern) : additionalProperties,
      ),
    ),
    may: [...shape.parts, ...shape.maybe]
      .flatMap(({ patternProperties = {} }) => Object.values(patternProperties))
      .concat(rest.may),
  }));
  return freeForm || describes(rest, version) ? [...patterned, rest] : patterned;
}

/** What is sent at one index of an array. */
export function item(shape: Shape, index: number): Sent {
  const { must, may } = gather(shape, "unevaluatedItems", (schema) =>
    present(schema.prefixItems?.[index] ?? schema.items),
  );
  const contained = [...shape.parts, ...shape.maybe].flatMap(({ contains }) => present(contains));
  // An item that `contains` has evaluated is beyond the reach of `unevaluatedItems`.
  if (contained.length === 0) return { must, may };
  return {
    must: shape.parts.flatMap((part) => present(part.prefixItems?.[index] ?? part.items)),
    may: [...must, ...may, ...contained],
  };
}

/** From this index on, an array's schemas treat all items alike. */
export function prefixLength({ parts, maybe }: Shape): number {
  return Math.max(0, ...[...parts, ...maybe].map(({ prefixItems = [] }) => prefixItems.length));
}

const nothing: Sent = { must: [false], may: [] };

function patternsOf({ parts, maybe }: Shape): string[] {
  return [
    ...new Set([...parts, ...maybe].flatMap(({ patternProperties = {} }) => Object.keys(patternProperties))),
  ];
}

function present(schema: Schema | undefined): Schema[] {
  return schema === undefined ? [] : [schema];
}

function describes({ must, may }: Sent, version: Version): boolean {
  return [...must, ...may].some((schema) => schema !== false && !takesAnything(schema, version));
}

function gather(
  { parts, maybe }: Shape,
  unevaluated: "unevaluatedProperties" | "unevaluatedItems",
  select: (schema: SchemaObject) => Schema[],
): Sent {
  const must = parts.flatMap(select);
  const may = maybe.flatMap(select);
  if (must.length > 0) return { must, may };
  const fallbacks = parts.flatMap((part) => present(part[unevaluated]));
  may.push(...maybe.flatMap((each) => present(each[unevaluated])));
  // A fallback is sure to apply only where nothing else could have evaluated the member.
  return may.length === 0 && fallbacks.length === 1
    ? { must: fallbacks, may }
    : { must, may: [...may, ...fallbacks] };
}
