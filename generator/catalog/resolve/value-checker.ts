import { createHash } from "node:crypto";
import type { Issue } from "../../../runtime/contract/hook-error.js";
import type { CompiledSchema } from "../../../runtime/validation/compiled/compiled-schema.js";
import { issuesOf } from "../../../runtime/validation/compiled/issues.js";
import type { Json, Schema } from "../../model/model.js";
import { type NamedSchemas, remembered, resolve } from "../../model/schema/in-place.js";
import { asObject } from "../../model/schema/keywords.js";
import { reachableFrom } from "../../model/schema/references.js";

/** Finds what the generated validators would say of a value. */
export type ValueChecker = (schema: Schema, value: Json) => Promise<readonly Issue[]>;

/** Makes a checker that loads Ajv when it is first given a value. */
export function valueChecker(schemas: NamedSchemas): ValueChecker {
  let compile: ((schema: Schema) => CompiledSchema) | undefined;
  const validators = new Map<Schema, CompiledSchema>();
  return async (schema, value) => {
    try {
      compile ??= (await import("../../validators/compile.js")).validatorCompiler(schemas);
      const validate = validators.get(schema) ?? compile(schema);
      validators.set(schema, validate);
      return validate(value) ? [] : issuesOf(validate.errors ?? []);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      return [{ path: "", message: "is nested too deeply for its schema to check" }];
    }
  };
}

/**
 * Makes a checker that skips what passed before. `passed` has a hash of each such value with its schemas, and is left
 * with only those that were asked about. Ajv takes a millisecond to compile a schema, which would nearly double the
 * time of an edit to 1,000 hooks with examples.
 */
export function cachingChecker(schemas: NamedSchemas, passed: Set<string>): ValueChecker {
  const check = valueChecker(schemas);
  const before = new Set(passed);
  passed.clear();
  const hashOf = (json: unknown): string =>
    createHash("sha256").update(JSON.stringify(json)).digest("base64url");
  const ownHash = remembered<string>(hashOf);
  return async (schema, value) => {
    const reached = [...reachableFrom([schema], schemas)].map((name) =>
      ownHash(asObject(resolve(name, schemas)), schemas),
    );
    const key = hashOf([schema, reached, value]);
    const issues = before.has(key) ? [] : await check(schema, value);
    if (issues.length === 0) passed.add(key);
    return issues;
  };
}
