import { beforeAll, expect, it } from "vitest";
import { generatedProject } from "../support/project.js";

const [string, number] = [{ type: "string" }, { type: "number" }];
const object = (properties, more = {}) => ({ type: "object", properties, ...more });
const tagged = (kind, properties) =>
  object({ kind: { const: kind }, ...properties }, { required: ["kind", ...Object.keys(properties)] });
const eitherOf = (name) => ({ anyOf: ["a", "b", "c", "d"].map((suffix) => ({ required: [name + suffix] })) });

const schemas = {
  Base: object({ id: string, owner: object({ name: string }) }),
  User: object({ name: string }),
  Node: object({ next: { $ref: "Node", description: "The next one." } }),
  List: { type: "array", items: { $ref: "List" } },
  Tree: { type: "object", additionalProperties: { $ref: "Tree" } },
  Pair: { type: "array", prefixItems: [string, { $ref: "Pair" }], items: { $ref: "Pair" } },
};

/** `is` gives the exact type; `takes` and `refuses` give literals; `reads` is an expression of `v` that must compile. */
const cases = {
  "a recursive object": {
    schema: "Node",
    takes: ["{ next: { next: {} } }"],
    refuses: ["{ next: { next: 1 } }"],
  },
  "recursion through an array": { schema: "List", takes: ["[[], [[]]]"], refuses: ["[[1]]"] },
  "recursion through a map": { schema: "Tree", takes: ["{ a: { b: {} } }"], refuses: ["{ a: 1 }"] },
  "recursion through a tuple": { schema: "Pair", takes: ['["a", ["b"], []]'], refuses: ['["a", [1]]'] },
  "recursion through $defs": {
    schema: object({ a: { $ref: "#/$defs/a" } }, { $defs: { a: { type: "array", items: { $ref: "#" } } } }),
    takes: ["{ a: [{ a: [] }] }"],
    refuses: ["{ a: [1] }"],
  },
  "two differently described references": {
    schema: object({ a: { $ref: "User", description: "One." }, b: { $ref: "User", description: "Two." } }),
    is: "{ a?: T.User | undefined; b?: T.User | undefined }",
  },
  "a property that is required beside allOf": {
    schema: { allOf: [{ $ref: "Base" }], required: ["id", "owner"] },
    takes: ['{ id: "1", owner: { name: "a" } }'],
    refuses: ["{ owner: {} }", "{ id: undefined, owner: {} }", '{ id: "1", owner: undefined }'],
    reads: "[v.id.length, v.owner.name]",
  },
  "an extension that does not repeat its type": {
    schema: { allOf: [{ $ref: "Base" }, { properties: { age: number }, required: ["age"] }] },
    refuses: ['"text"', "{ age: 1, agee: 1 }"],
    reads: "[v.id, v.age.toFixed()]",
  },
  "a required property that is not declared": {
    schema: { type: "object", required: ["token"] },
    is: "{ token: unknown }",
  },
  "one of two properties": {
    schema: object({ a: string, b: number }, { anyOf: [{ required: ["a"] }, { required: ["b"] }] }),
    takes: ['{ a: "" }', "{ b: 1 }", '{ a: "", b: 1 }'],
    refuses: ["{}"],
  },
  "declared and additional properties of different types": {
    schema: object({ n: { type: "integer" }, o: object({ a: string }) }, { additionalProperties: string }),
    takes: ['{ n: 1, x: "a", o: { a: "" } }'],
    refuses: ['{ n: "1" }', "{ x: true }"],
  },
  "a map": { schema: { type: "object", additionalProperties: number }, is: "{ [key: string]: number }" },
  "pattern properties": {
    schema: {
      type: "object",
      patternProperties: { "^a": string, "^b": number },
      additionalProperties: false,
    },
    is: "{ [key: string]: string | number }",
  },
  "a free-form object": { schema: { type: "object" }, is: "Record<string, unknown>" },
  "an object that holds nothing": {
    schema: { type: "object", additionalProperties: false },
    takes: ["{}"],
    refuses: ["{ a: 1 }", "1"],
  },
  "a property that only a condition names": {
    schema: JSON.parse(`{ "type": "object", "properties": { "paid": { "type": "boolean" } },
      "if": { "required": ["paid"] }, "then": { "properties": { "card": { "type": "string" } } } }`),
    takes: ['{ paid: true, card: "" }'],
    refuses: ['{ paid: true, crad: "" }'],
  },
  "optional properties that every object inherits": {
    schema: object({ toString: number, valueOf: string }),
    takes: ["{}"],
  },
  "an open tuple": {
    schema: { type: "array", prefixItems: [string], items: number },
    is: "[string?, ...number[]]",
  },
  "a closed tuple": {
    schema: { type: "array", prefixItems: [string, { type: ["number", "null"] }], minItems: 1, items: false },
    is: "[string, (number | null)?]",
  },
  "a list of a union": {
    schema: { type: "array", items: { type: ["string", "null"] } },
    is: "(string | null)[]",
  },
  "a list of a negative constant": { schema: { type: "array", items: { const: -3 } }, is: "(-3)[]" },
  "a nullable enum": { schema: { type: ["string", "null"], enum: ["a", null] }, is: '"a" | null' },
  "an enum that leaves null out": { schema: { type: ["string", "null"], enum: ["a"] }, is: '"a"' },
  "an enum that its type cuts down": { schema: { type: "integer", enum: [1, 1.5, "a", -2] }, is: "1 | -2" },
  "constants that look like code": {
    schema: { enum: ["\\", "/*", "`${", "'"] },
    is: String.raw`"\\" | "/*" | "\u0060\u0024{" | "'"`,
  },
  "a composite constant": { schema: { const: { a: [1, "|"], b: null } }, is: '{ a: [1, "|"]; b: null }' },
  "a tagged union": {
    schema: { oneOf: [tagged("a", { a: string }), tagged("b", { b: number })] },
    refuses: ['{ kind: "a", b: 1 }'],
    reads: 'v.kind === "a" ? v.a.length : v.b.toFixed()',
  },
  "a nullable reference": { schema: { anyOf: [{ $ref: "User" }, { type: "null" }] }, is: "T.User | null" },
  "a union of bare types": { schema: { oneOf: [string, number] }, is: "string | number" },
  "boolean schemas": { schema: object({ a: true, b: false }), takes: ["{ a: 1 }"], refuses: ["{ b: 1 }"] },
  "the empty schema": { schema: {}, is: "unknown" },
  "a contradiction": { schema: { allOf: [string, number] }, is: "never" },
  "a negation": { schema: { type: "string", not: { const: "a" } }, is: "string" },
  "properties without a type": {
    schema: { properties: { a: number } },
    takes: ['"text"', "[1]", "{ b: 1 }"],
    refuses: ['{ a: "" }'],
  },
  "more unions than the compiler can multiply out": {
    schema: { type: "object", allOf: "abcdefghijkl".split("").map(eitherOf) },
    refuses: ["{}"],
  },
};

const entries = Object.entries(cases);
let errors;

beforeAll(async () => {
  const hooks = entries.map(([title, { schema }], index) => [
    `t.c${index}`,
    { kind: "action", description: title, input: schema },
  ]);
  const catalog = {
    hookspec: 1,
    info: { name: "types", version: "1.0.0" },
    schemas,
    hooks: Object.fromEntries(hooks),
  };
  const project = await generatedProject(catalog, { outputs: ["code"] });
  for (const [index, [, { is, takes = [], refuses = [], reads }]] of entries.entries()) {
    const lines = [
      'import type * as T from "./generated/types.js";',
      "type Same<A, B> = (<X>() => X extends A ? 1 : 2) extends <X>() => X extends B ? 1 : 2 ? true : false;",
      `type V = T.HookInput<"t.c${index}">;`,
      is ? `const same: Same<V, ${is}> = true;` : "",
      ...takes.map((literal) => `{ const v: V = ${literal}; }`),
      ...refuses.map((literal) => `// @ts-expect-error\n{ const v: V = ${literal}; }`),
      reads ? `(v: V) => ${reads};` : "",
    ];
    project.write({ [`case${index}.ts`]: lines.join("\n") });
  }
  errors = await project.tsc();
});

it("writes types that compile", () => {
  expect(errors.filter((error) => !error.startsWith("case"))).toEqual([]);
});

it.each(entries.map(([title], index) => [title, index]))("types %s", (_title, index) => {
  expect(errors.filter((error) => error.startsWith(`case${index}.ts`))).toEqual([]);
});
