import { hasHiddenFields } from "../copy.js";
import type { Fields } from "../fields.js";
import { isRecord, maxDepth } from "../json.js";

/**
 * The parts of a schema that lead to its defaults, or to its values that are not JSON. The first is the root, and a
 * number stands for the part at that index, since a schema may be recursive.
 */
export type Outline = readonly Part[];

/** One schema of an outline. */
export interface Part {
  /** The value here is not JSON. */
  readonly opaque?: true;
  /** What absent fields become. */
  readonly defaults?: readonly (readonly [name: string, value: unknown])[];
  readonly fields?: readonly (readonly [name: string, part: number])[];
  /** The fields whose names match a pattern. */
  readonly patterns?: readonly (readonly [pattern: string, part: number])[];
  /** All fields but those with some names or patterns. */
  readonly others?: readonly [part: number, names: readonly string[], patterns: readonly string[]];
  /** The items from one index up to, but without, another. */
  readonly items?: readonly (readonly [part: number, from: number, to?: number])[];
  /** Other schemas of the same value. */
  readonly also?: readonly number[];
  /** The branches of a union, each with the values of the tag that choose it. */
  readonly tagged?: readonly (readonly [part: number, tag: string, values: readonly unknown[]])[];
  /** The branches of a union that nothing tells apart. */
  readonly maybe?: readonly number[];
}

const expressions = new Map<string, RegExp>();

function matches(pattern: string, name: string): boolean {
  if (!expressions.has(pattern)) expressions.set(pattern, new RegExp(pattern, "u"));
  return (expressions.get(pattern) as RegExp).test(name);
}

/** A field's value. What all objects inherit, such as `constructor`, is no field. */
export function fieldOf(object: object, name: string): unknown {
  return name in Object.prototype && !Object.hasOwn(object, name) ? undefined : (object as Fields)[name];
}

/** A shallow copy of an object with some fields set. It still reads the original's getters. */
export function withFields(object: object, changes: Iterable<readonly [string, unknown]>): Fields {
  const copy = { ...object, ...Object.fromEntries(changes) };
  if (!hasHiddenFields(object)) return copy;
  return Object.setPrototypeOf(copy, new Proxy({}, { get: (_, key) => Reflect.get(object, key) })) as Fields;
}

/**
 * Replaces values along an outline, outer ones first. The original stays as it is, and shares with the result all
 * that did not change. `isCertain` is false inside a branch that the value may not belong to.
 */
export function rewrite(
  outline: Outline,
  root: unknown,
  change: (value: unknown, part: Part, isCertain: boolean) => unknown,
): unknown {
  let isTooDeep = false;

  function visit(given: unknown, index: number, depth: number, isCertain: boolean): unknown {
    const part = outline[index] as Part;
    let value = change(given, part, isCertain);
    if (part.opaque || typeof value !== "object" || value === null) return value;
    // One path that is too deep gets the value refused. Following the others too would never end on a cycle.
    if ((isTooDeep ||= depth > maxDepth)) return value;
    const inner = (held: unknown, at: number): unknown => visit(held, at, depth + 1, isCertain);
    const branches = [...(part.also ?? [])];
    if (Array.isArray(value)) value = inItems(value, part, inner);
    else if (isRecord(value)) {
      for (const [at, tag, values] of part.tagged ?? [])
        if (values.includes(fieldOf(value, tag))) branches.push(at);
      value = inFields(value, part, inner);
    }
    for (const at of branches) value = visit(value, at, depth, isCertain);
    for (const at of part.maybe ?? []) value = visit(value, at, depth, false);
    return value;
  }
  return visit(root, 0, 1, true);
}

type Visit = (value: unknown, part: number) => unknown;

function inItems(list: readonly unknown[], { items }: Part, visit: Visit): readonly unknown[] {
  if (!items) return list;
  return Array.from(list, (item, index) => {
    const found = items.find(([, from, to = Infinity]) => index >= from && index < to);
    return found ? visit(item, found[0]) : item;
  });
}

function inFields(object: object, { fields = [], patterns = [], others }: Part, visit: Visit): object {
  const changes = new Map<string, unknown>();
  const visitField = (name: string, part: number): void => {
    const held = changes.get(name) ?? fieldOf(object, name);
    const next = held === undefined ? held : visit(held, part);
    if (!Object.is(next, held)) changes.set(name, next);
  };
  for (const [name, part] of fields) visitField(name, part);
  for (const name of others || patterns.length > 0 ? Object.keys(object) : []) {
    for (const [pattern, part] of patterns) if (matches(pattern, name)) visitField(name, part);
    if (others && !others[1].includes(name) && !others[2].some((pattern) => matches(pattern, name)))
      visitField(name, others[0]);
  }
  return changes.size === 0 ? object : withFields(object, changes);
}
