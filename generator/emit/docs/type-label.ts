import type { Json, Model, Schema, SchemaObject, SchemaType } from "../../model/model.js";
import { valueTypeOf } from "../../model/schema/json-types.js";
import { schemasByName } from "../../model/schema/references.js";

/** A type in a few words: text, and the named schemas to link to. */
export type TypeLabel = readonly (string | { readonly schema: string })[];

/** A longer `enum` is listed among the field's notes instead. */
export const shortEnum = 4;

/** Says what a schema's values are, much as TypeScript would. Its fields and constraints are told elsewhere. */
export function typeLabel(schema: Schema, model: Model): TypeLabel {
  const label = labelOf(schema);
  const [only] = label;
  if (label.length > 1 || typeof only !== "object") return label;
  // A name alone would send the reader to another page to learn that it is a string.
  const target = schemasByName(model).get(only.schema);
  const types = typeof target === "object" ? typesOf(target) : [];
  const isScalar = types.length > 0 && !types.includes("object") && !types.includes("array");
  return isScalar ? [only, ` (${types.join(" | ")})`] : label;
}

/** The values of an `enum` that its `type` lets through. */
export function enumValues({ enum: values = [], type }: SchemaObject): readonly Json[] {
  if (type === undefined || values.length === 0) return values;
  const types = [type].flat();
  return values.filter(
    (value) => types.includes(valueTypeOf(value)) || (types.includes("integer") && Number.isInteger(value)),
  );
}

function labelOf(schema: Schema): TypeLabel {
  if (typeof schema === "boolean") return [schema ? "any" : "never"];
  if (schema.const !== undefined) return [JSON.stringify(schema.const)];
  if (schema.enum && enumValues(schema).length <= shortEnum) {
    return join(
      enumValues(schema).map((value) => [JSON.stringify(value)]),
      " | ",
      "never",
    );
  }
  const isCombined = schema.$ref !== undefined || schema.allOf || schema.oneOf || schema.anyOf;
  if (!isCombined && typeof schema.type === "string") return labelOfType(schema.type, schema);
  const parts: TypeLabel[] = [
    ...(schema.$ref === undefined ? [] : [[{ schema: schema.$ref }]]),
    ...(schema.allOf ?? []).map(labelOf),
    ...[schema.oneOf, schema.anyOf].flatMap((branches) => (branches ? [unionLabel(branches)] : [])),
  ].filter((part) => !isText(part, "any"));
  const own = join(
    typesOf(schema).map((type) => labelOfType(type, schema)),
    " | ",
    "any",
  );
  const addsNothing = isText(own, "any") || (parts.length > 0 && isText(own, "object") && !schema.properties);
  if (!addsNothing) parts.push(own);
  return join(parts.length > 1 ? parts.map(grouped) : parts, " & ", "any");
}

function unionLabel(branches: readonly Schema[]): TypeLabel {
  const labels = branches.map(labelOf);
  return labels.some((label) => isText(label, "any")) ? ["any"] : join(labels, " | ", "never");
}

function labelOfType(type: SchemaType, schema: SchemaObject): TypeLabel {
  if (type !== "object" && type !== "array") return [type];
  const { items = true, prefixItems, minItems = 0, additionalProperties, properties } = schema;
  if (type === "object" && !properties && typeof additionalProperties === "object") {
    return ["Record<string, ", ...labelOf(additionalProperties), ">"];
  }
  if (type === "object") return [type];
  const list = [...grouped(labelOf(items)), "[]"];
  if (!prefixItems) return list;
  const slots = prefixItems.map((item, index) =>
    index < minItems ? labelOf(item) : [...grouped(labelOf(item)), "?"],
  );
  if (items !== false) slots.push(["...", ...list]);
  return ["[", ...slots.flatMap((slot, index) => (index > 0 ? [", ", ...slot] : slot)), "]"];
}

function typesOf(schema: SchemaObject): SchemaType[] {
  if (schema.type !== undefined) return [schema.type].flat();
  if (schema.enum) return [...new Set(schema.enum.map(valueTypeOf))];
  if (schema.properties) return ["object"];
  return schema.items !== undefined || schema.prefixItems ? ["array"] : [];
}

function join(labels: readonly TypeLabel[], separator: string, none: string): TypeLabel {
  if (labels.length <= 1) return labels[0] ?? [none];
  const distinct = new Map(labels.map((label) => [JSON.stringify(label), label]));
  return [...distinct.values()].flatMap((label, index) => (index > 0 ? [separator, ...label] : label));
}

function grouped(label: TypeLabel): TypeLabel {
  return label.includes(" | ") || label.includes(" & ") ? ["(", ...label, ")"] : label;
}

function isText(label: TypeLabel, text: string): boolean {
  return label.length === 1 && label[0] === text;
}
