import type { SchemaObject } from "../../../model/model.js";
import { inPlace } from "../../../model/schema/in-place.js";
import type { Scope } from "./scope.js";
import { operand, print } from "./type-text.js";

/** The type of the arrays that a schema's own keywords allow. */
export function arrayType(schema: SchemaObject, scope: Scope): string {
  const { prefixItems = [], minItems = 0, maxItems = Infinity } = schema;
  const evaluatesAlone = schema.contains === undefined && inPlace(schema, scope.schemas).length === 0;
  const items = schema.items ?? (evaluatesAlone ? schema.unevaluatedItems : undefined) ?? true;
  const rest = maxItems > prefixItems.length ? scope.typeOf(items) : [];
  if (prefixItems.length === 0 && rest.length > 0) return `${operand(rest)}[]`;

  const elements = prefixItems.slice(0, maxItems).map((item, index) => {
    const type = scope.typeOf(item);
    return index < minItems ? print(type) : `${operand(type)}?`;
  });
  if (rest.length > 0) elements.push(`...${operand(rest)}[]`);
  return `[${elements.join(", ")}]`;
}
