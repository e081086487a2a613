import type { Hook, Model, Schema, SchemaObject } from "../catalog/model.js";
import { schemasByName } from "../catalog/subschemas.js";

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

function filterOutcome(value: Schema, hasValue: boolean): SchemaObject {
  return {
    oneOf: [
      {
        type: "object",
        required: hasValue ? ["cancelled", "value"] : ["cancelled"],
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
export function callerAnswer(hook: Hook, model: Model): Answer | undefined {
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
    case "filter": {
      const hasValue = alwaysHasValue(hook, model);
      if (hook.cancellable) return { schema: filterOutcome(output, hasValue), optional: false };
      return { schema: output, optional: !hasValue };
    }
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

/** A filter of an optional field gives nothing back when the field is absent and no handler supplies it. */
function alwaysHasValue({ input, value }: Hook, model: Model): boolean {
  if (input === undefined) return false;
  return value === undefined || conjuncts(input, model).some(({ required }) => required?.includes(value));
}

/** A schema and all that a value must fit along with it, through `$ref` and `allOf`. */
export function conjuncts(schema: Schema, model: Model): SchemaObject[] {
  const found = new Set<Schema | undefined>([schema]);
  for (const part of found) {
    if (typeof part !== "object") continue;
    if (part.$ref !== undefined) found.add(schemasByName(model).get(part.$ref));
    for (const member of part.allOf ?? []) found.add(member);
  }
  return [...found].filter((part) => typeof part === "object");
}

/** The object form of a schema, for the places where tools refuse `true` and `false`. */
export function asObject(schema: Schema): SchemaObject {
  if (typeof schema === "object") return schema;
  return schema ? {} : { not: {} };
}
