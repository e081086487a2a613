import type { Json, Model, Schema, SchemaObject } from "../../model/model.js";
import { resolve } from "../../model/schema/in-place.js";
import { statedTypes, valueTypeOf } from "../../model/schema/json-types.js";
import { asObject } from "../../model/schema/keywords.js";
import { schemasByName } from "../../model/schema/references.js";
import { typeOf } from "../../model/schema/type-builder.js";
import type { ArrayType, Type } from "../../model/schema/type-tree.js";

/** A type in a few words: text, and the named schemas to link to. */
export type TypeLabel = readonly (string | { readonly schema: string })[];

/** A longer `enum` is listed among the field's notes instead. */
export const shortEnum = 4;

/** Says what a schema's values are, much as TypeScript would. Its fields and constraints are told elsewhere. */
export function typeLabel(schema: Schema, model: Model): TypeLabel {
  const schemas = schemasByName(model);
  const label = labelOf(typeOf(schema, schemas));
  const [only] = label;
  if (label.length > 1 || typeof only !== "object") return label;
  // A name alone would send the reader to another page to learn that it is a string.
  const types = statedTypes(asObject(resolve(only.schema, schemas)));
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

/** A label says what the catalog states, so it keeps what other keywords rule out, and omits what they only allow. */
function labelOf(type: Type): TypeLabel {
  const written = asObject(type.schema);
  switch (type.form) {
    case "any":
    case "never":
      return [written.tsType ?? type.form];
    case "named":
      return [{ schema: type.name }];
    case "literals": {
      const values = written.const === undefined ? enumValues(written) : [written.const];
      if (values.length > shortEnum) return labelOf(type.base);
      return join(
        values.map((value) => [JSON.stringify(value)]),
        " | ",
        "never",
      );
    }
    case "scalar":
      return [type.isStated ? type.name : "any"];
    case "array":
      return type.isStated ? arrayLabel(type, written) : ["any"];
    case "object": {
      const isMap = !written.properties && typeof written.additionalProperties === "object";
      if (!type.isStated) return ["any"];
      return isMap && type.undeclared ? ["Record<string, ", ...labelOf(type.undeclared), ">"] : ["object"];
    }
    case "mixed":
      return join(type.members.filter(({ isStated }) => isStated).map(labelOf), " | ", "any");
    case "union": {
      const labels = type.branches.map(labelOf);
      return labels.some((label) => isText(label, "any")) ? ["any"] : join(labels, " | ", "never");
    }
    case "intersection": {
      const others = [...(type.named ? [type.named] : []), ...type.parts, ...type.unions.toReversed()];
      const parts = others.map(labelOf).filter((part) => !isText(part, "any"));
      const own = type.own ? labelOf(type.own) : ["any"];
      const addsNothing =
        isText(own, "any") || (parts.length > 0 && isText(own, "object") && !written.properties);
      if (!addsNothing) parts.push(own);
      return join(parts.length > 1 ? parts.map(grouped) : parts, " & ", "any");
    }
  }
}

function arrayLabel({ prefix, rest, minItems }: ArrayType, { items }: SchemaObject): TypeLabel {
  const list = [...(items === undefined ? ["any"] : grouped(labelOf(rest))), "[]"];
  if (prefix.length === 0) return list;
  const slots = prefix.map((item, index) =>
    index < minItems ? labelOf(item) : [...grouped(labelOf(item)), "?"],
  );
  if (items !== false) slots.push(["...", ...list]);
  return ["[", ...slots.flatMap((slot, index) => (index > 0 ? [", ", ...slot] : slot)), "]"];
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
