import type { SchemaObject } from "../../../model/model.js";
import type { SourceNode } from "../source/source-node.js";
import { annotations, type Conversion } from "./conversion.js";

/** The keywords that could still refuse null once `type` and `enum` allow it. */
const indirect = ["$ref", "allOf", "anyOf", "oneOf", "not", "if", "const"];

/** The result, with null allowed if the source is `nullable`. */
export function withNull(conversion: Conversion, isInDialect: boolean): SchemaObject {
  const { source, result } = conversion;
  if (!isNullable(source)) return result;
  const isDirect = !indirect.some((keyword) => keyword in result);
  // To the letter, `nullable` only adds to `type`, and only in OpenAPI 3.0. Its authors always mean that null fits.
  if (!isInDialect || !isDirect || result.enum?.includes(null) === false) conversion.lose("rule");
  if (isDirect) {
    if (result.type)
      result.type = result.type === "null" ? "null" : [...new Set([result.type, "null" as const].flat())];
    if (result.enum && !result.enum.includes(null)) result.enum = [...result.enum, null];
    return result;
  }
  const notes = Object.entries(result).filter(([keyword]) => annotations.has(keyword));
  for (const [keyword] of notes) Reflect.deleteProperty(result, keyword);
  // OpenAPI 3.0 needs an `allOf` around a reference to put `nullable` beside it.
  const only = Object.keys(result).length === 1 && result.allOf?.length === 1 ? result.allOf[0] : undefined;
  return conversion.wrapped({ ...Object.fromEntries(notes), anyOf: [only ?? result, { type: "null" }] });
}

/** Whether a source schema has one of the keywords that allow null. */
export function isNullable(source: SourceNode): boolean {
  return source.get("nullable").flag() === true || source.get("x-nullable").value === true;
}
