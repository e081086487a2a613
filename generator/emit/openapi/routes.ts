import { isAddressed } from "../../../runtime/contract/catalog/roles.js";
import { isRouted } from "../../model/hook-keys.js";
import { kindNames, kindTraits, openKinds } from "../../model/kinds/index.js";
import type { Hook, Model, SchemaObject } from "../../model/model.js";
import { callerExample, callerResult, wireResult } from "../../model/results.js";
import { declaredRejection, errorStatuses, responsesOf, statusesOf } from "./errors.js";
import { aboutHook, asResult, examplesOf, jsonContent, resultSchema } from "./operation.js";
import type { Components } from "./schemas.js";

/** `components.parameters` of the routes. */
export const routeParameters = {
  TenantId: {
    name: "X-Tenant-Id",
    in: "header",
    description: "The tenant to act in, which must be among the caller's. Absent: the host name decides.",
    schema: { type: "string" },
  },
  CorrelationId: {
    name: "X-Correlation-Id",
    in: "header",
    description: "Ties this dispatch, and all that it causes, to an id of yours.",
    schema: { type: "string" },
  },
} as const;

const tenant = { $ref: "#/components/parameters/TenantId" };
const parameters = [tenant, { $ref: "#/components/parameters/CorrelationId" }];

const metadata = { type: "object", additionalProperties: true } as const;

/** `POST /hooks/<name>`. */
export function hookRoute(hook: Hook, operationId: string, components: Components): object {
  const results = examplesOf(hook, (example) => asResult(callerExample(hook, example)));
  return {
    ...aboutHook(hook, operationId),
    security: [{ bearer: hook.permissions.invoke }],
    parameters,
    ...(hook.input !== undefined && {
      requestBody: {
        required: true,
        content: jsonContent(
          components.convert(hook.input),
          examplesOf(hook, ({ input }) => input),
        ),
      },
    }),
    responses: {
      ...responsesOf(
        {
          description: kindTraits[hook.kind].text.response,
          content: jsonContent(resultSchema(wireResult(callerResult(hook), hook), components), results),
        },
        statusesOf(hook),
      ),
      ...declaredRejection(hook, components),
    },
  };
}

/** `POST /hooks/invoke`, unless there is nothing to invoke. `declared` stands for each hook's `invokeRequest`. */
export function invokeRoute(model: Model, tag: string, declared: readonly unknown[]): object | undefined {
  const hooks = model.hooks.filter(isRouted);
  const requests = [...declared] as SchemaObject[];
  const allowed = openKinds.filter((kind) => model.open?.[kind] && isRouted(model.open[kind]));
  if (allowed.length > 0) requests.push(openRequest(allowed, hooks));
  if (requests.length === 0) return undefined;

  const shown = hooks.find(
    ({ examples, kind }) => !isAddressed({ kind }) && examples[0]?.input !== undefined,
  );
  const examples =
    shown &&
    examplesOf(shown, ({ input }) => (input === undefined ? undefined : { name: shown.name, params: input }));
  const result = { description: "What the hook's own route gives. It is left out if there is no result." };
  return {
    operationId: "invokeHook",
    tags: [tag],
    summary: "Invoke a hook by name",
    description:
      "One route for every hook. `name` decides what `params` must be, and `metadata` reaches the handlers.",
    parameters,
    requestBody: { required: true, content: jsonContent({ oneOf: requests }, examples) },
    responses: responsesOf(
      { description: "The hook ran.", content: jsonContent({ type: "object", properties: { result } }) },
      errorStatuses,
    ),
  };
}

/** The body of `POST /hooks/invoke` for one hook. */
export function invokeRequest(
  { name, kind, input, metadata: declared }: Hook,
  components: Components,
): SchemaObject {
  const namesPlugin = isAddressed({ kind });
  return {
    title: name,
    type: "object",
    required: ["name", ...(input === undefined ? [] : ["params"]), ...(namesPlugin ? ["plugin"] : [])],
    properties: {
      name: { type: "string", const: name },
      ...(input !== undefined && { params: components.convert(input) }),
      ...(openKinds.some((each) => each === kind) && { kind: { type: "string", const: kind } }),
      ...(namesPlugin && {
        plugin: { type: "string", description: "The plugin that the task is addressed to." },
      }),
      metadata: declared === undefined ? metadata : components.convert(declared),
    },
  };
}

function openRequest(allowed: readonly string[], declared: readonly Hook[]): SchemaObject {
  return {
    title: "An open hook",
    type: "object",
    required: ["name", "kind"],
    properties: {
      name: {
        type: "string",
        description: "An undeclared name, in a namespace that the catalog does not use.",
        ...(declared.length > 0 && { not: { enum: declared.map(({ name }) => name) } }),
      },
      kind: { type: "string", enum: allowed },
      params: {},
      metadata,
    },
  };
}

/** `GET /hooks`. */
export function discoveryRoute(tag: string, components: Components): object {
  const summary = components.add("HookSummary", {
    type: "object",
    required: ["name", "kind", "description"],
    properties: {
      name: { type: "string" },
      kind: { type: "string", enum: kindNames },
      description: { type: "string" },
    },
  });
  const list: SchemaObject = {
    type: "object",
    required: ["hooks"],
    properties: { hooks: { type: "array", items: summary } },
  };
  return {
    operationId: "listHooks",
    tags: [tag],
    summary: "List or search the hooks",
    description: "Only the hooks that this caller may use.",
    parameters: [
      tenant,
      {
        name: "q",
        in: "query",
        description: "Words to look for in names and descriptions.",
        schema: { type: "string" },
      },
    ],
    responses: responsesOf(
      { description: "The hooks; with `q`, best match first.", content: jsonContent(list) },
      [400, 401, 403],
    ),
  };
}
