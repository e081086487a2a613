import type { SchemaData } from "../contract/plugins/plugin-catalog.js";

const object = (required: string[], properties: Record<string, SchemaData>): SchemaData => ({
  type: "object",
  required,
  properties,
  additionalProperties: false,
});
const listOf = (items: SchemaData, maxItems: number): SchemaData => ({ type: "array", items, maxItems });
const matching = (pattern: string, maxLength: number): SchemaData => ({ type: "string", pattern, maxLength });
const mapOf = (names: SchemaData, values: SchemaData, maxProperties: number): SchemaData => ({
  type: "object",
  maxProperties,
  propertyNames: { allOf: [names, { not: { const: "__proto__" } }] },
  additionalProperties: values,
});

const text = { type: "string" };
const title = { type: "string", maxLength: 200 };
const flag = { type: "boolean" };
const requirement = { anyOf: [{ const: "host" }, listOf(text, 100)] };
const word = matching("^[\\w-]+$", 64);

const hook = object(["name", "kind", "description", "permissions", "priority", "timeout", "errorPolicy"], {
  name: matching("^[\\w-]+(?:[.:][\\w-]+)+$", 256),
  kind: { enum: ["call", "action", "filter", "gate", "first", "collect"] },
  description: text,
  useCases: listOf(text, 100),
  deprecated: text,
  fingerprint: text,
  permissions: object(["invoke", "handle"], { invoke: requirement, handle: requirement }),
  priority: { type: "number" },
  timeout: { type: "number", minimum: 1, maximum: 60_000 },
  errorPolicy: { enum: ["abort", "continue"] },
  applyDefaults: flag,
  detached: flag,
  parallel: flag,
  cancellable: flag,
  value: text,
  onVoid: { enum: ["keep", "error"] },
  dedupeBy: text,
  input: true,
  result: true,
  metadata: true,
  errors: listOf(object(["reason"], { reason: text, data: true }), 100),
  route: object(["method", "path"], {
    method: { enum: ["GET", "POST", "PUT", "PATCH", "DELETE"] },
    path: matching("^(?:/|(?:/(?::\\w+|\\.?[\\w~-][\\w.~-]*))+)$", 256),
  }),
  mcp: object(["name", "portableName"], {
    name: matching("^[\\w.-]+$", 64),
    portableName: word,
    title,
    readOnly: flag,
    destructive: flag,
    idempotent: flag,
    openWorld: flag,
  }),
});

const block = {
  anyOf: [
    object(["text"], { title, text }),
    object(["details"], { title, details: text }),
    object(["table"], { title, table: text, rowActions: listOf(text, 10) }),
    object(["form"], { title, form: text }),
  ],
};

/** The schema of a `PluginCatalog`, with its limits. The schemas in it are checked apart. */
export const catalogShape = object(["format", "name", "hooks"], {
  format: true,
  name: word,
  schemas: mapOf(matching("^\\w[\\w.-]*$", 200), true, 200),
  hooks: listOf(hook, 100),
  pages: mapOf(word, object(["title", "blocks"], { title, blocks: listOf(block, 20) }), 20),
});
