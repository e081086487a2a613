import type { KeywordError } from "./compiled-schema.js";
import type { Issue } from "../../contract/hook-error.js";
import { visitErrors } from "./error-lists.js";

/** The most issues that one failure reports. Validators stop walking a list or a map once they have as many. */
export const issueLimit = 20;

/** The parameters of all keywords. Each error has those of its own keyword. */
interface Params {
  type: string | string[];
  allowedValues: unknown[];
  alternatives: KeywordError[];
  comparison: string;
  limit: number;
  count: number;
  multipleOf: number;
  pattern: string;
  format: string;
  first: number;
  property: string;
  /** The property at fault, where the error is reported on its object. */
  field: string;
  /** The fault is in the name of `field`, not in its value. */
  ofName: boolean;
}

/** Turns a validator's errors into issues that a caller can act on. They never repeat the value. */
export function issuesOf(errors: readonly KeywordError[]): Issue[] {
  const issues = new Map<string, Issue>();
  visitErrors(errors, (error) => {
    const { field, ofName } = error.params as Partial<Params>;
    const step = field === undefined ? "" : `/${field.replace(/~/g, "~0").replace(/\//g, "~1")}`;
    const path = error.instancePath + step;
    const message = (ofName ? "has a name that " : "") + messageOf(error);
    return issues.set(`${path} ${message}`, { path, message }).size === issueLimit;
  });
  return [...issues.values()];
}

function messageOf(error: KeywordError): string {
  const params = error.params as unknown as Params;
  const [, bound, unit] = /^(min|max)(Length|Items|Properties|Contains)$/.exec(error.keyword) ?? [];
  if (unit) {
    const [one, many = `${one}s`] = units[unit as keyof typeof units];
    return `must have at ${bound === "min" ? "least" : "most"} ${params.limit} ${params.limit === 1 ? one : many}`;
  }
  if (params.comparison) return `must be ${params.comparison} ${params.limit}`;
  const expected = [...new Set(expectedBy(error))];
  if (expected.length > 12) expected.splice(10, Infinity, `one of ${expected.length - 10} more`);
  if (expected.length > 0)
    return `must be ${expected.length > 1 ? `${expected.slice(0, -1).join(", ")} or ` : ""}${expected.at(-1)}`;
  switch (error.keyword) {
    case "required":
      return "is required";
    case "dependentRequired":
      return `is required when ${JSON.stringify(params.property)} is given`;
    case "pattern":
      return `must match the pattern ${params.pattern}`;
    case "format":
      return `must be a valid ${params.format}`;
    case "multipleOf":
      return `must be a multiple of ${params.multipleOf}`;
    case "uniqueItems":
      return `must not repeat item ${params.first}`;
    case "anyOf":
      return `must match one of ${params.count} alternatives; the closest one's issues follow`;
    case "oneOf":
      return `must match only one alternative, but matches ${params.count}`;
    default:
      return "is not allowed";
  }
}

const units = {
  Length: ["character"],
  Items: ["item"],
  Properties: ["property", "properties"],
  Contains: ["matching item"],
} as const;

function expectedBy(error: KeywordError): string[] {
  const { type, allowedValues = [], alternatives } = error.params as Partial<Params>;
  if (alternatives) return alternatives.flatMap(expectedBy);
  if (type)
    return [type]
      .flat()
      .map((name) => (name === "null" ? name : `${/^[aio]/.test(name) ? "an" : "a"} ${name}`));
  return allowedValues.map((value) => JSON.stringify(value));
}
