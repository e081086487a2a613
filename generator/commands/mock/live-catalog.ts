import * as optional from "../../../runtime/features.js";
import type { Catalog } from "../../../runtime/host/api/host-types.js";
import { background } from "../../../runtime/tasks.js";
import { SchemaValidator } from "../../../runtime/validators.js";
import { toolDefinitions } from "../../emit/mcp/tools.js";
import { catalogSettings, featuresOf, hookSettings } from "../../emit/typescript/definitions.js";
import { fingerprintsOf } from "../../model/fingerprints.js";
import type { Model } from "../../model/model.js";
import { schemasByName } from "../../model/schema/references.js";
import { validatorCompiler } from "../../validators/compile.js";

const features = { ...optional, background };

/** A catalog without its validators and tools, which is enough for a host to accept or refuse a plugin. */
export function catalogOf(model: Model): Catalog {
  return {
    ...catalogSettings(model),
    hooks: model.hooks.map(hookSettings),
    fingerprints: fingerprintsOf(model),
    tools: async () => [],
    features: Object.fromEntries(featuresOf(model).map((name) => [name, features[name]])),
  };
}

/** The `catalog` that generated `server.ts` would export, built in memory. */
export function liveCatalog(model: Model): Catalog {
  const compile = validatorCompiler(schemasByName(model));
  return {
    ...catalogOf(model),
    hooks: model.hooks.map((hook) => ({
      ...hookSettings(hook),
      ...(hook.input !== undefined && { input: new SchemaValidator(compile(hook.input)) }),
      ...(hook.output !== undefined && { result: new SchemaValidator(compile(hook.output)) }),
      ...(hook.metadata !== undefined && { metadata: new SchemaValidator(compile(hook.metadata)) }),
      ...(hook.errors && {
        errors: hook.errors.map(({ reason, data }) => ({
          reason,
          ...(data !== undefined && { data: new SchemaValidator(compile(data)) }),
        })),
      }),
    })),
    tools: async () => toolDefinitions(model),
  };
}
