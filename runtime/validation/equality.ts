import { keysOf } from "./measures.js";

type Fields = Readonly<Record<string, unknown>>;

/** Whether two values are the same JSON. No key is special, not even `constructor` or `valueOf`. */
export function equal(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== "object" || typeof b !== "object" || !a || !b) return false;
  if (Array.isArray(a) || Array.isArray(b)) {
    return (
      Array.isArray(a) && Array.isArray(b) && a.length === b.length && a.every((item, i) => equal(item, b[i]))
    );
  }
  const keys = keysOf(a);
  return (
    keys.length === keysOf(b).length &&
    keys.every((key) => Object.hasOwn(b, key) && equal((a as Fields)[key], (b as Fields)[key]))
  );
}

/** The places of the first item that repeats, and of its repeat. It is linear, since the caller chooses the length. */
export function duplicateIn(list: readonly unknown[]): [first: number, repeat: number] | undefined {
  const scalars = new Map<unknown, number>();
  const composites = new Map<unknown, number>();
  for (const [index, item] of list.entries()) {
    const isComposite = typeof item === "object" && item !== null;
    const seen = isComposite ? composites : scalars;
    const key = isComposite ? canonical(item) : item;
    const first = seen.get(key);
    if (first !== undefined) return [first, index];
    seen.set(key, index);
  }
  return undefined;
}

function canonical(value: unknown): string {
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(canonical).join()}]`;
  const keys = keysOf(value).sort();
  return `{${keys.map((key) => `${JSON.stringify(key)}:${canonical((value as Fields)[key])}`).join()}}`;
}
