import type { Issue } from "../contract/hook-error.js";

/** How deeply the arrays and objects of an input or a result may nest. */
export const maxDepth = 128;

/**
 * Finds the first thing in a value that JSON cannot carry, so that a hook behaves in process as it does on the
 * wire. A property that is `undefined` counts as absent.
 */
export function jsonIssue(value: unknown, depth = 1): Issue | undefined {
  if (typeof value !== "object") return isScalar(value) ? undefined : notJson(value);
  if (value === null) return undefined;
  if (depth > maxDepth)
    return { path: "", message: `must not be circular or nested more than ${maxDepth} deep` };
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) {
      const issue = jsonIssue(value[index], depth + 1);
      if (issue) return under(String(index), issue);
    }
    return undefined;
  }
  if (!isRecord(value)) return notJson(value);
  for (const key in value) {
    const field: unknown = value[key as keyof object];
    if (isScalar(field) || field === undefined) continue;
    const issue = jsonIssue(field, depth + 1);
    if (issue) return under(key, issue);
  }
  return undefined;
}

function isScalar(value: unknown): boolean {
  return typeof value === "string" || typeof value === "boolean" || Number.isFinite(value);
}

const tagOf = (value: unknown): string => Object.prototype.toString.call(value).slice(8, -1);

/** An instance of a class passes for its own fields, unless it would serialise as something else. */
export function isRecord(value: object): boolean {
  if (value.constructor === Object) return true;
  return tagOf(value) === "Object" && typeof (value as { toJSON?: unknown }).toJSON !== "function";
}

function notJson(value: unknown): Issue {
  const tag = tagOf(value);
  const found =
    typeof value === "number" || value === undefined
      ? String(value)
      : tag === "Object"
        ? "an object with toJSON"
        : `${/^[AEIO]/.test(tag) ? "an" : "a"} ${tag}`;
  const remedy = (value as { toJSON?: unknown } | undefined)?.toJSON
    ? " (use toJson from hookspec/client)"
    : "";
  return { path: "", message: `must be JSON, not ${found}${remedy}` };
}

function under(key: string, { path, message }: Issue): Issue {
  return { path: `/${key.replaceAll("~", "~0").replaceAll("/", "~1")}${path}`, message };
}
