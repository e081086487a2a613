import type { Schema } from "../../../model/model.js";
import { mapSubschemas } from "../../../model/schema/walk.js";

const leading = ["$ref", "type", "format", "title", "description", "required", "properties"];

/** A copy of a schema that says first what it is. Many sources sort their keywords by the alphabet. */
export function inReadingOrder(schema: Schema): Schema {
  if (typeof schema === "boolean") return schema;
  const rank = (keyword: string): number =>
    leading.includes(keyword) ? leading.indexOf(keyword) : leading.length;
  const entries = Object.entries(mapSubschemas(schema, inReadingOrder));
  return Object.fromEntries(entries.sort(([a], [b]) => rank(a) - rank(b)));
}
