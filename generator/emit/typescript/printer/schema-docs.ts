import { commentText, valueLiteral } from "../../../escapes.js";
import type { Schema } from "../../../model/model.js";
import { hoverRules } from "../../../model/schema/keywords.js";

/** The text of a schema's doc comment. It is empty if there is nothing to say. */
export function schemaDocs(schema: Schema): string {
  if (typeof schema === "boolean") return "";
  const lines = [commentText(schema.description ?? schema.title ?? "")];
  for (const keyword of hoverRules) {
    if (schema[keyword] !== undefined)
      lines.push(`@${keyword} ${commentText(String(schema[keyword]))}`.trimEnd());
  }
  if (schema.default !== undefined) lines.push(`@default ${commentText(valueLiteral(schema.default))}`);
  if (schema.deprecated) lines.push("@deprecated");
  return lines.filter(Boolean).join("\n");
}
