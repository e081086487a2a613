import fc from "fast-check";
import { beforeAll, describe, expect, it } from "vitest";
import { jsonIssue } from "../../runtime/validation/json.js";
import { generatedProject } from "../support/project.js";
import { sample, seed } from "./random-schemas.js";

/** The validators of some schemas, as generated code has them. */
async function validatorsOf(inputs, schemas = {}) {
  const hooks = inputs.map((input, index) => [`t.h${index}`, { kind: "action", description: "A.", input }]);
  const info = { name: "tables", version: "1.0.0" };
  const source = { hookspec: 1, info, schemas, hooks: Object.fromEntries(hooks) };
  const project = await generatedProject(source, { outputs: ["code"] });
  const { catalog } = await project.import("generated/server.ts");
  return hooks.map(([name]) => catalog.hooks.find((hook) => hook.name === name).input);
}

describe(`on random schemas that a table can hold (seed ${seed}), a table`, () => {
  const key = fc.constantFrom("a", "b", "", "-", "0", "toString");
  const scalar = fc.constantFrom(null, true, 0, 1, 2, -3, 1.5, 2 ** 40, "", "a", "ab", "💩", "2024-02-29");
  const mapOf = (item) => fc.dictionary(key, item, { maxKeys: 3, noNullPrototype: true });
  const nested = (leaf) =>
    fc.letrec((tie) => ({
      value: fc.oneof({ maxDepth: 3 }, leaf, fc.array(tie("value"), { maxLength: 2 }), mapOf(tie("value"))),
    })).value;

  const type = fc.constantFrom("null", "boolean", "integer", "number", "string", "array", "object");
  const small = fc.integer({ min: 0, max: 2 });
  const names = ["A", "B", "C"];
  function schema(depth) {
    const part = fc.oneof(
      fc.boolean(),
      fc.record({ $ref: fc.constantFrom(...names) }),
      ...(depth > 0 ? [{ arbitrary: schema(depth - 1), weight: 4 }] : []),
    );
    const bounds = ["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum"];
    const counts = ["minLength", "maxLength", "minItems", "maxItems"];
    const keyword = fc.oneof(
      ...[...bounds, ...counts].map((name) => fc.record({ [name]: small })),
      fc.record({ type }),
      fc.record({ type: fc.uniqueArray(type, { minLength: 2, maxLength: 4 }) }),
      fc.record({ enum: fc.uniqueArray(scalar, { minLength: 1, maxLength: 5 }) }),
      fc.record({ pattern: fc.constantFrom("^a", "^.$") }),
      fc.record({ format: fc.constantFrom("date", "int32") }),
      ...[
        fc.record({ properties: mapOf(part) }),
        fc.record({
          required: fc.uniqueArray(
            key.filter((name) => name !== "toString"),
            { maxLength: 2 },
          ),
        }),
        fc.record({ additionalProperties: part }),
        fc.record({ items: part }),
      ].map((arbitrary) => ({ arbitrary, weight: 4 })),
    );
    return fc.array(keyword, { minLength: 1, maxLength: 4 }).map((parts) => Object.assign({}, ...parts));
  }

  const inputs = sample(schema(2), 200);
  const values = sample(nested(scalar), 500);
  const strays = fc.constantFrom(undefined, NaN, Infinity, 1n, new Date(0), new Map(), () => {}, Symbol());
  const doubtful = sample(nested(fc.oneof(scalar, strays)), 500);
  let validators;

  beforeAll(async () => {
    const named = sample(schema(1), names.length, 1).map((each, index) => [names[index], each]);
    validators = await validatorsOf(inputs, Object.fromEntries(named));
  });

  it("passes just the values that are JSON and that the compiled code takes", () => {
    let passed = 0;
    for (const [index, { sieve, compiled }] of validators.entries()) {
      const all = [...values, ...doubtful];
      const valid = all.filter((value) => !jsonIssue(value) && compiled(value));
      expect({ schema: inputs[index], valid: all.filter((value) => sieve.passes(value, 1)) }).toEqual({
        schema: inputs[index],
        valid,
      });
      passed += valid.length / all.length / validators.length;
    }
    expect(passed).toBeGreaterThan(0.2);
    expect(passed).toBeLessThan(0.8);
  });

  it("is there for each of them", () => {
    expect(new Set(validators.map(({ sieve }) => sieve.constructor.name))).toEqual(new Set(["TableCheck"]));
  });
});

describe("a validator with a table", () => {
  const nest = (depth) => Array.from({ length: depth - 1 }).reduce((next) => ({ next }), {});
  const messagesOf = (validator, value) =>
    validator.issuesIn(value)?.map(({ path, message }) => `${path} ${message}`);
  let chain, listed, mixed, unnamed, inherited;

  beforeAll(async () => {
    [chain, listed, mixed, unnamed, inherited] = await validatorsOf(
      [
        "Chain",
        { enum: ["a", { b: 1 }] },
        { type: "object", properties: { step: { $ref: "Even" }, same: { $ref: "Same" } } },
        { type: "object", properties: { "": { type: "string" }, last: { type: "string" } } },
        { type: "object", required: ["valueOf"] },
      ],
      {
        Chain: { type: "object", properties: { id: { type: "string" }, next: { $ref: "Chain" } } },
        Even: { multipleOf: 2 },
        Same: { $ref: "Chain" },
      },
    );
  });

  it("holds the limit on depth, and stops at a cycle", () => {
    const cycle = { next: {} };
    cycle.next = cycle;
    expect(chain.issuesIn(nest(128))).toBeUndefined();
    for (const value of [nest(129), cycle])
      expect(messagesOf(chain, value)).toEqual([expect.stringMatching(/circular or nested more than 128/)]);
    expect(mixed.issuesIn({ step: nest(127) })).toBeUndefined();
    expect(mixed.issuesIn({ step: nest(128) })).toHaveLength(1);
  });

  it("leaves to the compiled code what it cannot judge", () => {
    class Link {
      constructor(id) {
        Object.assign(this, { id });
      }
    }
    expect(chain.issuesIn({ next: new Link("a") })).toBeUndefined();
    expect(messagesOf(chain, { next: new Link(1) })).toEqual(["/next/id must be a string"]);
    expect(chain.issuesIn(Object.create(null))).toBeUndefined();
    expect(listed.issuesIn({ b: 1 })).toBeUndefined();
    expect(listed.issuesIn({ b: 2 })).toHaveLength(1);
  });

  it("applies a named schema that has no table", () => {
    expect(mixed.sieve.passes({ step: 4, same: { id: "a" } }, 1)).toBe(true);
    expect(messagesOf(mixed, { step: 3 })).toEqual(["/step must be a multiple of 2"]);
    expect(messagesOf(mixed, { same: { id: 1 } })).toEqual(["/same/id must be a string"]);
    expect(messagesOf(mixed, { step: new Date() })).toEqual([
      "/step must be JSON, not a Date (use toJson from hookspec/client)",
    ]);
  });

  it("does not find on a prototype a required name that every object has", () => {
    expect(messagesOf(inherited, Object.create({ valueOf: 1 }))).toEqual(["/valueOf is required"]);
  });

  it("does not take a list or a function for an object, whatever its constructor", () => {
    const disguised = (value) => Object.assign(value, { constructor: Object });
    const hidden = (value) => Object.defineProperty(value, "constructor", { value: Object });
    expect(chain.issuesIn({})).toBeUndefined();
    expect(messagesOf(chain, disguised([]))).toEqual([" must be an object"]);
    expect(messagesOf(chain, hidden([]))).toEqual([" must be an object"]);
    expect(
      messagesOf(
        chain,
        hidden(() => {}),
      ),
    ).toEqual([" must be JSON, not a Function"]);
  });

  it("does not take a field with an empty name for an undeclared one", () => {
    expect(messagesOf(unnamed, { last: "a", "": 1 })).toEqual(["/ must be a string"]);
  });
});
