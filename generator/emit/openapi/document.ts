import { isRouted } from "../../model/hook-keys.js";
import type { Hook, Model } from "../../model/model.js";
import { claimName } from "../../model/names.js";
import { areasWith } from "../dependencies.js";
import type { Gaps, Members } from "../pieces.js";
import { errorResponses } from "./errors.js";
import { operationName } from "./operation.js";
import { discoveryRoute, hookRoute, invokeRoute, invokeRequest, routeParameters } from "./routes.js";
import { componentsOf } from "./schemas.js";
import { isDeliverable, rejection, webhookOperations, webhookParameters } from "./webhooks.js";

const bearer = {
  type: "http",
  scheme: "bearer",
  description:
    "A token that the host turns into a caller. An operation lists the capabilities that the caller needs, and a call must also be on the caller's allowlist.",
};

/** The OpenAPI 3.1 document of the visible part of a model. */
export function openapiDocument(
  model: Model,
  visible: Pick<Model, "areas" | "hooks" | "schemas">,
  gaps: Gaps,
): object {
  const { name, version, description } = model.info;
  const components = componentsOf(model, visible);
  const ids = new Set(["invokehook", "listhooks"]);
  const tag = claimName("hooks", new Set(visible.areas.map((area) => area.name.toLowerCase())), "-");

  /** The operations of the hooks that pass a test, by area. */
  function operations(
    test: (hook: Hook) => boolean,
    prefix: string,
    entryOf: (hook: Hook, operationId: string) => readonly [string, object],
    shared?: unknown,
  ): Members<object>[] {
    return areasWith(model, test).map(({ digest, hooks }) => {
      const claimed = hooks.map((hook) => claimName(operationName(prefix + hook.name), ids, "_"));
      return {
        inputs: [digest, claimed, components.inputs, shared],
        make: () => Object.fromEntries(hooks.map((hook, index) => entryOf(hook, claimed[index]!))),
      };
    });
  }

  const requests = areasWith(model, isRouted).map(({ digest, hooks }) => ({
    inputs: [digest, components.inputs],
    make: () => hooks.map((hook) => invokeRequest(hook, components)),
  }));
  const invoke = invokeRoute(model, tag, gaps.items(requests));
  const routes = operations(isRouted, "", (hook, id) => [
    `/hooks/${hook.name}`,
    { post: hookRoute(hook, id, components) },
  ]);
  const paths = {
    "/hooks": { get: discoveryRoute(tag, components) },
    ...(invoke && { "/hooks/invoke": { post: invoke } }),
    ...gaps.entries(routes),
  };

  const webhook = visible.hooks.some(isDeliverable) && webhookOperations(components);
  const webhooks =
    webhook &&
    gaps.entries(
      operations(
        isDeliverable,
        "on ",
        (hook, id) => [hook.name, { post: webhook.make(hook, id) }],
        webhook.context,
      ),
    );
  const responses = errorResponses(components);

  return {
    openapi: "3.1.0",
    info: { title: name, version, ...(description !== undefined && { description }) },
    servers: [{ url: "/", description: "Wherever the host mounts its HTTP handler." }],
    security: [{ bearer: [] }],
    tags: [
      { name: tag, description: "Discovery, and invoking by name." },
      ...visible.areas.map((area) => ({ name: area.name, description: area.description ?? area.title })),
    ],
    paths,
    ...(webhooks && { webhooks }),
    components: {
      securitySchemes: { bearer },
      parameters: { ...routeParameters, ...(webhooks && webhookParameters) },
      responses: { ...responses, ...(webhooks && { Rejection: rejection }) },
      schemas: components.all(gaps),
    },
  };
}
