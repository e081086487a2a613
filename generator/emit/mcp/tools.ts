import type { ToolDefinition } from "../../../runtime/contract/catalog/definition.js";
import type { Hook, Model, SchemaObject, Tool } from "../../model/model.js";
import { callerResult, type WireResult, wireResult } from "../../model/results.js";
import { type AreaHooks, areasWith, oncePerModel } from "../dependencies.js";
import type { EmitOptions } from "../emitter.js";
import { closureWithin } from "./budget.js";
import { clientSafe } from "./client-safe.js";
import { inline } from "./inlining.js";
import { objectRoot } from "./object-root.js";

type ToolSchema = ToolDefinition["tool"]["inputSchema"];

/** `key` wraps a root that is not an object. */
const sides = {
  input: { key: "input", budget: { whole: 128_000, cut: 12_000 }, assumeObject: true },
  output: { key: "result", budget: { whole: 32_000, cut: 4_000 }, assumeObject: false },
} as const;

const noArguments: ToolSchema = { type: "object", properties: {}, additionalProperties: false };

const madeFor = oncePerModel(() => new Map<Hook, ToolDefinition>());

/** The hooks that are MCP tools, by area. */
export function toolAreas(model: Model): AreaHooks[] {
  return areasWith(model, ({ mcp }) => mcp);
}

/** The tools among some hooks, in their order. Each depends only on its hook and the schemas that it reaches. */
export function toolDefinitions(
  model: Model,
  { mcpOutputSchemas = true }: Pick<EmitOptions, "mcpOutputSchemas"> = {},
  hooks: readonly Hook[] = model.hooks,
): ToolDefinition[] {
  const made = madeFor(model);
  for (const hook of hooks)
    if (hook.mcp && !made.has(hook)) made.set(hook, toolDefinition(hook, hook.mcp, model));
  const tools = hooks.flatMap((hook) => made.get(hook) ?? []);
  return mcpOutputSchemas ? tools : tools.map(withoutOutputSchema);
}

function withoutOutputSchema(definition: ToolDefinition): ToolDefinition {
  const { outputSchema, ...tool } = definition.tool;
  return outputSchema ? { ...definition, hasResult: true, tool } : definition;
}

/** One hook as a tool. */
export function toolDefinition(hook: Hook, mcp: Tool, model: Model): ToolDefinition {
  const answer = wireResult(callerResult(hook), hook);
  const input =
    hook.input === undefined
      ? undefined
      : toolSchema({ schema: hook.input, optional: false }, "input", model);
  const output = answer && toolSchema(answer, "output", model);
  const title = mcp.title !== undefined && { title: mcp.title };
  return {
    hook: hook.name,
    portableName: mcp.portableName,
    ...(input?.key && { inputKey: input.key }),
    ...(output?.key && { outputKey: output.key }),
    tool: {
      name: mcp.name,
      ...title,
      description: descriptionOf(hook),
      inputSchema: input?.schema ?? noArguments,
      ...(output && { outputSchema: clientSafe(output.schema as SchemaObject) as ToolSchema }),
      annotations: {
        ...title,
        readOnlyHint: mcp.readOnly,
        destructiveHint: mcp.destructive,
        idempotentHint: mcp.idempotent,
        openWorldHint: mcp.openWorld,
      },
    },
  };
}

function descriptionOf({ description, errors, deprecated }: Hook): string {
  const reasons = errors?.map((error) => `\n- ${error.reason}: ${error.description}`).join("");
  const notes = [
    reasons && `It may be rejected for these reasons:${reasons}`,
    deprecated && `Deprecated: ${deprecated}`,
  ];
  return [description, ...notes.filter(Boolean)].join("\n\n");
}

function toolSchema(
  value: WireResult,
  side: keyof typeof sides,
  model: Model,
): { schema: ToolSchema; key?: string } {
  const { key, budget, assumeObject } = sides[side];
  const { root, named } = closureWithin(value.schema, model, budget);
  const { schema, defs } = inline(root, named);
  const $defs = defs.size > 0 && { $defs: Object.fromEntries(defs) };
  const plain = value.optional ? undefined : objectRoot(schema, assumeObject);
  if (plain) return { schema: { type: "object", ...plain, ...$defs } as ToolSchema };
  const required = !value.optional && { required: [key] };
  return { key, schema: { type: "object", ...required, properties: { [key]: schema }, ...$defs } };
}
