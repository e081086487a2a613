import type { CompiledSchema } from "../../runtime/validation/compiled/compiled-schema.js";
import { memoized } from "../../runtime/validation/compiled/memo.js";
import * as library from "../../runtime/validators.js";
import type { Schema } from "../model/model.js";
import { type NamedSchemas, resolve } from "../model/schema/in-place.js";
import { createAjv } from "./ajv.js";
import { IrBuilder } from "./ir-builder.js";

const functions = { ...library };

/** Makes validators in memory that behave as the generated ones do. Each is compiled when it is first called. */
export function validatorCompiler(schemas: NamedSchemas): (schema: Schema) => CompiledSchema {
  const places = new Map<Schema, number>();
  const called: CompiledSchema[] = [];
  const builder = new IrBuilder(schemas, (target) => {
    const schema = typeof target === "string" ? resolve(target, schemas) : target;
    if (!places.has(schema)) places.set(schema, called.push(lazyValidator(schema)) - 1);
    return String(places.get(schema));
  });
  const ajv = createAjv({
    library: ({ gen }, name) => gen.scopeValue("func", { ref: functions[name] }),
    validator: ({ gen }, place) => gen.scopeValue("func", { ref: called[Number(place)] }),
  });

  function lazyValidator(schema: Schema): CompiledSchema {
    let compiled: CompiledSchema | undefined;
    const validator: CompiledSchema = (value) => {
      compiled ??= ajv.compile(builder.build(schema));
      if (compiled(value)) return true;
      validator.errors = compiled.errors;
      return false;
    };
    return memoized(validator);
  }
  return lazyValidator;
}
