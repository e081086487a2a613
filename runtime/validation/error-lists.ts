import type { KeywordError } from "./compiled-schema.js";

/** Adds the errors of a named schema's validator to those of the validator that called it at `path`. */
export function nestErrors(
  errors: KeywordError[] | null,
  nested: readonly KeywordError[],
  path: string,
): KeywordError[] {
  const all = errors ?? [];
  for (const error of nested) all.push({ ...error, instancePath: path + error.instancePath });
  return all;
}

/** Marks the errors from `start` on as being about the name of a property. */
export function blameName(errors: KeywordError[], start: number, field: string): void {
  for (const error of errors.splice(start))
    errors.push({ ...error, params: { ...error.params, field, ofName: true } });
}

/**
 * Replaces the errors of every branch of a failed union by those of the branch that the value was meant for.
 * Each branch's own lie between two of `bounds`. At least one error is always left.
 */
export function closestBranch(errors: KeywordError[], bounds: readonly number[], path: string): void {
  const branches = bounds.slice(1).map((end, index) => errors.slice(bounds[index], end));
  errors.length = bounds[0] as number;

  const mismatchOf = (branch: KeywordError[]): KeywordError | undefined =>
    branch.find(
      (error) => error.instancePath === path && !("field" in error.params) && mismatches.has(error.keyword),
    );
  const plausible = branches.filter((branch) => !mismatchOf(branch));
  if (plausible.length === 0) {
    const alternatives = branches.flatMap((branch) => alternativesIn(mismatchOf(branch) as KeywordError));
    errors.push({ instancePath: path, keyword: "alternatives", params: { alternatives } });
    return;
  }
  if (plausible.length > 1)
    errors.push({ instancePath: path, keyword: "anyOf", params: { count: branches.length } });
  for (const error of plausible.reduce((best, next) => (distance(next) < distance(best) ? next : best))) {
    errors.push(error);
  }
}

const mismatches = new Set(["type", "const", "enum", "alternatives", "false schema"]);

function alternativesIn(error: KeywordError): unknown[] {
  return error.keyword === "alternatives" ? (error.params["alternatives"] as unknown[]) : [error];
}

/** A wrong constant is most likely another branch's tag, so it outweighs any other fault. */
function distance(branch: readonly KeywordError[]): number {
  return branch.reduce((sum, error) => sum + (error.keyword === "const" ? 100 : 1), 0);
}
