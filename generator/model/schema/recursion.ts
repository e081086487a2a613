import type { NamedSchemas } from "./in-place.js";
import { refsIn } from "./walk.js";

const known = new WeakMap<NamedSchemas, ReadonlySet<string>>();

/** The named schemas that lead to a cycle, and so have values of any depth. */
export function recursiveNames(schemas: NamedSchemas): ReadonlySet<string> {
  let names = known.get(schemas);
  if (!names) known.set(schemas, (names = findRecursive(schemas)));
  return names;
}

function findRecursive(schemas: NamedSchemas): Set<string> {
  const waiting = new Map([...schemas].map(([name, schema]) => [name, refsIn(schema)]));
  const users = new Map([...schemas.keys()].map((name): [string, string[]] => [name, []]));
  for (const [name, refs] of waiting) for (const ref of refs) users.get(ref)?.push(name);

  // A schema is finite once all that it refers to is. The loop also visits what it appends.
  const finite = [...waiting].filter(([, refs]) => refs.size === 0).map(([name]) => name);
  for (const name of finite) {
    waiting.delete(name);
    for (const user of users.get(name) ?? []) {
      const refs = waiting.get(user);
      if (refs?.delete(name) && refs.size === 0) finite.push(user);
    }
  }
  return new Set(waiting.keys());
}
