import { typeBits } from "../../../runtime/validation/compiled/json-types.js";
import type { Outline, Part } from "../../../runtime/validation/outlines/outline.js";
import { groupBy } from "../json.js";
import type { Json, Schema, SchemaObject } from "../model.js";
import { closure, conjunction, conjuncts, type NamedSchemas, remembered, unions } from "./in-place.js";
import { jsonTypesOf } from "./json-types.js";
import { tagOf } from "./tags.js";

/** Whether a schema stands for a value that is not JSON. A union with such a branch lets everything through. */
export function isOpaque(schema: Schema, schemas: NamedSchemas): boolean {
  const parts = closure([schema], (part) => [...conjuncts(part, schemas), ...unions(part).flat()]);
  return parts.some(({ tsType }) => tsType !== undefined);
}

/** The fields of a schema that have a `default`, of their own or through `$ref` and `allOf`. */
export function defaultsOf({ properties = {} }: SchemaObject, schemas: NamedSchemas): [string, Json][] {
  return Object.entries(properties).flatMap(([name, field]): [string, Json][] => {
    const value = conjunction(field, schemas).find((part) => part.default !== undefined)?.default;
    return value === undefined ? [] : [[name, value]];
  });
}

/** The branches of a schema's unions, by how a value is known to belong to one. */
interface Branches {
  /** No other branch takes objects, or lists, as in `Options | null`. */
  readonly sole: Schema[];
  readonly tagged: [branch: Schema, tag: string, values: readonly Json[]][];
  readonly maybe: Schema[];
}

const branchesOf = remembered((schema, schemas): Branches => {
  const found: Branches = { sole: [], tagged: [], maybe: [] };
  for (const branches of unions(schema)) {
    const tag = tagOf(schema, branches, schemas);
    const types = branches.map((branch) => jsonTypesOf(branch, schemas) & (typeBits.object | typeBits.array));
    for (const [index, branch] of branches.entries()) {
      if (!types.some((other, at) => at !== index && other & types[index]!)) found.sole.push(branch);
      else if (tag && types[index] === typeBits.object)
        found.tagged.push([branch, tag.field, tag.values[index]!]);
      else found.maybe.push(branch);
    }
  }
  return found;
});

/** The schemas that are sure to apply to a value or to a part of it, once its tags are known. */
export function certainParts(schema: SchemaObject, schemas: NamedSchemas): Schema[] {
  const { properties = {}, patternProperties = {}, prefixItems = [] } = schema;
  const { sole, tagged } = branchesOf(schema, schemas);
  return [
    ...Object.values(properties),
    ...Object.values(patternProperties),
    schema.additionalProperties ?? true,
    ...prefixItems,
    schema.items ?? true,
    ...conjuncts(schema, schemas),
    ...sole,
    ...tagged.map(([branch]) => branch),
  ];
}

/** Those, and the branches that nothing tells apart. */
export function possibleParts(schema: SchemaObject, schemas: NamedSchemas): Schema[] {
  return [...certainParts(schema, schemas), ...branchesOf(schema, schemas).maybe];
}

/** The schemas on the ways from some roots to the wanted ones, roots first. */
export function leadingTo(
  roots: readonly Schema[],
  next: (schema: SchemaObject) => readonly Schema[],
  isWanted: (schema: SchemaObject) => boolean,
): SchemaObject[] {
  const all = closure(roots, next);
  const wanted = all.filter(isWanted);
  if (wanted.length === 0) return [];
  const edges = groupBy(
    all.flatMap((parent) => next(parent).map((child) => ({ parent, child }))),
    ({ child }) => child,
  );
  const leading = new Set(closure(wanted, (child) => edges.get(child)?.map(({ parent }) => parent) ?? []));
  return all.filter((schema) => leading.has(schema));
}

/** The schemas on the ways from some roots to the defaults that `applyDefaults` fills in. */
export function leadingToDefaults(roots: readonly Schema[], schemas: NamedSchemas): SchemaObject[] {
  const next = (schema: SchemaObject): Schema[] => certainParts(schema, schemas);
  return leadingTo(roots, next, (schema) => defaultsOf(schema, schemas).length > 0);
}

/** What the runtime needs to fill in a schema's defaults, if it has any. */
export function defaultsOutline(root: Schema, schemas: NamedSchemas): Outline | undefined {
  return outlineOf(leadingToDefaults([root], schemas), schemas, (schema) => ({
    defaults: defaultsOf(schema, schemas),
    maybe: [],
  }));
}

/** What the runtime needs to pass over a schema's values that are not JSON, if it has any. */
export function opaqueOutline(root: Schema, schemas: NamedSchemas): Outline | undefined {
  const isEnd = (schema: SchemaObject): boolean => isOpaque(schema, schemas);
  const parts = leadingTo([root], (schema) => (isEnd(schema) ? [] : possibleParts(schema, schemas)), isEnd);
  return outlineOf(parts, schemas, (schema) => (isEnd(schema) ? { opaque: true } : {}));
}

function outlineOf(
  parts: readonly SchemaObject[],
  schemas: NamedSchemas,
  own: (schema: SchemaObject) => Part,
): Outline | undefined {
  if (parts.length === 0) return undefined;
  const indexes = new Map<Schema | undefined, number>(parts.map((schema, index) => [schema, index]));
  const at = (schema: Schema | undefined): number[] => (indexes.has(schema) ? [indexes.get(schema)!] : []);
  const byName = (map: Readonly<Record<string, Schema>>): [string, number][] =>
    Object.entries(map).flatMap(([name, child]) => at(child).map((index): [string, number] => [name, index]));

  return parts.map((schema) => {
    const marks = own(schema);
    if (marks.opaque) return marks;
    const { properties = {}, patternProperties = {}, prefixItems = [] } = schema;
    const { sole, tagged, maybe } = branchesOf(schema, schemas);
    const part: { readonly [Key in Exclude<keyof Part, "opaque">]?: Part[Key] | readonly [] } = {
      fields: byName(properties),
      patterns: byName(patternProperties),
      others:
        at(schema.additionalProperties).map(
          (index) => [index, Object.keys(properties), Object.keys(patternProperties)] as const,
        )[0] ?? [],
      items: [
        ...prefixItems.flatMap((item, from) => at(item).map((index) => [index, from, from + 1] as const)),
        ...at(schema.items).map((index) => [index, prefixItems.length] as const),
      ],
      also: [...conjuncts(schema, schemas), ...sole].flatMap(at),
      tagged: tagged.flatMap(([branch, tag, values]) =>
        at(branch).map((index) => [index, tag, values] as const),
      ),
      maybe: maybe.flatMap(at),
      ...marks,
    };
    return Object.fromEntries(Object.entries(part).filter(([, list]) => list?.length));
  });
}
