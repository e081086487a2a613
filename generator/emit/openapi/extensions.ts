// Client generators read one thing at a time from a schema: its `$ref`, its union, or the members of its `allOf`.
import { allBits, typeBits } from "../../../runtime/validation/compiled/json-types.js";
import type { Schema, SchemaObject } from "../../model/model.js";
import { fieldsOf } from "../../model/schema/fields.js";
import { conjunction, type NamedSchemas, unions } from "../../model/schema/in-place.js";
import { jsonTypesOf } from "../../model/schema/json-types.js";
import { allOf, isAnnotation } from "../../model/schema/keywords.js";
import { foldsOf } from "../../model/schema/union-fields.js";

interface Circumstances {
  /** An `unevaluatedProperties` looks into the schema, so naming a field allows it. */
  readonly isSealed: boolean;
  /** Fields that a generator would pass over are to be repeated where it looks. */
  readonly repeats: boolean;
}

/** What is unevaluated depends on every member. */
const staysOutside = (keyword: string): boolean => isAnnotation(keyword) || keyword.startsWith("unevaluated");

/** A schema that takes its fields from several places, as one `allOf` with the same values. Nothing for any other. */
export function asExtension(
  schema: SchemaObject,
  schemas: NamedSchemas,
  { isSealed, repeats }: Circumstances,
): SchemaObject | undefined {
  if (schema.$ref === undefined && !schema.allOf && !schema.anyOf && !schema.oneOf) return undefined;
  const { $ref, allOf: written = [], anyOf, oneOf, ...others } = schema;
  const pick = (isOutside: boolean): SchemaObject =>
    Object.fromEntries(
      Object.entries(others).filter(([keyword]) => staysOutside(keyword) === isOutside),
    ) as SchemaObject;
  const own = pick(false);
  const members: Schema[] = [
    ...($ref === undefined ? [] : [{ $ref }]),
    ...written,
    ...(Object.keys(own).length > 0 ? [own] : []),
    ...(anyOf ? [{ anyOf }] : []),
    ...(oneOf ? [{ oneOf }] : []),
  ];
  const addsFields = own.properties ?? own.required ?? own.patternProperties ?? own.additionalProperties;
  if (members.length - (addsFields === undefined && members.includes(own) ? 1 : 0) < 2) return undefined;

  const partsOf = (member: Schema): SchemaObject[] =>
    conjunction(member, schemas).flatMap((part) => [part, ...foldsOf(part, schemas)]);
  if (!members.flatMap(partsOf).some(({ properties }) => properties)) return undefined;

  const isPassedOver = (member: Schema): boolean => {
    if (typeof member === "boolean") return false;
    const isReference =
      member.$ref !== undefined && Object.keys(member).every((key) => key === "$ref" || isAnnotation(key));
    if (isReference) return conjunction(member, schemas).some((part) => unions(part).length > 0);
    return member.$ref !== undefined || member.allOf !== undefined || unions(member).length > 0;
  };
  const seen = fieldsOf(members.filter((member) => !isPassedOver(member)).flatMap(partsOf));
  const unseen = [...fieldsOf(members.filter(isPassedOver).flatMap(partsOf))].filter(
    ([name, field]) =>
      field.schemas.length > 0 && !seen.get(name)?.schemas.length && (field.required || !isSealed),
  );
  const types = jsonTypesOf(schema, schemas);
  const isObject = types === allBits || (types & ~typeBits.null) === typeBits.object;
  const required = unseen.filter(([, field]) => field.required).map(([name]) => name);
  const repeated: SchemaObject = {
    ...(types !== allBits && { type: types & typeBits.null ? ["object", "null"] : "object" }),
    ...(required.length > 0 && { required }),
    properties: Object.fromEntries(unseen.map(([name, field]) => [name, allOf(field.schemas)])),
  };
  return {
    ...pick(true),
    allOf: [
      // openapi-python-client gives up on a member that names a union, but passes over a nested one.
      ...members.map((member) =>
        typeof member === "object" && member.$ref !== undefined && isPassedOver(member)
          ? { allOf: [member] }
          : member,
      ),
      ...(repeats && isObject && unseen.length > 0 ? [repeated] : []),
    ],
  };
}
