import type { CompiledSchema, KeywordError } from "./compiled-schema.js";
import { visitErrors } from "./error-lists.js";

interface Answer {
  readonly value: unknown;
  /** Absent if the value is valid. */
  readonly errors: CompiledSchema["errors"];
}

/** For `uniqueItems`: the short names of large values, and of long texts. */
export type Names = Map<object | string, string>;

/** What the present validation has worked out. Handlers change values in place, so none of it is kept for the next. */
const memo = {
  /** The calls of named schemas so far, or -1 between validations. Those behind a stored answer count as one. */
  calls: -1,
  answers: undefined as Map<CompiledSchema, Map<unknown, Answer>> | undefined,
  names: undefined as Names | undefined,
};

/** An answer that took fewer calls is worked out again when needed, so that ordinary values pay for no map. */
const callsWorthStoring = 16;

/** The most errors that a direct call of a compiled schema leaves in `errors`. */
const errorLimit = 1000;

/** The names that the present validation has given. */
export function currentNames(): Names {
  return memo.calls < 0 ? new Map() : (memo.names ??= new Map());
}

/** Runs one validation, with a memo of its own even if a getter started it inside another. */
export function validate(schema: CompiledSchema, value: unknown): boolean {
  const { calls, answers, names } = memo;
  if (calls >= 0) memo.answers = memo.names = undefined;
  memo.calls = 0;
  try {
    return schema(value);
  } finally {
    memo.calls = calls;
    if (memo.answers !== answers) memo.answers = answers;
    if (memo.names !== names) memo.names = names;
  }
}

/**
 * A schema as other schemas call it. Branches that lead to the same schema for the same part of a value share one
 * answer, or else the time would double at each level of the value.
 */
export function memoized(schema: CompiledSchema): CompiledSchema {
  const check: CompiledSchema = (value) => {
    if (memo.calls < 0) {
      const valid = validate(schema, value);
      check.errors = valid ? null : firstErrors(schema);
      return valid;
    }
    const before = memo.calls++;
    const known = memo.answers?.get(schema)?.get(keyOf(value));
    if (known !== undefined && known.value === value) return !(check.errors = known.errors);
    const valid = schema(value);
    if (!valid) check.errors = schema.errors;
    if (memo.calls - before > callsWorthStoring) {
      store(schema, { value, errors: valid ? undefined : schema.errors });
      memo.calls = before + 1;
    }
    return valid;
  };
  check.errors = null;
  return check;
}

/** All the checks of one scalar follow each other, so scalars share a single entry. */
function keyOf(value: unknown): unknown {
  return typeof value === "object" ? value : null;
}

function store(schema: CompiledSchema, answer: Answer): void {
  const answers = (memo.answers ??= new Map<CompiledSchema, Map<unknown, Answer>>());
  answers.set(schema, (answers.get(schema) ?? new Map<unknown, Answer>()).set(keyOf(answer.value), answer));
}

function firstErrors({ errors }: CompiledSchema): CompiledSchema["errors"] {
  const first: KeywordError[] = [];
  visitErrors(errors ?? [], (error) => first.push(error) === errorLimit);
  return first;
}
