import type { Schema, SchemaObject } from "../../model.js";
import { fieldSchemas, mentionedFields } from "../fields.js";
import { matches } from "../keywords.js";
import { type SchemaContext, takesAnything } from "./context.js";
import type { Shape, ValueSet } from "./shapes.js";

/** The fields that an object's schemas mention by name. */
export function fieldNames({ parts, maybe }: Shape): Set<string> {
  return mentionedFields([...parts, ...maybe]);
}

/** Whether every object of a shape has a field. */
export function requires(shape: Shape, name: string): boolean {
  return shape.parts.some((part) => part.required?.includes(name));
}

/** The values of a field. One that the schemas do not declare has none. */
export function field(
  shape: Shape,
  name: string,
  context: SchemaContext,
  names = fieldNames(shape),
): ValueSet {
  const found = gather(shape, "unevaluatedProperties", (schema) => fieldSchemas(schema, name));
  const declared = names.has(name) || patternsOf(shape).some((pattern) => matches(pattern, name));
  return declared || describes(found, context) ? found : nothing;
}

/** The fields that have no name in the schemas: those that match one pattern, or without a pattern all the rest. */
export interface OtherFields extends ValueSet {
  readonly pattern?: string;
}

/** The groups of unnamed fields that an object may have. An object that lists no `properties` may carry any. */
export function otherFields(shape: Shape, context: SchemaContext): OtherFields[] {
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
  return freeForm || describes(rest, context) ? [...patterned, rest] : patterned;
}

/** The values at one index of an array. */
export function item(shape: Shape, index: number): ValueSet {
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

const nothing: ValueSet = { must: [false], may: [] };

function patternsOf({ parts, maybe }: Shape): string[] {
  return [
    ...new Set([...parts, ...maybe].flatMap(({ patternProperties = {} }) => Object.keys(patternProperties))),
  ];
}

function present(schema: Schema | undefined): Schema[] {
  return schema === undefined ? [] : [schema];
}

function describes({ must, may }: ValueSet, context: SchemaContext): boolean {
  return [...must, ...may].some((schema) => schema !== false && !takesAnything(schema, context));
}

function gather(
  { parts, maybe }: Shape,
  unevaluated: "unevaluatedProperties" | "unevaluatedItems",
  select: (schema: SchemaObject) => Schema[],
): ValueSet {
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
