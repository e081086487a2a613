import type { Schema, SchemaObject } from "../../model/model.js";
import { asObject, isAnnotation, isLeaf } from "../../model/schema/keywords.js";
import { mapSubschemas, subschemas } from "../../model/schema/walk.js";
import { sizeOf } from "./budget.js";

/** A schema whose every `$ref` points into `defs`. */
export interface Inlined {
  readonly schema: SchemaObject;
  readonly defs: ReadonlyMap<string, Schema>;
}

/** Characters of JSON that copies of named schemas may add up to. Past it, they are shared instead. */
const copyLimit = 100_000;
/** A schema this small is no longer than a few references to it. */
const alwaysCopied = 200;
/** A chain of references is cut at this nesting, since clients walk schemas recursively. */
const depthLimit = 48;

/** Replaces references by what they name, except where that would never end or would multiply the size. */
export function inline(root: Schema, named: ReadonlyMap<string, Schema>): Inlined {
  if (named.size === 0) return { schema: asObject(root), defs: named };
  const copied = expand(root, named, () => false);
  if (copied.size <= copyLimit) return copied;
  const uses = countUses([root, ...named.values()]);
  return expand(root, named, (name, size) => size > alwaysCopied && (uses.get(name) ?? 0) > 1);
}

/** Each name is expanded once and its copies are one object, so the work is linear even where the text would not be. */
function expand(
  root: Schema,
  named: ReadonlyMap<string, Schema>,
  isShared: (name: string, size: number) => boolean,
): Inlined & { size: number } {
  const bodies = new Map<string, { schema: Schema; size: number }>();
  const open = new Set<string>();
  const keys = new Map<string, string>();
  const taken = new Set<string>();
  let size = 0;

  const keyOf = (name: string): string => {
    let key = keys.get(name);
    if (key !== undefined) return key;
    key = name.replace(/[^\w.-]|^_/g, "-");
    while (taken.has(key)) key += "_";
    taken.add(key);
    keys.set(name, key);
    return key;
  };

  const bodyOf = (name: string, depth: number): { schema: Schema; size: number } => {
    let body = bodies.get(name);
    if (body) return body;
    const source = named.get(name) as Schema;
    const outside = size;
    size = sizeOf(source);
    open.add(name);
    body = { schema: visit(source, depth), size };
    open.delete(name);
    size = outside;
    bodies.set(name, body);
    return body;
  };

  const visit = (schema: Schema, depth: number): Schema => {
    if (typeof schema === "boolean" || isLeaf(schema)) return schema;
    const mapped = mapSubschemas(schema, (child) => visit(child, depth + 1));
    if (mapped.$ref === undefined) return mapped;
    const { $ref: name, ...siblings } = mapped;
    if (!open.has(name) && !keys.has(name) && depth < depthLimit) {
      const body = bodyOf(name, depth + 1);
      // The root must show its own type, so it takes a copy even of a schema that is in `$defs`.
      if (depth === 0 || !(keys.has(name) || isShared(name, body.size))) {
        size += body.size;
        return merge(body.schema, siblings);
      }
    }
    return { $ref: `#/$defs/${keyOf(name)}`, ...siblings };
  };

  const defs = new Map<string, Schema>();
  let schema = asObject(visit(root, 0));
  for (const [name, key] of keys) {
    const body = bodyOf(name, 1);
    size += body.size;
    defs.set(key, body.schema);
  }
  // An alias of a recursive schema leaves a reference at the root.
  for (let hops = defs.size; schema.$ref !== undefined && hops > 0; hops--) {
    const { $ref, ...siblings } = schema;
    schema = asObject(merge(defs.get($ref.slice("#/$defs/".length)) as Schema, siblings));
  }
  return { schema, defs, size };
}

/** Keywords such as `additionalProperties` read their neighbours, so only annotations may join the target's own. */
function merge(target: Schema, siblings: SchemaObject): Schema {
  const keywords = Object.keys(siblings);
  if (keywords.length === 0) return target;
  if (keywords.every(isAnnotation)) return { ...asObject(target), ...siblings };
  return { ...siblings, allOf: [target, ...(siblings.allOf ?? [])] };
}

function countUses(schemas: readonly Schema[], uses = new Map<string, number>()): Map<string, number> {
  for (const schema of schemas) {
    if (typeof schema === "boolean") continue;
    if (schema.$ref !== undefined) uses.set(schema.$ref, (uses.get(schema.$ref) ?? 0) + 1);
    countUses(subschemas(schema), uses);
  }
  return uses;
}
