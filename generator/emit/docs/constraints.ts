import type { SchemaObject } from "../../model/model.js";
import { code, codeList } from "../../model/prose.js";
import { enumValues, shortEnum } from "./type-label.js";

/** Rules that words would only blur. They are quoted as the catalog has them. */
const quoted = new Set(
  "not if then else contains minContains maxContains propertyNames dependentSchemas unevaluatedItems".split(
    " ",
  ),
);

const toldElsewhere = new Set("$ref type title description properties required items".split(" "));

const json = (value: unknown): string => code(JSON.stringify(value));

/** A sentence of prose for each thing that a schema demands beyond its type and its fields. */
export function constraintsOf(schema: SchemaObject, isBehindName: boolean): string[] {
  if (Object.keys(schema).every((keyword) => toldElsewhere.has(keyword))) return [];
  const { format, pattern, minimum, maximum, exclusiveMinimum, exclusiveMaximum, multipleOf, examples } =
    schema;
  const values = enumValues(schema);
  const rules = Object.entries(schema).filter(
    ([keyword, value]) =>
      quoted.has(keyword) || (keyword === "unevaluatedProperties" && typeof value === "object"),
  );
  const sentences = [
    schema.deprecated && "Deprecated.",
    values.length > (isBehindName ? 0 : shortEnum) && `One of ${values.map(json).join(", ")}.`,
    isBehindName && schema.const !== undefined && `Always ${json(schema.const)}.`,
    format !== undefined && `Format ${code(format)}.`,
    pattern !== undefined && `Matches ${code(pattern)}.`,
    range(schema.minLength, schema.maxLength, "character"),
    range(minimum, maximum),
    exclusiveMinimum !== undefined && `More than ${exclusiveMinimum}.`,
    exclusiveMaximum !== undefined && `Less than ${exclusiveMaximum}.`,
    multipleOf !== undefined && `A multiple of ${multipleOf}.`,
    range(schema.minItems, schema.maxItems, "item"),
    schema.uniqueItems && "No item twice.",
    range(schema.minProperties, schema.maxProperties, "field"),
    (schema.additionalProperties === false || schema.unevaluatedProperties === false) && "No other fields.",
    ...Object.entries(schema.dependentRequired ?? {}).map(
      ([field, needed]) => needed.length > 0 && `${code(field)} needs ${codeList(needed)}.`,
    ),
    rules.length > 0 && `Must also fit ${json(Object.fromEntries(rules))}.`,
    schema.contentMediaType !== undefined && `Holds ${code(schema.contentMediaType)}.`,
    schema.contentEncoding !== undefined && `Encoded as ${code(schema.contentEncoding)}.`,
    schema.readOnly && "Read-only.",
    schema.writeOnly && "Write-only.",
    schema.default !== undefined && `Default ${json(schema.default)}.`,
    examples?.[0] !== undefined && `For example ${json(examples[0])}.`,
  ];
  return sentences.filter((sentence) => typeof sentence === "string");
}

function range(least: number | undefined, most: number | undefined, noun?: string): string | undefined {
  const amount = (count: number): string =>
    noun ? `${count} ${noun}${count === 1 ? "" : "s"}.` : `${count}.`;
  if (most === undefined) return least === undefined ? undefined : `At least ${amount(least)}`;
  if (least === undefined) return `At most ${amount(most)}`;
  return least === most ? `Exactly ${amount(most)}` : `From ${least} to ${amount(most)}`;
}
