import type { Catalog } from "../../../runtime/host/host-types.js";
import { background } from "../../../runtime/tasks.js";
import type { Model } from "../../catalog/model.js";
import { schemasByName } from "../../catalog/subschemas.js";
import { validatorCompiler } from "../../schema/compile.js";
import { toolDefinitions } from "../mcp/tools.js";
import { catalogSettings, hookSettings, needsBackground } from "./definitions.js";

/** The `catalog` that generated `server.ts` would export, built in memory. */
export function liveCatalog(model: Model): Catalog {
  const compile = validatorCompiler(schemasByName(model));
  return {
    ...catalogSettings(model),
    hooks: model.hooks.map((hook) => ({
      ...hookSettings(hook),
      ...(hook.input !== undefined && { input: compile(hook.input) }),
      ...(hook.output !== undefined && { result: compile(hook.output) }),
    })),
    tools: async () => toolDefinitions(model),
    ...(needsBackground(model) && { background }),
  };
}
