// Each case validates a value of about 1 MiB and one a tenth of its size, so a ratio of 10 is linear.
import assert from "node:assert/strict";
import { longHostUrl, recursiveSchemas, tree } from "../../schema/costly-values.js";
import type { Case, Contender } from "../suite.js";

const built = (path: string) => import(new URL(`../../../dist/${path}.js`, import.meta.url).href);

/** The time per value in the fastest batch. A batch has `count` values, so that both sizes touch as much memory. */
function timed(schema: object, valueOf: () => unknown, count: number, isValid: boolean): Contender {
  return async () => {
    const { SchemaValidator } = await built("runtime/validators");
    const { validatorCompiler } = await built("generator/validators/compile");
    const compile = validatorCompiler(new Map(Object.entries(recursiveSchemas)));
    const validator = new SchemaValidator(compile(schema));
    const json = JSON.stringify(valueOf());
    const values = Array.from({ length: count }, (): unknown => JSON.parse(json));
    const times: number[] = [];
    for (const end = performance.now() + 300; times.length < 3 || performance.now() < end;) {
      const start = performance.now();
      for (const value of values) assert.equal(validator.issuesIn(value) === undefined, isValid);
      times.push((performance.now() - start) / count);
    }
    return { value: Math.min(...times) };
  };
}

function growth(name: string, schema: object, valueOf: (size: number) => unknown, isValid: boolean): Case {
  return {
    name: `${name}, ${isValid ? "valid" : "invalid"}`,
    unit: "ms",
    rounds: 3,
    contenders: {
      "10 times the size": timed(schema, () => valueOf(10), 1, isValid),
      "the small value": timed(schema, () => valueOf(1), 10, isValid),
    },
    targets: [{ peer: "the small value" }],
  };
}

const names = ["AnyOf", "OneOf", "AllOf", "If", "UnevaluatedProperties", "UnevaluatedItems", "UniqueItems"];

export const cases = [
  // The larger tree is ten times as deep, and an invalid one has one wrong leaf at the very end.
  ...names.flatMap((name) =>
    [true, false].map((isValid) =>
      growth(`recursive ${name}`, { $ref: name }, (size) => tree(6 * size, 900, isValid ? {} : 1), isValid),
    ),
  ),
  growth("url with a long path", { format: "url" }, (size) => `http://a/${"語".repeat(35_000 * size)}`, true),
  growth("url with a long host", { format: "url" }, (size) => longHostUrl(35_000 * size), false),
];
