import type { Schema, SchemaObject } from "../../../model/model.js";
import type { NamedSchemas } from "../../../model/schema/in-place.js";
import type { Type } from "./type-text.js";

/** What writing the type of an object or an array needs of its surroundings. */
export interface Scope {
  readonly schemas: NamedSchemas;
  /** The other schemas that the same value satisfies, and whose types this one will be intersected with. */
  readonly around: readonly SchemaObject[];
  /** The type of a property or an item. */
  typeOf(schema: Schema): Type;
}
