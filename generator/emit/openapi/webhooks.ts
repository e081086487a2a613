import { kindTraits } from "../../model/kinds/index.js";
import type { Hook, SchemaObject } from "../../model/model.js";
import { handlerExample, handlerResult, wireResult } from "../../model/results.js";
import { declaredRejection } from "./errors.js";
import { aboutHook, asResult, examplesOf, jsonContent, resultSchema } from "./operation.js";
import type { Components } from "./schemas.js";

const text = (description: string): SchemaObject => ({ type: "string", description });
const header = (name: string, description: string): object => ({
  name,
  in: "header",
  required: true,
  description,
  schema: { type: "string" },
});

/** `components.parameters` of the webhooks: the headers of Standard Webhooks. */
export const webhookParameters = {
  WebhookId: header("webhook-id", "Names this delivery."),
  WebhookTimestamp: header(
    "webhook-timestamp",
    "When it was sent, in seconds since 1970. Refuse an old one.",
  ),
  WebhookSignature: header(
    "webhook-signature",
    "`v1,` and the Base64 HMAC-SHA256 of `<id>.<timestamp>.<body>`.",
  ),
};

const parameters = Object.keys(webhookParameters).map((key) => ({ $ref: `#/components/parameters/${key}` }));

const contextSchema: SchemaObject = {
  type: "object",
  description: "What a handler is told of its dispatch.",
  required: ["tenant", "plugin", "dispatchId", "correlationId", "idempotencyKey", "timestamp", "metadata"],
  properties: {
    tenant: {
      type: "object",
      required: ["id"],
      properties: { id: { type: "string" }, slug: { type: "string" }, plan: { type: "string" } },
    },
    plugin: {
      type: "object",
      description: "The plugin that this is sent to.",
      required: ["id", "version"],
      properties: { id: { type: "string" }, version: { type: "string" } },
    },
    dispatchId: { type: "string" },
    correlationId: text("Shared by a dispatch and all that it causes."),
    causationId: text("The `dispatchId` of the dispatch that caused this one."),
    idempotencyKey: text("The same on every retry."),
    timestamp: { type: "string", format: "date-time" },
    metadata: { type: "object", additionalProperties: true },
    settings: {
      type: "object",
      description: "The plugin's settings in this tenant, with their defaults and secrets.",
      additionalProperties: true,
    },
  },
};

const contextExample = {
  tenant: { id: "acme" },
  plugin: { id: "my-plugin", version: "1.0.0" },
  dispatchId: "d1",
  correlationId: "d1",
  idempotencyKey: "d1",
  timestamp: "2030-01-01T09:00:00.000Z",
  metadata: {},
  settings: {},
};

/** `components.responses.Rejection`. */
export const rejection = {
  description: "A deliberate refusal, which stops the dispatch. The caller sees the message.",
  content: jsonContent({
    type: "object",
    required: ["error"],
    properties: {
      error: {
        type: "object",
        required: ["code", "message"],
        properties: { code: { type: "string", const: "Rejected" }, message: { type: "string" } },
      },
    },
  }),
};

/** Whether a plugin outside the host's process may handle it. */
export function isDeliverable(hook: Hook): boolean {
  return hook.permissions.handle !== "host" && !hook.trusted;
}

/** Adds what all webhooks share to the components, and returns the maker of one hook's operation. */
export function webhookOperations(components: Components): {
  context: SchemaObject;
  make: (hook: Hook, operationId: string) => object;
} {
  const context = components.add("WebhookContext", contextSchema);
  const make = (hook: Hook, operationId: string): object => {
    const { name, input, metadata } = hook;
    const delivery: SchemaObject = {
      type: "object",
      required: input === undefined ? ["name", "context"] : ["name", "params", "context"],
      properties: {
        name: { type: "string", const: name },
        ...(input !== undefined && { params: components.convert(input) }),
        context:
          metadata === undefined
            ? context
            : {
                allOf: [context, { type: "object", properties: { metadata: components.convert(metadata) } }],
              },
      },
    };
    const deliveries = examplesOf(hook, ({ input: params }) => {
      if (params !== undefined) return { name, params, context: contextExample };
      return input === undefined ? { name, context: contextExample } : undefined;
    });
    const result = handlerResult(hook);
    const answer = wireResult(result, hook);
    const results = examplesOf(hook, (example) =>
      asResult(result.form === "verdict" ? (example.output ?? true) : handlerExample(hook, example)),
    );
    const { reply, emptyReply } = kindTraits[hook.kind].text;
    return {
      ...aboutHook(hook, operationId),
      security: [],
      parameters,
      requestBody: { required: true, content: jsonContent(delivery, deliveries) },
      responses: {
        ...(answer && {
          200: {
            description: result.or === false ? "The new value, or `false` to cancel." : reply,
            content: jsonContent(resultSchema(answer, components), results),
          },
        }),
        ...((!answer || answer.optional) && { 204: { description: emptyReply } }),
        422: { $ref: "#/components/responses/Rejection" },
        ...declaredRejection(hook, components),
      },
    };
  };
  return { context, make };
}
