// Each case validates a value of about 1 MiB and one a tenth of its size, so a ratio of 10 is linear.
import assert from "node:assert/strict";
import { longHostUrl, recursiveSchemas, tree } from "../../schema/costly-values.js";
import type { Case, Contender } from "../suite.js";

const built = (path: string) => import(new URL(`../../../dist/${path}.js`, import.meta.url).href);

/** The least time that a validation takes in half a second of them. */
function timed(schema: object, valueOf: () => unknown, isValid: boolean): Contender {
  return async () => {
    const { SchemaValidator } = await built("runtime/validators");
    const { validatorCompiler } = await built("generator/validators/compile");
    const validator = new SchemaValidator(
      validatorCompiler(new Map(Object.entries(recursiveSchemas)))(schema),
    );
    const value: unknown = JSON.parse(JSON.stringify(valueOf()));
    let least = Infinity;
    for (const end = performance.now() + 500; performance.now() < end;) {
      const start = performance.now();
      const issues: unknown = validator.issuesIn(value);
      least = Math.min(least, performance.now() - start);
      assert.equal(issues === undefined, isValid);
    }
    return { value: least };
  };
}

function growth(name: string, schema: object, valueOf: (size: number) => unknown, isValid: boolean): Case {
  return {
    name: `${name}, ${isValid ? "valid" : "invalid"}`,
    unit: "ms",
    rounds: 3,
    contenders: {
      "10 times the size": timed(schema, () => valueOf(10), isValid),
      "the small value": timed(schema, () => valueOf(1), isValid),
    },
    targets: [{ peer: "the small value", ratio: 20 }],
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
