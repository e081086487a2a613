import type { Schema } from "../model.js";
import { conditionals, unions } from "./in-place.js";

/**
 * The loops among named schemas that never step into a property or an item, so that a validator would follow
 * them for ever. Each is a list of names, of which the last refers to the first. No name is in two of them.
 */
export function refCycles(schemas: ReadonlyMap<string, Schema>): string[][] {
  const cycles: string[][] = [];
  const done = new Set<string>();
  // A chain of references may be longer than the call stack is deep.
  const trail: { name: string; next: string[] }[] = [];
  const onTrail = new Map<string, number>();
  const enter = (name: string): void => {
    onTrail.set(name, trail.length);
    trail.push({ name, next: refsInPlace(schemas.get(name) ?? true, []) });
  };
  const leave = (count: number): string[] => {
    const names = trail.splice(-count).map(({ name }) => name);
    for (const name of names) {
      onTrail.delete(name);
      done.add(name);
    }
    return names;
  };

  for (const start of schemas.keys()) {
    if (!done.has(start)) enter(start);
    while (trail.length > 0) {
      const name = trail.at(-1)!.next.pop();
      if (name === undefined) leave(1);
      else if (onTrail.has(name)) cycles.push(leave(trail.length - onTrail.get(name)!));
      else if (!done.has(name)) enter(name);
    }
  }
  return cycles;
}

function refsInPlace(schema: Schema, names: string[]): string[] {
  if (typeof schema === "boolean") return names;
  if (schema.$ref !== undefined) names.push(schema.$ref);
  for (const part of [
    schema.allOf ?? [],
    ...unions(schema),
    conditionals(schema),
    [schema.not ?? true],
  ].flat()) {
    refsInPlace(part, names);
  }
  return names;
}
