import type { Config } from "../config/settings.js";
import { diagnose, type Diagnostic } from "../diagnostics/diagnostics.js";
import { toolAreas, toolDefinitions } from "../emit/mcp/tools.js";
import type { Hook, Model } from "../model/model.js";
import type { ToolSizes } from "./cache/last-run.js";

/** At about four characters to a token, this is half of a context of 200,000 tokens. */
const largestList = 400_000;

/** Measures the areas that `known` does not have. */
export function toolSizes(model: Model, config: Config, known: ToolSizes = {}): ToolSizes {
  if (!config.outputs.includes("mcp")) return {};
  const sizeOf = (hooks: readonly Hook[], mcpOutputSchemas: boolean): number =>
    JSON.stringify(toolDefinitions(model, { mcpOutputSchemas }, hooks).map(({ tool }) => tool)).length - 1;
  return Object.fromEntries(
    toolAreas(model).map(({ digest, hooks }) => [
      digest,
      known[digest] ?? [sizeOf(hooks, true), sizeOf(hooks, false)],
    ]),
  );
}

/** Warns if the whole list of MCP tools would leave a model little room. */
export function toolListWarnings(
  model: Model,
  config: Config,
  sizes = toolSizes(model, config),
): Diagnostic[] {
  const total = (side: 0 | 1): number => Object.values(sizes).reduce((sum, area) => sum + area[side], 1);
  const size = total(config.mcpOutputSchemas ? 0 : 1);
  if (size <= largestList) return [];
  const tools = model.hooks.filter(({ mcp }) => mcp).length;
  return [diagnose("mcp-list-size", { tools, size, withoutOutputs: total(1) })];
}
