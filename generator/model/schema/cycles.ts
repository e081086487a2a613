import type { Schema } from "../model.js";
import { conditionals, type NamedSchemas, unions } from "./in-place.js";
import { refsIn } from "./references.js";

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
    trail.push({ name, next: refsInPlace(schemas.get(name) ?? true) });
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

function refsInPlace(schema: Schema): string[] {
  if (typeof schema === "boolean") return [];
  const parts = [
    ...(schema.allOf ?? []),
    ...unions(schema).flat(),
    ...conditionals(schema),
    schema.not ?? true,
  ];
  return [...(schema.$ref === undefined ? [] : [schema.$ref]), ...parts.flatMap(refsInPlace)];
}

const known = new WeakMap<NamedSchemas, ReadonlySet<string>>();

/** The named schemas that lead to a cycle, and so have values of any depth. */
export function recursiveNames(schemas: NamedSchemas): ReadonlySet<string> {
  if (!known.has(schemas)) {
    const finite = new Set(finiteNames(schemas));
    known.set(schemas, new Set([...schemas.keys()].filter((name) => !finite.has(name))));
  }
  return known.get(schemas)!;
}

/** The other named schemas, each after all that it refers to. */
export function finiteNames(schemas: NamedSchemas): string[] {
  const waiting = new Map([...schemas].map(([name, schema]) => [name, refsIn(schema)]));
  const users = new Map([...schemas.keys()].map((name): [string, string[]] => [name, []]));
  for (const [name, refs] of waiting) for (const ref of refs) users.get(ref)?.push(name);

  // A schema is finite once all that it refers to is. The loop also visits what it appends.
  const finite = [...waiting].filter(([, refs]) => refs.size === 0).map(([name]) => name);
  for (const name of finite) {
    for (const user of users.get(name) ?? []) {
      const refs = waiting.get(user);
      if (refs?.delete(name) && refs.size === 0) finite.push(user);
    }
  }
  return finite;
}
