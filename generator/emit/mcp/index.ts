import type { ToolDefinition } from "../../../runtime/contract/catalog/definition.js";
import { dependenciesOf } from "../dependencies.js";
import type { Emitter, OutputFile } from "../emitter.js";
import { toolDefinitions } from "./tools.js";

/** `mcp.json` and `mcp.portable.json`: two `tools/list` results that differ only in the tools' names. */
export const mcpEmitter: Emitter = {
  name: "mcp",
  emit(model, options) {
    const inputs = dependenciesOf(
      model.hooks.filter((hook) => hook.mcp),
      model,
    );
    const manifest = (path: string, nameOf: (definition: ToolDefinition) => string): OutputFile => ({
      path,
      inputs,
      render() {
        const tools = toolDefinitions(model, options).map((definition) => ({
          ...definition.tool,
          name: nameOf(definition),
        }));
        return JSON.stringify({ tools });
      },
    });
    return [
      manifest("mcp.json", ({ tool }) => tool.name),
      manifest("mcp.portable.json", ({ portableName }) => portableName),
    ];
  },
};
