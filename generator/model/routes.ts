import type { RouteData } from "../../runtime/contract/plugins/plugin-catalog.js";
import type { SchemaObject } from "./model.js";

const text = (description: string): SchemaObject => ({ type: "string", description });
const texts = (description: string): SchemaObject => ({
  type: "object",
  description,
  additionalProperties: { type: "string" },
});

/** The names of the parameters in a route's path. */
export function parametersOf({ path }: RouteData): string[] {
  return path.split("/").flatMap((segment) => (segment.startsWith(":") ? segment.slice(1) : []));
}

/** What the handler of a route takes and gives. */
export function routeSchemas(route: RouteData): Record<"input" | "output", SchemaObject> {
  const names = [...new Set(parametersOf(route))];
  return {
    input: {
      type: "object",
      description: "An HTTP request, from anyone.",
      required: ["method", "url", "params", "query", "headers"],
      properties: {
        method: text("The method, in capitals."),
        url: text("The whole address."),
        params: {
          type: "object",
          description: "The parameters of the path.",
          ...(names.length > 0 && { required: names }),
          properties: Object.fromEntries(names.map((name) => [name, { type: "string" }])),
        },
        query: texts("The parameters of the query string."),
        headers: texts("By their names in lower case. There is never a cookie."),
        body: text("The body as it was sent, if it is UTF-8."),
        bodyBase64: text("The body, if it is not UTF-8."),
      },
    },
    output: {
      type: "object",
      description: "The HTTP response.",
      properties: {
        status: { type: "integer", description: "The status code." },
        headers: texts("The response's headers. It cannot set a cookie."),
        body: text("The body, as text."),
        bodyBase64: text("The body, if it is not text."),
      },
    },
  };
}
