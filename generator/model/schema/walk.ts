import { applicators } from "../../../runtime/validation/schemas/applicators.js";
import type { Path } from "../json.js";
import type { Schema, SchemaObject } from "../model.js";

export { applicators };

/** The schemas directly inside a schema. It does not follow `$ref`. */
export function subschemas(schema: Schema): Schema[] {
  const found: Schema[] = [];
  if (typeof schema === "boolean") return found;
  for (const [keyword, value] of Object.entries(schema)) {
    if (applicators.one.has(keyword)) found.push(value as Schema);
    else if (applicators.list.has(keyword) || applicators.map.has(keyword)) {
      for (const child of Object.values(value as Record<string, Schema>)) found.push(child);
    }
  }
  return found;
}

/** A copy of a schema with each schema directly inside it replaced. */
export function mapSubschemas(
  schema: SchemaObject,
  change: (child: Schema, keyword: string) => Schema,
): SchemaObject {
  const changed = (keyword: string, value: unknown): unknown => {
    if (applicators.one.has(keyword)) return change(value as Schema, keyword);
    if (applicators.list.has(keyword)) return (value as Schema[]).map((child) => change(child, keyword));
    if (!applicators.map.has(keyword)) return value;
    const children = Object.entries(value as Record<string, Schema>);
    return Object.fromEntries(children.map(([key, child]) => [key, change(child, keyword)]));
  };
  // Every output copies every schema, and this is faster than going through entries (the generator benchmarks).
  const copy: Record<string, unknown> = { ...schema };
  for (const keyword of Object.keys(copy)) copy[keyword] = changed(keyword, copy[keyword]);
  return copy as SchemaObject;
}

/** Calls `each` for a schema and all those inside it. `path` is a stack. */
export function visitSchemas(
  schema: Schema,
  each: (schema: SchemaObject, path: Path) => void,
  path: (string | number)[] = [],
): void {
  if (typeof schema === "boolean") return;
  each(schema, path);
  for (const keyword in schema) {
    const value = schema[keyword as keyof SchemaObject];
    if (typeof value !== "object") continue;
    path.push(keyword);
    if (applicators.one.has(keyword)) visitSchemas(value as Schema, each, path);
    else if (applicators.list.has(keyword) || applicators.map.has(keyword)) {
      for (const [key, child] of Object.entries(value as Record<string, Schema>)) {
        path.push(key);
        visitSchemas(child, each, path);
        path.pop();
      }
    }
    path.pop();
  }
}
