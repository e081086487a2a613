import type { CompiledSchema } from "../../runtime/validation/compiled/compiled-schema.js";
import type { Model, Schema } from "../model/model.js";
import { schemasByName } from "../model/schema/references.js";
import type { SchemaContext } from "../model/schema/shapes/context.js";
import { validatorCompiler } from "./compile.js";

/** Tries values with the validators that would be generated. Each schema is compiled once, when it is first tried. */
export function schemaContext(model: Model): SchemaContext {
  const schemas = schemasByName(model);
  const compile = validatorCompiler(schemas);
  const validators = new Map<Schema, CompiledSchema>();
  return {
    schemas,
    fits(value, schema) {
      const validate = validators.get(schema) ?? compile(schema);
      validators.set(schema, validate);
      return validate(value);
    },
  };
}
