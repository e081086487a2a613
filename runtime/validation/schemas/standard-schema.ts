import type { Validator } from "../../contract/catalog/definition.js";
import { HookError, type Issue } from "../../contract/hook-error.js";
import { checkedInput } from "../checks.js";
import type { Fields } from "../fields.js";
import { inDialect } from "./json-schema.js";

/** A valid value, or what is wrong with it. A path has an array's indexes as numbers. */
export type Verdict<Value> =
  | { readonly value: Value; readonly issues?: undefined }
  | { readonly issues: readonly { readonly message: string; readonly path: readonly (string | number)[] }[] };

/** Gives a new JSON Schema. The targets are `draft-2020-12` and `draft-07`. */
type JsonSchemaOf = (options: { readonly target: string }) => Record<string, unknown>;

/** A schema that other libraries can use: both a Standard Schema and a Standard JSON Schema, version 1. */
export interface StandardSchema<Value = unknown> {
  readonly "~standard": {
    readonly version: 1;
    readonly vendor: "hookspec";
    /** Only for the compiler. */
    readonly types?: { readonly input: Value; readonly output: Value } | undefined;
    readonly validate: (value: unknown) => Verdict<Value>;
    readonly jsonSchema: { readonly input: JsonSchemaOf; readonly output: JsonSchemaOf };
  };
}

/** `describe` must give a new JSON Schema 2020-12 each time, since libraries change the one that they get. */
export function standardSchema<Value>(
  validate: (value: unknown) => Verdict<Value>,
  describe: () => Fields,
): StandardSchema<Value> {
  const jsonSchema: JsonSchemaOf = (options) => inDialect(describe(), options?.target);
  return {
    "~standard": {
      version: 1,
      vendor: "hookspec",
      validate,
      jsonSchema: { input: jsonSchema, output: jsonSchema },
    },
  };
}

/** Judges a value by a validator. */
export function valueVerdict(validator: Pick<Validator, "issuesIn">, value: unknown): Verdict<unknown> {
  try {
    const issues = validator.issuesIn(value);
    return issues ? refusal(issues, value) : { value };
  } catch (error) {
    return thrownRefusal(error, value);
  }
}

/** Judges an input as a host does: a missing one counts as an empty object, and a hook may take none. */
export function inputVerdict(validator: Validator | undefined, value: unknown): Verdict<unknown> {
  try {
    return { value: checkedInput("the hook", validator, value) };
  } catch (error) {
    return thrownRefusal(error, value);
  }
}

function thrownRefusal(error: unknown, value: unknown): Verdict<never> {
  if (!(error instanceof HookError)) throw error;
  return refusal(error.issues ?? [{ path: "", message: error.message }], value);
}

function refusal(issues: readonly Issue[], value: unknown): Verdict<never> {
  return { issues: issues.map(({ path, message }) => ({ message, path: keysOf(path, value) })) };
}

/** Only the value can tell whether a step of a JSON Pointer is an index or a name. */
function keysOf(pointer: string, value: unknown): (string | number)[] {
  const steps = pointer.split("/").slice(1);
  return steps.map((step, index) => {
    const key = Array.isArray(value) ? Number(step) : step.replaceAll("~1", "/").replaceAll("~0", "~");
    if (index < steps.length - 1) value = (value as Fields | null | undefined)?.[key];
    return key;
  });
}
