import { admits, isClosed, refusedFields } from "../../../../catalog/resolve/closed-objects.js";
import type { Schema, SchemaObject } from "../../../../model/model.js";
import { fieldsOf } from "../../../../model/schema/fields.js";
import { allInPlace, conjunction, type NamedSchemas, unions } from "../../../../model/schema/in-place.js";
import { allOf, isAnnotation } from "../../../../model/schema/keywords.js";
import type { OpenSchema } from "../conversion.js";
import type { Losses } from "../losses.js";

/**
 * Mends the schemas that extend a closed object, or that close themselves to what they inherit. Each closed part
 * refuses the fields of the others, where its author means to refuse only the fields that no part has.
 */
export function mergeClosedParts(all: readonly SchemaObject[], schemas: NamedSchemas, losses: Losses): void {
  const composed = all.filter((each) => each.$ref !== undefined || each.allOf || unions(each).length > 0);
  // A part has fewer parts than its whole, so it is mended first, and what only refers to it stays a reference.
  const sized = composed.map((schema) => ({ schema, size: conjunction(schema, schemas).length }));
  const ordered = sized.sort((a, b) => a.size - b.size).map(({ schema }) => schema);
  for (const schema of ordered) {
    if (refusedFields(schema, schemas).some(({ isDeclared }) => isDeclared))
      merge(schema, [], schemas, losses);
  }
  for (const schema of ordered) admitCommonFields(schema, schemas, losses);
}

/** A closed branch that refuses a field which its whole union requires could never match. */
function admitCommonFields(schema: OpenSchema, schemas: NamedSchemas, losses: Losses): void {
  const parts = conjunction(schema, schemas);
  if (parts.every((part) => unions(part).length === 0)) return;
  const common = [...fieldsOf(parts)].filter(([, field]) => field.schemas.length > 0);
  const refuses = (branch: Schema): branch is SchemaObject =>
    conjunction(branch, schemas).some((part) =>
      common.some(([name, { required }]) => required && !admits(part, name, schemas)),
    );
  if (!parts.some((part) => unions(part).flat().some(refuses))) return;
  // A named union may be used elsewhere without these fields, so this schema gets a copy of its own.
  if (parts.length > 1) merge(schema, [], schemas, losses);
  for (const part of [schema, ...(schema.allOf ?? [])] as OpenSchema[]) {
    for (const keyword of (["oneOf", "anyOf"] as const).filter((each) => part[each])) {
      part[keyword] = part[keyword]!.map((branch) => {
        if (!refuses(branch)) return branch;
        const copy = { ...branch };
        losses.inherit(copy, branch);
        merge(
          copy,
          common.map(([name]) => name),
          schemas,
          losses,
        );
        return copy;
      });
    }
  }
}

/** Makes one object of a schema's parts, in place. If one of them is closed, it is, but for the fields `admitted`. */
function merge(schema: OpenSchema, admitted: readonly string[], schemas: NamedSchemas, losses: Losses): void {
  const parts = conjunction(schema, schemas);
  const fields = [...fieldsOf(parts)];
  const properties = new Map<string, Schema>(admitted.map((name) => [name, true]));
  for (const [name, field] of fields) {
    const distinct = new Map(field.schemas.map((each) => [JSON.stringify(each), each]));
    if (distinct.size > 0) properties.set(name, allOf([...distinct.values()]));
  }
  const required = fields.flatMap(([name, field]) => (field.required ? [name] : []));
  const isObject = parts.some(({ type }) => type === "object");
  const rest = parts.map((part) => remainder(part, isObject)).filter((part) => Object.keys(part).length > 0);
  const declaresMore = allInPlace(rest, schemas).some((part) => part.properties ?? part.patternProperties);
  const closing = parts.some(isClosed) && {
    [declaresMore ? "unevaluatedProperties" : "additionalProperties"]: false,
  };

  for (const part of parts) for (const heir of [schema, ...rest]) losses.inherit(heir, part);
  for (const keyword of Object.keys(schema))
    if (!isAnnotation(keyword)) Reflect.deleteProperty(schema, keyword);
  Object.assign(
    schema,
    isObject && { type: "object" },
    required.length > 0 && { required },
    { properties: Object.fromEntries(properties) },
    rest.length > 0 && { allOf: rest },
    closing,
  );
  losses.record(schema, "rule");
  const help =
    "A closed part refused the fields of the other parts. Now only the fields that no part declares are refused.";
  losses.change(schema, "A closed object was merged with the schemas that it is combined with", help);
}

/** What a part says beyond its fields and the parts that it leads to. */
function remainder(part: SchemaObject, isObject: boolean): SchemaObject {
  const keepsFields = typeof part.additionalProperties === "object";
  const isMerged = ([keyword, value]: [string, unknown]): boolean =>
    isAnnotation(keyword) ||
    ["$ref", "allOf", "required", "unevaluatedProperties"].includes(keyword) ||
    (keyword === "properties" && !keepsFields) ||
    (keyword === "type" && isObject && [value].flat().includes("object")) ||
    (keyword === "additionalProperties" && !keepsFields);
  return Object.fromEntries(Object.entries(part).filter((entry) => !isMerged(entry)));
}
