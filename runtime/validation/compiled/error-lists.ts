import type { KeywordError } from "./compiled-schema.js";

/** All the errors of a named schema as one entry of its caller's list, so that no level copies those below it. */
interface NestedErrors extends KeywordError {
  readonly nested: readonly KeywordError[];
  readonly distance: number;
  readonly mismatch: KeywordError | undefined;
}

const isNested = (error: KeywordError): error is NestedErrors => error.keyword === "$ref";
const noParams = {};

/** Adds the errors of a named schema's validator to those of the validator that called it at `path`. */
export function nestErrors(
  errors: KeywordError[] | null,
  nested: readonly KeywordError[],
  path: string,
): KeywordError[] {
  const entry: NestedErrors = {
    instancePath: path,
    keyword: "$ref",
    params: noParams,
    nested,
    distance: distanceOf(nested),
    mismatch: mismatchIn(nested, ""),
  };
  if (!errors) return [entry];
  errors.push(entry);
  return errors;
}

/**
 * Visits the errors in a list and in those nested in it, with whole paths, until `visit` returns `true`. A list that
 * several branches share is visited once.
 */
export function visitErrors(errors: readonly KeywordError[], visit: (error: KeywordError) => boolean): void {
  const lastPaths = new Map<readonly KeywordError[], string>();
  const walk = (list: readonly KeywordError[], path: string, name?: KeywordError["params"]): boolean =>
    list.some((error) => {
      const instancePath = path + error.instancePath;
      if (!isNested(error))
        return visit({ ...error, instancePath, params: name ? { ...error.params, ...name } : error.params });
      if (name || error.params !== noParams) return walk(error.nested, instancePath, name ?? error.params);
      if (lastPaths.get(error.nested) === instancePath) return false;
      lastPaths.set(error.nested, instancePath);
      return walk(error.nested, instancePath);
    });
  walk(errors, "");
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

  const alternatives = branches.map((branch) => mismatchIn(branch, path));
  const plausible = branches.filter((_, index) => !alternatives[index]);
  if (plausible.length === 0) {
    errors.push({ instancePath: path, keyword: "alternatives", params: { alternatives } });
    return;
  }
  if (plausible.length > 1)
    errors.push({ instancePath: path, keyword: "anyOf", params: { count: branches.length } });
  for (const error of plausible.reduce((best, next) => (distanceOf(next) < distanceOf(best) ? next : best))) {
    errors.push(error);
  }
}

const mismatches = new Set(["type", "const", "enum", "alternatives", "false schema"]);

/** The error which says that the value at `path` is of the wrong sort altogether. */
function mismatchIn(errors: readonly KeywordError[], path: string): KeywordError | undefined {
  for (const error of errors) {
    // Every path here starts with `path`, and comparing the text would cost the length of its keys.
    if (error.instancePath.length !== path.length || "field" in error.params) continue;
    if (mismatches.has(error.keyword)) return error;
    if (isNested(error) && error.mismatch) return error.mismatch;
  }
  return undefined;
}

/** A wrong constant is most likely another branch's tag, so it outweighs any other fault. */
function distanceOf(errors: readonly KeywordError[]): number {
  let sum = 0;
  for (const error of errors) sum += isNested(error) ? error.distance : error.keyword === "const" ? 100 : 1;
  return sum;
}
