import type { Example, Hook, Json, Schema, SchemaObject } from "./model.js";

/** A result on the wire. An `optional` one may be left out. */
export interface Answer {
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

/** What the caller of a hook gets, if anything. */
export function callerAnswer(hook: Hook): Answer | undefined {
  const output = hook.output ?? true;
  switch (hook.kind) {
    case "action":
      return undefined;
    case "gate":
      return { schema: gateOutcome, optional: false };
    case "first":
      return { schema: output, optional: true };
    case "collect":
      return { schema: { type: "array", items: output }, optional: false };
    case "filter":
      return { schema: hook.cancellable ? filterOutcome(output) : output, optional: false };
    case "call":
    case "provider":
    case "task":
      return hook.output === undefined ? undefined : { schema: output, optional: false };
  }
}

/** What one handler of a hook may give, if anything is read. */
export function handlerAnswer(hook: Hook): Answer | undefined {
  const output = hook.output ?? true;
  switch (hook.kind) {
    case "action":
      return undefined;
    case "gate":
      return { schema: gateVerdict, optional: true };
    case "first":
      return { schema: { anyOf: [output, { type: "null" }] }, optional: true };
    case "collect":
      return { schema: { type: "array", items: output }, optional: true };
    case "filter":
      return {
        schema: hook.cancellable ? { anyOf: [output, { type: "boolean", const: false }] } : output,
        optional: hook.onVoid !== "error",
      };
    case "call":
    case "provider":
    case "task":
      return hook.output === undefined ? undefined : { schema: output, optional: false };
  }
}

/** What one handler gives in an example. A filter's example that states no output leaves the value as it is. */
export function handlerExample(hook: Hook, { input, output }: Example): Json | undefined {
  if (output !== undefined || hook.kind !== "filter") return output;
  if (hook.value === undefined) return input;
  return Object.entries(input ?? {}).find(([key]) => key === hook.value)?.[1] as Json | undefined;
}

/** What the caller gets in an example, where the example says. */
export function callerExample(hook: Hook, example: Example): Json | undefined {
  if (hook.kind === "gate") return example.output ?? { allow: true };
  const value = handlerExample(hook, example);
  return hook.cancellable && value !== undefined ? { cancelled: false, value } : value;
}
