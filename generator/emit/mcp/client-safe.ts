import type { Schema, SchemaObject } from "../../model/model.js";
import { isLeaf } from "../../model/schema/keywords.js";
import { mapSubschemas, subschemas } from "../../model/schema/walk.js";

/**
 * The official MCP clients check each result against the tool's `outputSchema` with stock Ajv, which version 1 runs
 * as draft 7. Each rule says whether a keyword may, there, refuse a value that the host accepts.
 */
const mayRefuse: Readonly<Record<string, (schema: SchemaObject) => boolean>> = {
  // Ajv divides in binary, and reads the quotient 5e21 as 5.
  multipleOf: () => true,
  // Its `url` refuses localhost, and it has no `iri`.
  format: ({ format }) => format === "url" || format === "iri" || format === "iri-reference",
  // Draft 7 applies it to the first items too.
  items: ({ prefixItems }) => prefixItems !== undefined,
  contains: ({ minContains }) => minContains === 0,
  // Ajv's record of what was evaluated has gaps.
  unevaluatedItems: () => true,
  unevaluatedProperties: () => true,
  // It compares objects by calling their `valueOf`, which may be a field.
  uniqueItems: ({ items, prefixItems }) => prefixItems !== undefined || !isScalar(items),
  // It finds `constructor` in every object, and `__proto__` among no `properties`.
  dependentRequired: ({ dependentRequired = {} }) => Object.keys(dependentRequired).some(isInherited),
  dependentSchemas: ({ dependentSchemas = {} }) => Object.keys(dependentSchemas).some(isInherited),
  additionalProperties: ({ properties = {} }) => Object.hasOwn(properties, "__proto__"),
};

/** Whether a keyword may, in a client, accept a value that the host refuses. Under `not`, that refuses a valid one. */
const mayAccept: Readonly<Record<string, (schema: SchemaObject) => boolean>> = {
  format: ({ format }) => format === "byte" || format === "regex" || format === "int64",
  required: ({ required = [] }) => required.some(isInherited),
  properties: ({ properties = {} }) => Object.keys(properties).some(isInherited),
  // Draft 7 does not have these.
  prefixItems: () => true,
  minContains: () => true,
  maxContains: () => true,
  dependentRequired: () => true,
  dependentSchemas: () => true,
};

/** A tool's output schema without the rules by which a client might refuse a valid result, after the tool has run. */
export function clientSafe(root: SchemaObject): SchemaObject {
  const { $defs } = root as { $defs?: Readonly<Record<string, Schema>> };
  // Inlining makes one object of all the copies of a schema, so each is looked at once.
  const exactness = new Map<SchemaObject, boolean>();
  const widened = new Map<SchemaObject, SchemaObject>();
  const areDefsExact = Object.values($defs ?? {}).every((def) => isExact(def, true, new Map()));
  const agrees = (schema: Schema | undefined): boolean => isExact(schema ?? true, areDefsExact, exactness);

  const widen = (schema: Schema): Schema => {
    if (typeof schema === "boolean" || agrees(schema)) return schema;
    let wider = widened.get(schema);
    if (!wider) widened.set(schema, (wider = mapSubschemas(withoutRisks(schema, agrees), widen)));
    return wider;
  };
  const defs = $defs && Object.fromEntries(Object.entries($defs).map(([key, def]) => [key, widen(def)]));
  return { ...(widen(root) as SchemaObject), ...(defs && { $defs: defs }) };
}

/** Whether clients and the host agree on every value. */
function isExact(schema: Schema, areRefsExact: boolean, known: Map<SchemaObject, boolean>): boolean {
  if (typeof schema === "boolean") return true;
  let exact = known.get(schema);
  if (exact !== undefined) return exact;
  exact =
    (areRefsExact || schema.$ref === undefined) &&
    schema.enum?.length !== 0 &&
    !Object.keys(schema).some((keyword) => mayRefuse[keyword]?.(schema) || mayAccept[keyword]?.(schema)) &&
    (isLeaf(schema) || subschemas(schema).every((child) => isExact(child, areRefsExact, known)));
  known.set(schema, exact);
  return exact;
}

function withoutRisks(schema: SchemaObject, agrees: (schema: Schema | undefined) => boolean): SchemaObject {
  const { oneOf, properties, prefixItems, items, maxItems = Infinity } = schema;
  const dropped = new Set(Object.keys(schema).filter((keyword) => mayRefuse[keyword]?.(schema)));
  const drop = (...keywords: string[]): void => keywords.forEach((keyword) => dropped.add(keyword));
  // These refuse more when a schema inside them accepts more.
  if (!agrees(schema.not)) drop("not");
  if (!agrees(schema.if)) drop("if", "then", "else");
  if (!agrees(schema.contains)) drop("maxContains");
  if (oneOf && !oneOf.every(agrees)) drop("oneOf");
  if (dropped.has("contains")) drop("minContains", "maxContains");
  // Ajv refuses to compile an empty one.
  if (schema.enum?.length === 0) drop("enum");

  const fields = Object.entries(properties ?? {}).map(([key, field]) => [key, isInherited(key) ? {} : field]);
  return {
    ...(oneOf && dropped.has("oneOf") && { anyOf: oneOf }),
    ...Object.fromEntries(Object.entries(schema).filter(([keyword]) => !dropped.has(keyword))),
    ...(properties && { properties: Object.fromEntries(fields) as typeof properties }),
    ...(prefixItems && items === false && { maxItems: Math.min(maxItems, prefixItems.length) }),
  };
}

function isInherited(key: string): boolean {
  return key in Object.prototype;
}

function isScalar(schema: Schema | undefined): boolean {
  const types = typeof schema === "object" ? [schema.type ?? "object"].flat() : ["object"];
  return !types.includes("object") && !types.includes("array");
}
