import type { ToolDefinition } from "../contract/catalog/definition.js";
import type { HookData, SchemaData, ToolData } from "../contract/plugins/plugin-catalog.js";
import { cloneJson } from "../validation/copy.js";
import { type Fields, isFields } from "../validation/fields.js";
import { visitSchemas } from "../validation/schemas/json-schema.js";
import { childrenOf } from "./schemas/schema-check.js";
import type { SchemaSet } from "./schemas/schema-set.js";

/** Clients refuse these at the root of a tool's arguments. */
const refusedAtRoot = ["$ref", "allOf", "anyOf", "oneOf", "not", "enum", "const"];

/**
 * A call as a tool. The host makes it from the schemas that it has checked, so a tool cannot differ from its call. It
 * has no `outputSchema`, which each client would compile and run.
 */
export function toolOf(hook: HookData, mcp: ToolData, set: SchemaSet): ToolDefinition {
  const { name, portableName, title, readOnly = false, openWorld = true } = mcp;
  const { destructive = !readOnly, idempotent = readOnly } = mcp;
  const input = set.unaliased(hook.input ?? { type: "object", properties: {}, additionalProperties: false });
  const isObject =
    isFields(input) && input["type"] === "object" && !refusedAtRoot.some((key) => key in input);
  const root = isObject ? input : { type: "object", required: ["input"], properties: { input } };
  const titled = title !== undefined && { title };
  return {
    hook: hook.name,
    portableName,
    ...(!isObject && { inputKey: "input" }),
    ...(hook.result !== undefined && { hasResult: true }),
    ...((set.unaliased(hook.result ?? true) as Fields)["type"] !== "object" && { outputKey: "result" }),
    tool: {
      name,
      ...titled,
      description: hook.description + (hook.deprecated ? `\n\nDeprecated: ${hook.deprecated}` : ""),
      inputSchema: { ...withDefinitions(root, set), type: "object" },
      annotations: {
        ...titled,
        readOnlyHint: readOnly,
        destructiveHint: destructive,
        idempotentHint: idempotent,
        openWorldHint: openWorld,
      },
    },
  };
}

/** The most that a schema can take as JSON in a list of tools. The portable form spells out each required field. */
export function sizeOf(schema: SchemaData): number {
  const copiesIn = (each: SchemaData): number => {
    if (!isFields(each)) return 0;
    const { required = [], properties = {}, additionalProperties = true, $defs = {} } = each;
    const copies = (required as string[]).filter((name) => !Object.hasOwn(properties as Fields, name)).length;
    const inner = childrenOf(each).map(([keyword, child]) =>
      keyword === "additionalProperties" ? (copies + 1) * copiesIn(child) : copiesIn(child),
    );
    return [...inner, ...Object.values($defs as Fields).map((child) => copiesIn(child as SchemaData))].reduce(
      (sum, size) => sum + size,
      copies && copies * JSON.stringify(additionalProperties).length,
    );
  };
  return JSON.stringify(schema).length + copiesIn(schema);
}

/** A copy of a schema with all that it leads to under `$defs`, and no `true` or `false` as a field, which clients refuse. */
function withDefinitions(root: Fields, set: SchemaSet): Fields {
  const reached = new Set<string>();
  const linked = (schema: SchemaData): Fields => {
    const copy = cloneJson(schema) as Fields;
    visitSchemas(copy, (each) => {
      const { $ref, properties } = each;
      if (typeof $ref === "string") {
        reached.add($ref);
        Object.assign(each, { $ref: `#/$defs/${$ref}` });
      }
      if (!isFields(properties)) return;
      const fields = Object.entries(properties).map(([key, field]) => [
        key,
        field === true ? {} : field || { not: {} },
      ]);
      Object.assign(each, { properties: Object.fromEntries(fields) as Fields });
    });
    return copy;
  };
  const schema = linked(root);
  // The iterator also visits the names that linking adds.
  const $defs = Array.from(reached, (name) => [name, linked(set.named(name))] as const);
  return $defs.length === 0 ? schema : { ...schema, $defs: Object.fromEntries($defs) };
}
