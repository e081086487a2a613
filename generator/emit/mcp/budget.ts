import type { Model, Schema, SchemaObject } from "../../model/model.js";
import { isLeaf } from "../../model/schema/keywords.js";
import { refsIn, schemasByName } from "../../model/schema/references.js";
import { mapSubschemas } from "../../model/schema/walk.js";

/** A schema with the named schemas that it needs. */
export interface Closure {
  readonly root: Schema;
  readonly named: ReadonlyMap<string, Schema>;
}

const measured = new WeakMap<SchemaObject, { size: number; refs: ReadonlySet<string> }>();

function measure(schema: Schema): { size: number; refs: ReadonlySet<string> } {
  if (typeof schema === "boolean") return { size: 5, refs: new Set() };
  let facts = measured.get(schema);
  if (!facts) measured.set(schema, (facts = { size: JSON.stringify(schema).length, refs: refsIn(schema) }));
  return facts;
}

/** The length of a schema's JSON. */
export function sizeOf(schema: Schema): number {
  return measure(schema).size;
}

/** Characters of named schemas: how many a tool may carry whole, and how many it keeps once it has to be cut. */
export interface Budget {
  readonly whole: number;
  readonly cut: number;
}

/** The schemas that a root leads to, nearest first, until they pass `limit`. */
function gather(
  root: Schema,
  all: ReadonlyMap<string, Schema>,
  limit: number,
): { named: Map<string, Schema>; isWhole: boolean } {
  const named = new Map<string, Schema>();
  const names = refsIn(root);
  let spent = 0;
  for (const name of names) {
    const schema = all.get(name) as Schema;
    const { size, refs } = measure(schema);
    // What the root is an alias of counts as the root.
    const isRoot = named.size === 0 && typeof root === "object" && root.$ref === name;
    if (!isRoot && (spent += size) > limit) return { named, isWhole: false };
    named.set(name, schema);
    for (const next of refs) names.add(next);
  }
  return { named, isWhole: true };
}

/**
 * Gathers what a schema refers to. In some APIs every schema leads to every other, and each tool would repeat them
 * all. What is past the budget keeps only its type, so the result accepts every value that the original does.
 */
export function closureWithin(root: Schema, model: Model, budget: Budget): Closure {
  const all = schemasByName(model);
  const attempt = gather(root, all, budget.whole);
  if (attempt.isWhole) return { root, named: attempt.named };
  const { named } = gather(root, all, budget.cut);

  const widen = (schema: Schema): Schema => {
    if (typeof schema === "boolean" || isLeaf(schema)) return schema;
    const wider = mapSubschemas(monotonic(schema), widen);
    if (wider.$ref === undefined || named.has(wider.$ref)) return wider;
    const { $ref, ...siblings } = wider;
    const target = all.get($ref);
    return {
      title: $ref,
      ...(typeof target === "object" && target.type && { type: target.type }),
      ...siblings,
    };
  };
  return { root: widen(root), named: new Map([...named].map(([name, schema]) => [name, widen(schema)])) };
}

const nonMonotonic = new Set(
  "oneOf not if then else maxContains unevaluatedProperties unevaluatedItems".split(" "),
);

/** Leaves out the keywords that refuse more when a schema inside them accepts more. */
function monotonic(schema: SchemaObject): SchemaObject {
  const kept = Object.entries(schema).filter(([keyword]) => !nonMonotonic.has(keyword));
  return { ...(schema.oneOf && { anyOf: schema.oneOf }), ...Object.fromEntries(kept) };
}
