import type { Validator } from "../../../runtime/contract/catalog/definition.js";
import * as optional from "../../../runtime/features.js";
import type { Catalog } from "../../../runtime/host/api/host-types.js";
import { background } from "../../../runtime/tasks.js";
import { SchemaValidator, withDefaults, withOpaque } from "../../../runtime/validators.js";
import { toolDefinitions } from "../../emit/mcp/tools.js";
import { catalogSettings, featuresOf, hookSettings } from "../../emit/typescript/definitions.js";
import { wrappersOf } from "../../emit/typescript/wrapped-validators.js";
import { fingerprintsOf } from "../../model/fingerprints.js";
import type { Hook, Model, Schema } from "../../model/model.js";
import { schemasByName } from "../../model/schema/references.js";
import { validatorCompiler } from "../../validators/compile.js";

const features = { ...optional, background };
const wrappers = { withDefaults, withOpaque };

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
  const validator = (hook: Hook, schema: Schema, side: "input" | "result"): Validator =>
    wrappersOf(hook, schemasByName(model))[side].reduce<Validator>(
      (inner, [name, outline]) => wrappers[name](inner, outline),
      new SchemaValidator(compile(schema)),
    );
  return {
    ...catalogOf(model),
    hooks: model.hooks.map((hook) => ({
      ...hookSettings(hook),
      ...(hook.input !== undefined && { input: validator(hook, hook.input, "input") }),
      ...(hook.output !== undefined && { result: validator(hook, hook.output, "result") }),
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
