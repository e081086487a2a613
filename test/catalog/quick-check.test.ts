import fc from "fast-check";
import { expect, test } from "vitest";
import type { Json, Schema } from "../../generator/model/model.js";
import { quickCheck } from "../../generator/catalog/check/quick-check.js";
import { validatorCompiler } from "../../generator/validators/compile.js";

const key = fc.constantFrom("a", "b", "constructor");
const size = fc.nat(2);
const { value, schema } = fc.letrec((tie) => {
  const inner = tie("schema");
  const list = fc.array(inner, { minLength: 1, maxLength: 2 });
  const map = fc.dictionary(key, inner, { noNullPrototype: true });
  const names = fc.uniqueArray(key);
  const keywords = {
    ...Object.fromEntries(
      ["not", "if", "then", "else", "items", "contains", "additionalProperties", "propertyNames"].map(
        (name) => [name, inner],
      ),
    ),
    ...Object.fromEntries(["allOf", "anyOf", "oneOf", "prefixItems"].map((name) => [name, list])),
    ...Object.fromEntries(["properties", "patternProperties", "dependentSchemas"].map((name) => [name, map])),
    ...Object.fromEntries(
      ["Length", "Items", "Properties", "Contains", "imum"].flatMap((name) => [
        [`min${name}`, size],
        [`max${name}`, size],
      ]),
    ),
    exclusiveMinimum: size,
    exclusiveMaximum: size,
    multipleOf: fc.constantFrom(2, 0.1),
    $ref: fc.constant("Text"),
    type: fc.constantFrom("integer", "object", "array", ["string", "null"]),
    const: tie("value"),
    enum: fc.array(tie("value"), { maxLength: 3 }),
    required: names,
    dependentRequired: fc.dictionary(key, names, { noNullPrototype: true }),
    uniqueItems: fc.boolean(),
    pattern: fc.constant("^.$"),
    format: fc.constant("date"),
  };
  const keyword = fc.oneof(
    ...Object.entries(keywords).map(([name, each]) =>
      fc.tuple(fc.constant(name), each as fc.Arbitrary<unknown>),
    ),
  );
  return {
    value: fc.oneof(
      { maxDepth: 2 },
      fc.constantFrom(null, false, 0, 1, 2, 0.3, "", "a", "🙂", "2024-01-01"),
      fc.array(tie("value"), { maxLength: 3 }),
      fc.dictionary(key, tie("value"), { noNullPrototype: true }),
    ),
    schema: fc.oneof({ maxDepth: 2 }, fc.boolean(), {
      weight: 6,
      arbitrary: fc.array(keyword, { maxLength: 4 }).map(Object.fromEntries),
    }),
  };
});

test("examples are judged as the generated validators would judge them", () => {
  const named = new Map<string, Schema>([["Text", { type: "string" }]]);
  const compile = validatorCompiler(named);
  fc.assert(
    fc.property(
      schema as fc.Arbitrary<Schema>,
      fc.array(value as fc.Arbitrary<Json>, { minLength: 10 }),
      (each, values) => {
        const validate = compile(each);
        expect(values.map((one) => quickCheck(each, one, named))).toEqual(values.map((one) => validate(one)));
      },
    ),
    { seed: 7, numRuns: Number(process.env.RUNS ?? 300) },
  );
});
