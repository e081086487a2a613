import { builtInTypes, jsonTypeNames } from "../../../catalog/check/short-forms.js";
import { limits } from "../../../model/limits.js";
import type { Schema, SchemaObject } from "../../../model/model.js";
import type { NamedSchemas } from "../../../model/schema/in-place.js";
import { mapSubschemas } from "../../../model/schema/walk.js";

/** A schema as a catalog's file has it. */
export type WrittenSchema = boolean | string | object;

/** A type expression, and the keywords that it stands for. */
interface Spelling {
  readonly text: string;
  readonly keywords: readonly string[];
}

const leading = ["$ref", "type", "format", "title", "description", "required", "fields", "properties"];
const longestExpression = 80;

/**
 * A schema as a person would write it: with type expressions and `fields` where they mean the same, and saying first
 * what it is. Many sources sort their keywords by the alphabet.
 */
export function shortForm(schema: Schema, names: NamedSchemas): WrittenSchema {
  if (typeof schema === "boolean") return schema;
  const whole = wholeExpression(schema, names, 0);
  if (whole !== undefined) return whole;

  const spelling = expressionOf(schema, names, 0);
  // In a map of fields, `$ref: T` would be taken for a misplaced reference.
  const kept = [schema.properties, schema.patternProperties, schema.dependentSchemas].map(
    (map) => map?.["$ref"],
  );
  const entries = new Map<string, unknown>(
    Object.entries(
      mapSubschemas(schema, (child) => (kept.includes(child) ? child : (shortForm(child, names) as Schema))),
    ),
  );
  // Under `type`, the name of a JSON type is always that type.
  if (spelling && !jsonTypeNames.has(spelling.text)) {
    for (const keyword of spelling.keywords) entries.delete(keyword);
    entries.set("type", spelling.text);
  }
  const { type, properties, required = [] } = schema;
  if (type === "object" && properties && Object.keys(properties).every(isFieldName)) {
    const written = new Map(Object.entries(entries.get("properties") as object));
    const isRequired = new Set(required);
    // `fields` also gives the order of `required`, so the required fields trade places to keep it.
    const inOrder = required.filter((name) => written.has(name)).values();
    const fields = [...written].map(([name, field]): [string, unknown] => {
      if (!isRequired.has(name)) return [`${name}?`, field];
      const next = inOrder.next().value as string;
      return [next, written.get(next)];
    });
    for (const keyword of ["type", "properties", "required"]) entries.delete(keyword);
    entries.set("fields", new Map(fields));
    const undeclared = required.filter((name) => !written.has(name));
    if (undeclared.length > 0) entries.set("required", undeclared);
  }
  const rank = (keyword: string): number =>
    leading.includes(keyword) ? leading.indexOf(keyword) : leading.length;
  return Object.fromEntries([...entries].sort(([a], [b]) => rank(a) - rank(b)));
}

function isFieldName(name: string): boolean {
  return !/^\?|[\s?\uff1f]$/.test(name);
}

/** The expression that says all that a schema does, if there is one. */
function wholeExpression(schema: Schema | undefined, names: NamedSchemas, depth: number): string | undefined {
  if (typeof schema !== "object" || depth >= limits.expressionDepth / 2) return undefined;
  const spelling = expressionOf(schema, names, depth);
  return spelling?.keywords.length === Object.keys(schema).length ? spelling.text : undefined;
}

function expressionOf(schema: SchemaObject, names: NamedSchemas, depth: number): Spelling | undefined {
  const { $ref, type, format, items, additionalProperties, anyOf, properties } = schema;
  const inner = (child: Schema | undefined): string | undefined => wholeExpression(child, names, depth + 1);
  const builtIn = (name: string): string | undefined => (names.has(name) ? undefined : name);
  const spelt = (text: string | undefined, ...keywords: string[]): Spelling | undefined =>
    text === undefined || (text.length > longestExpression && text.includes("|"))
      ? undefined
      : { text, keywords };
  const union = (members: readonly (string | undefined)[]): string | undefined =>
    members.length > 1 && members.every((each) => each !== undefined && !each.includes("|"))
      ? members.join(" | ")
      : undefined;

  if (Object.keys(schema).length === 0) return spelt(builtIn("any"));
  if (type === undefined) {
    if ($ref !== undefined) return spelt($ref, "$ref");
    // A union of plain JSON types stands for a list under `type`.
    const arePlain = anyOf?.every((each) => Object.keys(each).join() === "type");
    return anyOf && !arePlain ? spelt(union(anyOf.map(inner)), "anyOf") : undefined;
  }
  if (typeof type !== "string") return spelt(union(type.map(builtIn)), "type");
  if (type === "string" && format !== undefined && builtInTypes.get(format)?.format && builtIn(format))
    return spelt(format, "type", "format");
  const item = type === "array" ? inner(items) : undefined;
  if (item !== undefined) return spelt(item.includes("|") ? `(${item})[]` : `${item}[]`, "type", "items");
  const value = type === "object" && !properties ? inner(additionalProperties) : undefined;
  if (value !== undefined) return spelt(`Record<string, ${value}>`, "type", "additionalProperties");
  return spelt(builtIn(type), "type");
}
