import type { Model } from "../../model/model.js";
import { claimName } from "../../model/names.js";
import { errorResponses } from "./errors.js";
import { operationName } from "./operation.js";
import { discoveryRoute, hookRoute, invokeRoute, isRouted, routeParameters } from "./routes.js";
import { componentsOf } from "./schemas.js";
import { isDeliverable, rejection, webhookOperations, webhookParameters } from "./webhooks.js";

const bearer = {
  type: "http",
  scheme: "bearer",
  description:
    "A token that the host turns into a caller. An operation lists the capabilities that the caller needs, and a call must also be on the caller's allowlist.",
};

/** The OpenAPI 3.1 document of a model. */
export function openapiDocument(model: Model): object {
  const { name, version, description } = model.info;
  const components = componentsOf(model);
  const ids = new Set(["invokehook", "listhooks"]);
  const claimId = (wanted: string): string => claimName(wanted, ids, "_");
  const tag = claimName("hooks", new Set(model.areas.map((area) => area.name.toLowerCase())), "-");

  const invoke = invokeRoute(model, tag, components);
  const paths: Record<string, object> = {
    "/hooks": { get: discoveryRoute(tag, components) },
    ...(invoke && { "/hooks/invoke": { post: invoke } }),
  };
  for (const hook of model.hooks.filter(isRouted)) {
    paths[`/hooks/${hook.name}`] = {
      post: hookRoute(hook, claimId(operationName(hook.name)), components),
    };
  }

  const delivered = model.hooks.filter(isDeliverable);
  const webhook = delivered.length > 0 && webhookOperations(components);
  const webhooks =
    webhook &&
    Object.fromEntries(
      delivered.map((hook) => [
        hook.name,
        { post: webhook(hook, claimId(operationName(`on ${hook.name}`))) },
      ]),
    );
  const responses = errorResponses(components);

  return {
    openapi: "3.1.0",
    info: { title: name, version, ...(description !== undefined && { description }) },
    servers: [{ url: "/", description: "Wherever the host mounts its HTTP handler." }],
    security: [{ bearer: [] }],
    tags: [
      { name: tag, description: "Discovery, and invoking by name." },
      ...model.areas.map((area) => ({ name: area.name, description: area.description ?? area.title })),
    ],
    paths,
    ...(webhooks && { webhooks }),
    components: {
      securitySchemes: { bearer },
      parameters: { ...routeParameters, ...(webhooks && webhookParameters) },
      responses: { ...responses, ...(webhooks && { Rejection: rejection }) },
      schemas: components.all(),
    },
  };
}
