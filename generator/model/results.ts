import type { HookSettings } from "../../runtime/contract/catalog/definition.js";
import type { Kind } from "../../runtime/contract/catalog/kinds.js";
import { valueAt } from "./json.js";
import { kindTraits } from "./kinds/index.js";
import type { Result } from "./kinds/traits.js";
import type { Example, Hook, Json, Schema, SchemaObject } from "./model.js";

/** A result on the wire. An `optional` one may be left out. */
export interface WireResult {
  readonly schema: Schema;
  readonly optional: boolean;
}

const verdictFields = {
  allow: { type: "boolean", description: "Whether the operation may go ahead." },
  reason: { type: "string", description: "Why it may not." },
  details: { description: "Whatever else the handler that denied has to say." },
} as const;

const gateOutcome: SchemaObject = {
  type: "object",
  required: ["allow"],
  properties: { ...verdictFields, blockedBy: { type: "string", description: "The plugin that denied." } },
};

const gateVerdict: SchemaObject = {
  anyOf: [{ type: "boolean" }, { type: "object", required: ["allow"], properties: verdictFields }],
};

function filterOutcome(value: Schema): SchemaObject {
  return {
    oneOf: [
      {
        type: "object",
        required: ["cancelled", "value"],
        properties: { cancelled: { type: "boolean", const: false }, value },
      },
      {
        type: "object",
        required: ["cancelled", "by"],
        properties: {
          cancelled: { type: "boolean", const: true },
          by: { type: "string", description: "The plugin that cancelled." },
        },
      },
    ],
  };
}

type HookSummary = HookSettings & { readonly kind: Kind; readonly output?: unknown };

/** What one handler of a hook returns. */
export function handlerResult(hook: HookSummary): Result {
  return given(kindTraits[hook.kind].handlerResult(hook), hook);
}

/** What the caller of a hook gets. */
export function callerResult(hook: HookSummary): Result {
  return given(kindTraits[hook.kind].callerResult(hook), hook);
}

function given(result: Result, { output }: HookSummary): Result {
  return result.form === "output" && output === undefined ? { form: "none" } : result;
}

const schemaOfForm: Readonly<Record<Result["form"], (output: Schema) => Schema | undefined>> = {
  none: () => undefined,
  ignored: () => undefined,
  output: (output) => output,
  list: (items) => ({ type: "array", items }),
  verdict: () => gateVerdict,
  gateOutcome: () => gateOutcome,
  filterOutcome,
};

/** One of a hook's results as a schema, unless nothing is sent. */
export function wireResult(
  { form, optional = false, or }: Result,
  { output = true }: Hook,
): WireResult | undefined {
  const schema = schemaOfForm[form](output);
  if (schema === undefined) return undefined;
  if (or === undefined) return { schema, optional };
  return {
    schema: { anyOf: [schema, or === null ? { type: "null" } : { type: "boolean", const: or }] },
    optional,
  };
}

/** The part of an input that a filter transforms. */
export function filteredValue({ value }: Hook, input: unknown): Json | undefined {
  return valueAt(input, value === undefined ? [] : [value]);
}

/** What one handler gives in an example. A filter's example that states no output leaves the value as it is. */
export function handlerExample(hook: Hook, { input, output }: Example): Json | undefined {
  return output === undefined && kindTraits[hook.kind].output === "input"
    ? filteredValue(hook, input)
    : output;
}

/** What the caller gets in an example, where the example says. */
export function callerExample(hook: Hook, example: Example): Json | undefined {
  const value = handlerExample(hook, example);
  switch (kindTraits[hook.kind].callerResult(hook).form) {
    case "none":
    case "ignored":
      return undefined;
    case "verdict":
    case "gateOutcome":
      return value ?? { allow: true };
    case "filterOutcome":
      return value === undefined ? undefined : { cancelled: false, value };
    case "output":
    case "list":
      return value;
  }
}
