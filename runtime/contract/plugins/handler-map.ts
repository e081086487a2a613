import { HookError } from "../hook-error.js";

/** A hook's name, and a handler of it as its author gave it. */
export type HandlerEntry = readonly [name: string, handler: unknown];

/**
 * The entries of an object of handlers by hook name. A class's methods count too, bound to the instance. Since a
 * class also has helpers and state, a member of one counts only if it has a hook's name or is spelt like one.
 * Throws `InvalidPlugin` on anything whose handlers would otherwise be missed.
 */
export function handlerEntries(
  owner: string,
  map: unknown,
  isHook: (name: string) => boolean,
): HandlerEntry[] {
  if (map === undefined || map === null || (Array.isArray(map) && map.length === 0)) return [];
  const refusal = (found: string): HookError =>
    new HookError(
      "InvalidPlugin",
      `${owner}'s handlers must be an object with a key or a method per hook, not ${found}.`,
      { plugin: owner },
    );
  if (typeof map !== "object")
    throw refusal(typeof map === "function" ? "a class or a function" : `a ${typeof map}`);
  const members = map as Record<string, unknown>;
  if (typeof members["then"] === "function") throw refusal("a promise: await it");
  if (Symbol.iterator in map) throw refusal("a Map, a Set or a list");

  const inherited = inheritedNames(map);
  if (inherited.length === 0 && isPlain(map)) return Object.entries(map).filter(isGiven);
  const all = [...new Set([...Object.keys(map), ...inherited])];
  const names = all.filter((name) => isHook(name) || /[.:@]/.test(name));
  if (names.length === 0 && all.length > 0) throw refusal("one in which none has a hook's name");
  const bound = (member: unknown): unknown => (typeof member === "function" ? member.bind(map) : member);
  return names.map((name): HandlerEntry => [name, bound(members[name])]).filter(isGiven);
}

const isGiven = ([, handler]: HandlerEntry): boolean => handler !== undefined;

/** Whether an object is no instance of a class. Each realm has its own `Object.prototype`, so that is not compared. */
export function isPlain(object: object): boolean {
  const prototype = Object.getPrototypeOf(object) as object | null;
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** The names of an object's methods and other inherited members. */
export function inheritedNames(object: object): string[] {
  const prototype = Object.getPrototypeOf(object) as object | null;
  if (prototype === null) return [];
  const names = Object.getOwnPropertyNames(prototype).filter((name) => !(name in Object.prototype));
  return [...names, ...inheritedNames(prototype)];
}
