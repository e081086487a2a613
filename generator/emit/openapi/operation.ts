import type { Example, Hook, Json, SchemaObject } from "../../model/model.js";
import type { WireResult } from "../../model/results.js";
import { type Components, holdsRef } from "./schemas.js";

/** A Media Type map for JSON, with its examples if there are any. */
export function jsonContent(schema: SchemaObject, examples?: object): object {
  return { "application/json": { schema, ...(examples && { examples }) } };
}

/** A hook's examples as OpenAPI names them. Requests and answers share the names, so viewers pair them. */
export function examplesOf(hook: Hook, valueOf: (example: Example) => Json | undefined): object | undefined {
  const entries = hook.examples.flatMap((example, index) => {
    const value = valueOf(example);
    const summary = example.description !== undefined && { summary: example.description };
    return value === undefined || holdsRef(value)
      ? []
      : [[`example${index + 1}`, { ...summary, value }] as const];
  });
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** The schema of `{ result }`. */
export function resultSchema(answer: WireResult | undefined, components: Components): SchemaObject {
  if (!answer) return { type: "object", additionalProperties: false };
  const required = !answer.optional && { required: ["result"] };
  return { type: "object", ...required, properties: { result: components.convert(answer.schema) } };
}

/** A value as the body of an answer. */
export function asResult(result: Json | undefined): Json | undefined {
  return result === undefined ? undefined : { result };
}

/** What a hook's route and its webhook both say of it. */
export function aboutHook(hook: Hook, operationId: string): object {
  const { name, area, description, deprecated, kind, permissions } = hook;
  return {
    operationId,
    tags: [area],
    summary: name,
    description: deprecated === undefined ? description : `${description}\n\nDeprecated: ${deprecated}`,
    ...(deprecated !== undefined && { deprecated: true }),
    ...Object.fromEntries(
      Object.entries(hook).filter(([key, value]) => key.startsWith("x-") && !holdsRef(value)),
    ),
    "x-hookspec": { kind, permissions },
  };
}

/** Words joined as an identifier: `user.logged_in` gives `userLoggedIn`. */
export function operationName(words: string): string {
  const name = words.replace(/[^A-Za-z0-9]+(.?)/g, (_, next: string) => next.toUpperCase());
  return /^[A-Za-z]/.test(name) ? name : `hook${name}`;
}
