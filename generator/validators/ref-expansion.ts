import type { Schema } from "../model/model.js";
import { inPlace, type NamedSchemas } from "../model/schema/in-place.js";
import { isLeaf } from "../model/schema/keywords.js";
import { applicators } from "../model/schema/walk.js";

/** Why a schema cannot be enforced, and where in it. */
export interface ExpansionError {
  readonly path: readonly (string | number)[];
  readonly message: string;
  readonly help: string;
}

/** How many schemas one value is checked against, and through how many levels. */
interface Expansion {
  readonly size: number;
  readonly depth: number;
}

const limits: Expansion = { size: 100_000, depth: 256 };
const leaf: Expansion = { size: 1, depth: 1 };

/**
 * Makes the check for schemas that no validator could get through: references that pile up on one value, which a
 * few lines can multiply without end. Every `$ref` must resolve.
 */
export function expansionChecker(schemas: NamedSchemas): (schema: Schema) => ExpansionError[] {
  const known = new Map<Schema, Expansion>();

  // A chain of references may be longer than the call stack is deep.
  function expansionOf(root: Schema): Expansion {
    const pending = [root];
    const entered = new Set<Schema>();
    for (let schema = pending.at(-1); schema !== undefined; schema = pending.at(-1)) {
      const parts = typeof schema === "object" && !known.has(schema) ? inPlace(schema, schemas) : [];
      if (parts.length > 0 && !entered.has(schema)) {
        entered.add(schema);
        for (const part of parts) if (!entered.has(part)) pending.push(part);
        continue;
      }
      pending.pop();
      if (parts.length > 0)
        known.set(schema, parts.map((part) => known.get(part) ?? leaf).reduce(include, leaf));
    }
    return known.get(root) ?? leaf;
  }

  function find(schema: Schema, path: ExpansionError["path"]): ExpansionError[] {
    if (typeof schema === "boolean" || isLeaf(schema)) return [];
    const message = excess(expansionOf(schema));
    if (message)
      return [
        { path, message, help: "Merge the schemas that `$ref`, `allOf`, `anyOf` and `oneOf` pile up here." },
      ];
    return Object.entries(schema).flatMap(([keyword, value]) => {
      if (applicators.one.has(keyword)) return find(value as Schema, [...path, keyword]);
      if (applicators.list.has(keyword))
        return (value as Schema[]).flatMap((child, i) => find(child, [...path, keyword, i]));
      if (!applicators.map.has(keyword)) return [];
      return Object.entries(value as Record<string, Schema>).flatMap(([key, child]) =>
        find(child, [...path, keyword, key]),
      );
    });
  }

  return (schema) => find(schema, []);
}

function include(whole: Expansion, part: Expansion): Expansion {
  return { size: whole.size + part.size, depth: Math.max(whole.depth, part.depth + 1) };
}

function excess({ size, depth }: Expansion): string | undefined {
  if (depth > limits.depth)
    return `This schema leads through more than ${limits.depth} others for one value.`;
  return size > limits.size ? `This schema checks one value against more than 100,000 schemas.` : undefined;
}
