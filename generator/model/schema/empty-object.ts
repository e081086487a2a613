import { typeBits } from "../../../runtime/validation/json-types.js";
import type { Schema } from "../model.js";
import { conjunction, listedValues, type NamedSchemas, unions } from "./in-place.js";
import { kindsOf } from "./value-kinds.js";

/** Whether a schema takes objects and requires nothing of them, so that a caller may leave the value out. */
export function requiresNothing(schema: Schema, schemas: NamedSchemas): boolean {
  if (!(kindsOf(schema, schemas) & typeBits.object)) return false;
  return conjunction(schema, schemas).every(
    (part) =>
      !part.required?.length &&
      !part.minProperties &&
      !listedValues(part) &&
      unions(part).every((branches) => branches.some((branch) => requiresNothing(branch, schemas))),
  );
}
