import { typeBits } from "../../../runtime/validation/compiled/json-types.js";
import type { Schema, SchemaObject } from "../model.js";
import { fieldsOf } from "./fields.js";
import { conjunction, type NamedSchemas, remembered, unions } from "./in-place.js";
import { jsonTypesOf } from "./json-types.js";
import { allOf } from "./keywords.js";
import { typeOf } from "./type-builder.js";
import type { Type, UnionType } from "./type-tree.js";

/**
 * The fields of a union's branches as those of one object, if it has any. A language without intersections gives
 * variants to only one of a value's unions, since several would multiply, and takes the others in this wider form.
 */
export function foldedUnion({ schema, keyword }: UnionType, schemas: NamedSchemas): Type | undefined {
  const folded = foldedUnions(schema as SchemaObject, schemas)[keyword];
  return folded && typeOf(folded, schemas);
}

/** For each of a schema's own unions that has fields, a schema that every object in the union fits. */
export function foldsOf(schema: SchemaObject, schemas: NamedSchemas): SchemaObject[] {
  if (unions(schema).length === 0) return [];
  return Object.values(foldedUnions(schema, schemas)).filter((each) => each !== undefined);
}

// Emitters know a recursive type by the identity of its schema.
const foldedUnions = remembered(
  (schema, schemas): Record<UnionType["keyword"], SchemaObject | undefined> => ({
    anyOf: schema.anyOf && fold(schema.anyOf, schemas),
    oneOf: schema.oneOf && fold(schema.oneOf, schemas),
  }),
);

function fold(branches: readonly Schema[], schemas: NamedSchemas): SchemaObject | undefined {
  const objects = branches
    .filter((branch) => jsonTypesOf(branch, schemas) & typeBits.object)
    .map((branch) => {
      const parts = conjunction(branch, schemas);
      return {
        fields: fieldsOf([...parts, ...parts.flatMap((part) => foldsOf(part, schemas))]),
        isClosed: parts.some((part) => part.additionalProperties === false && !part.patternProperties),
      };
    });
  const names = [
    ...new Set(
      objects.flatMap(({ fields }) =>
        [...fields].flatMap(([name, field]) => (field.schemas.length > 0 ? [name] : [])),
      ),
    ),
  ];
  if (names.length === 0) return undefined;

  const schemaOf = (name: string): Schema => {
    // A branch that is silent on a field lets it have any value, unless it is closed.
    const options = objects.flatMap(({ fields, isClosed }) => {
      const declared = fields.get(name)?.schemas ?? [];
      return declared.length === 0 && isClosed ? [] : [allOf(declared)];
    });
    const distinct = [...new Map(options.map((each) => [JSON.stringify(each), each])).values()];
    return distinct.length === 1 ? distinct[0]! : { anyOf: distinct };
  };
  return {
    required: names.filter((name) => objects.every(({ fields }) => fields.get(name)?.required)),
    properties: Object.fromEntries(names.map((name) => [name, schemaOf(name)])),
  };
}
