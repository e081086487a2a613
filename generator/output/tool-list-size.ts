import type { Config } from "../config/settings.js";
import { diagnose, type Diagnostic } from "../diagnostics/diagnostics.js";
import { toolDefinitions } from "../emit/mcp/tools.js";
import type { Model } from "../model/model.js";

/** At about four characters to a token, this is half of a context of 200,000 tokens. */
const largestList = 400_000;

/** Warns if the whole list of MCP tools would leave a model little room. */
export function toolListWarnings(model: Model, config: Config): Diagnostic[] {
  if (!config.outputs.includes("mcp")) return [];
  const sizeWith = (mcpOutputSchemas: boolean): number =>
    JSON.stringify(toolDefinitions(model, { mcpOutputSchemas }).map(({ tool }) => tool)).length;
  const size = sizeWith(config.mcpOutputSchemas);
  if (size <= largestList) return [];
  const tools = toolDefinitions(model).length;
  return [diagnose("mcp-list-size", { tools, size, withoutOutputs: sizeWith(false) })];
}
