import { commentText, valueLiteral } from "../../../escapes.js";
import type { Schema } from "../../../model/model.js";

/** The rules that a type cannot state, and that a hover should. */
const tagged = [
  "format",
  "pattern",
  "minLength",
  "maxLength",
  "minimum",
  "exclusiveMinimum",
  "maximum",
  "exclusiveMaximum",
  "multipleOf",
  "minItems",
  "maxItems",
] as const;

/** The text of a schema's doc comment. It is empty if there is nothing to say. */
export function schemaDocs(schema: Schema): string {
  if (typeof schema === "boolean") return "";
  const lines = [commentText(schema.description ?? schema.title ?? "")];
  for (const keyword of tagged) {
    if (schema[keyword] !== undefined)
      lines.push(`@${keyword} ${commentText(String(schema[keyword]))}`.trimEnd());
  }
  if (schema.default !== undefined) lines.push(`@default ${commentText(valueLiteral(schema.default))}`);
  if (schema.deprecated) lines.push("@deprecated");
  return lines.filter(Boolean).join("\n");
}
