import type { Issue } from "../contract/hook-error.js";
import { cloneJson } from "../validation/copy.js";
import { jsonIssue } from "../validation/json.js";

/**
 * A copy of a value without the null fields that some issues are about, or `undefined` if they are about none.
 * Other languages write null for a field that is not set.
 */
export function withoutNullFields(value: unknown, issues: readonly Issue[]): unknown {
  const copy = jsonIssue(value) ? undefined : cloneJson(value);
  const dropped = issues.filter(({ path }) => {
    const keys = path.split("/").slice(1);
    const last = keys.pop() as string;
    const parent = keys.reduce(
      (at, key) => at?.[key] as typeof at,
      copy as Record<string, unknown> | undefined,
    );
    return parent?.[last] === null && !Array.isArray(parent) && delete parent[last];
  });
  return dropped.length > 0 ? copy : undefined;
}
