import { errorCodes } from "../../../runtime/contract/error-codes.js";
import { kindTraits } from "../../model/kinds/index.js";
import type { Hook, SchemaObject } from "../../model/model.js";
import { jsonContent } from "./operation.js";
import type { Components } from "./schemas.js";

const sent = Object.entries<{ statuses: readonly number[]; meaning: string }>(errorCodes).filter(
  ([, { statuses }]) => statuses.length > 0,
);

const retryAfter = { "Retry-After": { description: "Seconds to wait.", schema: { type: "integer" } } };

/** Every status that a failure can have. */
export const errorStatuses: readonly number[] = [
  ...new Set(sent.flatMap(([, { statuses }]) => statuses)),
].sort((a, b) => a - b);

/** The failures of a hook's own route. The rare ones, such as a rate limit, are left to `default`. */
export function statusesOf({ kind, target }: Hook): number[] {
  return [400, 401, 403, 422, 500, 504, ...kindTraits[kind].statuses, ...(target ? [503] : [])];
}

/** An operation's `responses`: its success, the failures with these statuses, and any other. */
export function responsesOf(success: object, statuses: readonly number[]): object {
  const responses: Record<string, object> = {
    200: success,
    default: { $ref: "#/components/responses/Error" },
  };
  for (const status of statuses) responses[status] = { $ref: `#/components/responses/Error${status}` };
  return responses;
}

/** `components.responses`: one per status, naming the codes that it stands for. */
export function errorResponses(components: Components): object {
  const issue = components.add("HookIssue", {
    type: "object",
    description: "One thing that is wrong with a value.",
    required: ["path", "message"],
    properties: {
      path: {
        type: "string",
        description: "A JSON Pointer to the field. It is empty for the value as a whole.",
      },
      message: { type: "string", description: "What was expected there." },
    },
  });
  const error = components.add("HookError", {
    type: "object",
    required: ["code", "message"],
    properties: {
      code: { type: "string", enum: sent.map(([code]) => code) },
      message: { type: "string" },
      issues: { type: "array", items: issue },
      reason: { type: "string", description: "For `Rejected`: one of the errors that the hook declares." },
      data: { description: "What goes with that reason." },
    },
  });
  const body = components.add("HookFailure", { type: "object", required: ["error"], properties: { error } });

  const responses = errorStatuses.map((status) => {
    const codes = sent.filter(([, { statuses }]) => statuses.includes(status));
    const description = codes.map(([code, { meaning }]) => `\`${code}\`: ${meaning}`).join("\n\n");
    const examples = codes.map(
      ([code, { meaning }]) => [code, { value: { error: { code, message: meaning } } }] as const,
    );
    const content = jsonContent(body, Object.fromEntries(examples));
    return [
      `Error${status}`,
      { description, ...(status === 429 && { headers: retryAfter }), content },
    ] as const;
  });
  return {
    ...Object.fromEntries(responses),
    Error: { description: "Any other failure.", content: jsonContent(body) },
  };
}

/** The 422 of a hook that declares errors, in place of the shared one. */
export function declaredRejection({ errors }: Hook, components: Components): { 422: object } | undefined {
  if (!errors) return undefined;
  const rejected = (title: string, description: string, own: Record<string, SchemaObject>): SchemaObject => {
    const properties = {
      code: { type: "string", const: "Rejected" },
      message: { type: "string" },
      ...own,
    } as const;
    return { title, description, type: "object", required: Object.keys(properties), properties };
  };
  const declared = errors.map(({ reason, description, data }) =>
    rejected(reason, description, {
      reason: { type: "string", const: reason },
      ...(data !== undefined && { data: components.convert(data) }),
    }),
  );
  const other = rejected("Other", "A refusal that gives no reason.", {});
  const error = {
    oneOf: [...declared, { ...other, properties: { ...other.properties, reason: { not: {} } } }],
  };
  const content = jsonContent({ type: "object", required: ["error"], properties: { error } });
  return { 422: { description: "A handler refused on purpose.", content } };
}
