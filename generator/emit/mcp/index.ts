import type { ToolDefinition } from "../../../runtime/contract/catalog/definition.js";
import { portableTool } from "../../../runtime/transports/tools/portable-tool.js";
import type { Emitter, OutputFile } from "../emitter.js";
import { joinedFile, jsonPieces } from "../pieces.js";
import { toolAreas, toolDefinitions } from "./tools.js";

/** `mcp.json` and `mcp.portable.json`: the tools as a `tools/list` result, and again in the form that model APIs take. */
export const mcpEmitter: Emitter = {
  name: "mcp",
  emit(model, options) {
    const areas = toolAreas(model);
    const manifest = (path: string, listed: (definition: ToolDefinition) => object): OutputFile => {
      const groups = areas.map(({ digest, hooks }) => ({
        inputs: digest,
        make: () => toolDefinitions(model, options, hooks).map(listed),
      }));
      return joinedFile({ path, inputs: groups.map(({ inputs }) => inputs) }, () =>
        jsonPieces((gaps) => ({ tools: gaps.items(groups) })),
      );
    };
    return [
      manifest("mcp.json", ({ tool }) => tool),
      manifest("mcp.portable.json", (definition) => portableTool(definition).tool),
    ];
  },
};
