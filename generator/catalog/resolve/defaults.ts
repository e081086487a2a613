import type { Issue } from "../../../runtime/contract/hook-error.js";
import { typeBits } from "../../../runtime/validation/compiled/json-types.js";
import type { Json, SchemaObject } from "../../model/model.js";
import { jsonTypeOf } from "../../model/schema/json-types.js";
import { isAnnotation } from "../../model/schema/keywords.js";
import type { ValueChecker } from "./value-checker.js";

/** Keywords whose rule a value can be seen to meet at a glance. Any other is left to the validator. */
const glances: { readonly [Keyword in keyof SchemaObject]?: (schema: SchemaObject, value: Json) => boolean } =
  {
    type: ({ type }, value) => [type ?? []].flat().some((name) => typeBits[name] & jsonTypeOf(value)),
    enum: (schema, value) => schema.enum?.includes(value) === true,
    minimum: ({ minimum }, value) => typeof value === "number" && value >= minimum!,
    maximum: ({ maximum }, value) => typeof value === "number" && value <= maximum!,
    items: (_, value) => Array.isArray(value) && value.length === 0,
  };

/**
 * Why a `default` does not fit its schema. Most plainly do, and are passed without the validator: loading Ajv and
 * compiling each would take longer than the rest of reading a catalog.
 */
export async function valueFaults(
  schema: SchemaObject,
  value: Json,
  check: ValueChecker,
): Promise<readonly Issue[]> {
  const passes = (keyword: string): boolean =>
    isAnnotation(keyword) || (glances[keyword as keyof SchemaObject]?.(schema, value) ?? false);
  return Object.keys(schema).every(passes) ? [] : check(schema, value);
}
