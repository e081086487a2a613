import type { Validator } from "../contract/catalog/definition.js";
import type { Fields } from "./fields.js";
import { isRecord, maxDepth } from "./json.js";

type Copy = Record<string, unknown>;

interface Copying {
  /** Where there is a schema: the copies whose originals may have more fields than a spread finds. */
  readonly unfinished: Copy[] | undefined;
  isTooDeep: boolean;
}

/**
 * A deep copy in plain objects and arrays. It has each object's own enumerable fields, and those of its other fields
 * (getters of its class, inherited or non-enumerable ones) that `validator` reads. No other getter is called.
 * What is not JSON stays so, for a validator to refuse.
 */
export function cloneJson(value: unknown, validator?: Validator): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (validator?.copy) return validator.copy(value);
  const unfinished = validator && [];
  const copy = copyOf(value, 1, { unfinished, isTooDeep: false });
  if (validator && unfinished?.length) {
    validator.issuesIn(copy);
    for (const each of unfinished) Object.setPrototypeOf(each, Object.prototype);
  }
  return copy;
}

/** Whether an object may have fields that a spread would miss. */
export function hasHiddenFields(object: object): boolean {
  return (
    Object.getPrototypeOf(object) !== Object.prototype ||
    Object.getOwnPropertyNames(object).length !== Object.keys(object).length
  );
}

function copyOf(value: unknown, depth: number, copying: Copying): unknown {
  if (typeof value !== "object" || value === null) return value;
  // One path that is too deep gets the copy refused. Following the others too would never end on a cycle.
  if ((copying.isTooDeep ||= depth > maxDepth)) return {};
  if (Array.isArray(value)) {
    const items: unknown[] = [];
    for (let index = 0; index < value.length; index++) items.push(copyOf(value[index], depth + 1, copying));
    return items;
  }
  if (!isRecord(value)) return value;
  const copy: Copy = { ...value };
  for (const key in copy)
    if (typeof copy[key] === "object") copy[key] = copyOf(copy[key], depth + 1, copying);
  if (copying.unfinished && hasHiddenFields(value))
    copying.unfinished.push(
      Object.setPrototypeOf(copy, fieldFetcher(value as Fields, depth, copying)) as Copy,
    );
  return copy;
}

/** A prototype for a copy, which adds to it each missing field that is read. Only a validator knows which are declared. */
function fieldFetcher(original: Fields, depth: number, copying: Copying): object {
  return new Proxy(
    {},
    {
      get(_target, key, copy: Copy) {
        if (typeof key === "symbol" || key in Object.prototype || key === "toJSON") return undefined;
        const value = copyOf(original[key], depth + 1, copying);
        if (value !== undefined) copy[key] = value;
        return value;
      },
    },
  );
}
