import core, { type CodeKeywordDefinition, type CodeOptions } from "ajv/dist/core.js";
import allOf from "ajv/dist/vocabularies/applicator/allOf.js";
import limitItems from "ajv/dist/vocabularies/validation/limitItems.js";
import limitNumber from "ajv/dist/vocabularies/validation/limitNumber.js";
import pattern from "ajv/dist/vocabularies/validation/pattern.js";
import { arrayKeywords } from "./keywords/arrays.js";
import { branchKeywords } from "./keywords/branches.js";
import type { Linker } from "./keywords/context.js";
import { flagsKeyword, unevaluatedKeywords } from "./keywords/unevaluated.js";
import { objectKeywords } from "./keywords/objects.js";
import { scalarKeywords } from "./keywords/scalars.js";

/** Node gives a CommonJS module's whole `exports` as its default, where bundlers give `exports.default`. */
function defaultOf<Export>(module: { default: Export }): Export {
  return module.default ?? (module as Export);
}

const Ajv = defaultOf(core);

/**
 * The one Ajv set-up. It imports Ajv's internals, so the version is pinned. It compiles our IR, not schemas, with
 * Ajv's own keywords where they are exact, and ours where Ajv's are wrong on some value, need `require`, or collect
 * errors without bound.
 */
export function createAjv(link: Linker, code: CodeOptions = {}): InstanceType<typeof Ajv> {
  const borrowed = [limitNumber, pattern, limitItems, allOf].map(defaultOf<CodeKeywordDefinition>);
  return new Ajv({
    keywords: [
      { keyword: "type", schemaType: "string" },
      flagsKeyword,
      ...scalarKeywords(link),
      ...borrowed,
      ...branchKeywords(link),
      ...objectKeywords(link),
      ...arrayKeywords(link),
      ...unevaluatedKeywords,
    ],
    allErrors: true,
    messages: false,
    meta: false,
    validateSchema: false,
    addUsedSchema: false,
    strictTypes: false,
    // The optimiser would double the time to generate, and removes only what the engine removes too.
    code: { ...code, optimize: false },
  });
}
