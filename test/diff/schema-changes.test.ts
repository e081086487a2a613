import { describe, expect, test } from "vitest";
import { compare, exposed, verdicts } from "./catalogs.js";

const string = { type: "string" };
const integer = { type: "integer" };
const object = (properties, more = {}) => ({ type: "object", properties, ...more });
const variant = (kind, more = {}) => object({ kind: { const: kind }, ...more }, { required: ["kind"] });
const needing = (name, more = {}) => object({ [name]: string, ...more }, { required: [name] });
const ref = ($ref) => ({ $ref });
const hook = (keys, schemas = {}) => ({
  schemas,
  hooks: {
    "posts.use": {
      kind: "call",
      description: "A hook.",
      permissions: exposed,
      ...(!keys.kind && { mcp: false }),
      ...keys,
    },
  },
});

describe("an input", () => {
  test.each([
    ["gains an optional field", object({}), object({ a: string }), ["field-added input.a: nobody"]],
    ["gains its first field", { type: "object" }, object({ a: string }), ["field-added input.a: nobody"]],
    [
      "gains a required field",
      object({}),
      object({ a: string }, { required: ["a"] }),
      ["field-required input.a: callers"],
    ],
    [
      "requires a field",
      object({ a: string }),
      object({ a: string }, { required: ["a"] }),
      ["field-required input.a: callers"],
    ],
    [
      "stops requiring one",
      object({ a: string }, { required: ["a"] }),
      object({ a: string }),
      ["field-optional input.a: handlers"],
    ],
    [
      "loses a field",
      object({ a: string }, { required: ["a"] }),
      object({}),
      ["field-removed input.a: callers+handlers"],
    ],
    [
      "is closed, where only declared fields were sent",
      object({ a: string }),
      object({ a: string }, { additionalProperties: false }),
      ["object-closed input: nobody"],
    ],
    [
      "is closed, having been free-form",
      { type: "object" },
      { type: "object", additionalProperties: false },
      ["field-refused input.*: callers"],
    ],
    [
      "gains a field while closed",
      object({}, { additionalProperties: false }),
      object({ a: string }, { additionalProperties: false }),
      ["field-allowed input.a: handlers"],
    ],
    [
      "types a key of a map differently",
      object({}, { additionalProperties: string }),
      object({ a: { type: "string", minLength: 1 } }, { additionalProperties: string }),
      ["bound-tightened input.a: callers", "field-added input.a: nobody"],
    ],
    ["becomes nullable", string, { type: ["string", "null"] }, ["type-widened input: handlers"]],
    ["changes type", string, integer, ["type-narrowed input: callers", "type-widened input: handlers"]],
    ["goes from number to integer", { type: "number" }, integer, ["type-narrowed input: callers"]],
    ["loses an enum value", { enum: ["a", "b"] }, { enum: ["a"] }, ["enum-narrowed input: callers"]],
    ["gains an enum value", { enum: ["a"] }, { enum: ["a", "b"] }, ["enum-widened input: handlers"]],
    ["becomes an enum", string, { type: "string", enum: ["a"] }, ["enum-narrowed input: callers"]],
    [
      "spells an enum as a union",
      { enum: ["a", "b"] },
      { oneOf: [{ const: "b" }, { const: "a" }] },
      ["reworded: nobody"],
    ],
    [
      "spells a range as an enum",
      { ...integer, minimum: 1, maximum: 2 },
      { enum: [1, 2] },
      ["reworded: nobody"],
    ],
    [
      "spells a bound the other way",
      { ...integer, minimum: 1 },
      { ...integer, exclusiveMinimum: 0 },
      ["reworded: nobody"],
    ],
    [
      "excludes its bound",
      { type: "number", minimum: 0 },
      { type: "number", exclusiveMinimum: 0 },
      ["bound-tightened input: callers"],
    ],
    [
      "may be longer",
      { ...string, maxLength: 5 },
      { ...string, maxLength: 9 },
      ["bound-loosened input: handlers"],
    ],
    [
      "takes finer steps",
      { type: "number", multipleOf: 0.1 },
      { type: "number", multipleOf: 0.01 },
      ["constraint-loosened input: handlers"],
    ],
    ["gains a format", string, { ...string, format: "email" }, ["constraint-tightened input: callers"]],
    [
      "has another pattern",
      { ...string, pattern: "^a" },
      { ...string, pattern: "^[a]" },
      ["constraint-tightened input: callers?", "constraint-loosened input: handlers?"],
    ],
    ["gains a not", string, { ...string, not: { pattern: "x" } }, ["constraint-tightened input: callers?"]],
    [
      "wants unique items",
      { type: "array" },
      { type: "array", uniqueItems: true },
      ["constraint-tightened input: callers"],
    ],
    [
      "changes one place of a tuple",
      { type: "array", prefixItems: [string, integer] },
      { type: "array", prefixItems: [string, { type: "number" }] },
      ["type-widened input[1]: handlers"],
    ],
    [
      "gains a variant",
      { oneOf: [variant("a"), variant("b")] },
      { oneOf: [variant("c"), variant("b"), variant("a")] },
      ["union-widened input: handlers"],
    ],
    [
      "loses a variant",
      { oneOf: [variant("a"), variant("b")] },
      { oneOf: [variant("a")] },
      ["union-narrowed input: callers"],
    ],
    [
      "gains a field in one variant",
      { oneOf: [variant("a", { n: integer }), variant("b")] },
      { oneOf: [variant("a", { n: integer }), variant("b", { n: string })] },
      ['field-added input(kind: "b").n: nobody'],
    ],
    [
      "gains a oneOf branch that may overlap",
      { oneOf: [string, integer] },
      { oneOf: [string, integer, { ...string, pattern: "a" }] },
      ["constraint-tightened input: callers?"],
    ],
    [
      "gains a field in an untagged variant",
      { oneOf: [needing("a"), needing("b")] },
      { oneOf: [needing("a", { c: string }), needing("b")] },
      ["field-added input.c: nobody"],
    ],
    [
      "loses the branch that took what the other refused",
      { oneOf: [object({ a: string }), object({})] },
      { oneOf: [object({ a: string })] },
      ["type-narrowed input.a: callers", expect.stringMatching(/handlers\?$/)],
    ],
    [
      "is split over an allOf",
      object({ a: string, b: string }),
      { allOf: [object({ a: string }), object({ b: string })] },
      ["reworded: nobody"],
    ],
    [
      "changes a default",
      object({ n: { ...integer, default: 1 } }),
      object({ n: { ...integer, default: 2 } }),
      ["field-default-changed input.n: callers"],
    ],
    [
      "deprecates a field",
      object({ n: integer }),
      object({ n: { ...integer, deprecated: true } }),
      ["field-deprecated input.n: nobody"],
    ],
    [
      "gains a field named like a built-in",
      object({}),
      object({ constructor: string }, { required: ["constructor"] }),
      ["field-required input.constructor: callers"],
    ],
    ["appears, with nothing required", undefined, object({ a: string }), ["field-added input.a: nobody"]],
    [
      "appears, with a required field",
      undefined,
      object({ a: string }, { required: ["a"] }),
      ["field-required input.a: callers"],
    ],
    ["goes", object({ a: string }), undefined, ["input-removed input: callers+handlers"]],
  ])("%s", async (_, before, after, expected) => {
    expect(await verdicts(hook({ input: before }), hook({ input: after }))).toEqual(expected);
  });

  test("keeps its conditions while it gains a field", async () => {
    const conditions = Array.from({ length: 12 }, (_, n) =>
      JSON.parse(`{ "if": { "required": ["a${n}"] }, "then": { "required": ["b${n}"] } }`),
    );
    const input = (properties) => hook({ input: object(properties, { allOf: conditions }) });
    expect(await verdicts(input({}), input({ note: string }))).toEqual(["field-added input.note: nobody"]);
  });
});

describe("an output", () => {
  test.each([
    ["gains an optional field", object({}), object({ a: string }), ["field-added output.a: nobody"]],
    [
      "gains a required field",
      object({}),
      object({ a: string }, { required: ["a"] }),
      ["field-required output.a: handlers"],
    ],
    ["loses a field", object({ a: string }), object({}), ["field-removed output.a: callers"]],
    ["gains an enum value", { enum: [1] }, { enum: [1, 2] }, ["enum-widened output: callers"]],
    ["gets a bound", string, { ...string, minLength: 1 }, ["bound-tightened output: handlers"]],
    ["appears", undefined, string, ["output-added output: handlers"]],
    ["goes", string, undefined, ["output-removed output: callers"]],
  ])("%s", async (_, before, after, expected) => {
    expect(await verdicts(hook({ output: before }), hook({ output: after }))).toEqual(expected);
  });

  test("of a collect is compared item by item", async () => {
    const collect = (output) => hook({ kind: "collect", output });
    expect(await verdicts(collect(integer), collect({ type: "number" }))).toEqual([
      "type-widened output[]: callers",
    ]);
  });
});

describe("a filter", () => {
  const filter = (title, note) =>
    hook({ kind: "filter", value: "title", input: object({ title, note }, { required: ["title"] }) });
  const short = { ...string, maxLength: 5 };

  test("breaks both sides whichever way its value changes", async () => {
    expect(await verdicts(filter(string, string), filter(short, string))).toEqual([
      "bound-tightened input.title: callers+handlers",
    ]);
    expect(await verdicts(filter(short, string), filter(string, string))).toEqual([
      "bound-loosened input.title: callers+handlers",
    ]);
  });

  test("treats the rest of its input as any input", async () => {
    expect(await verdicts(filter(string, string), filter(string, short))).toEqual([
      "bound-tightened input.note: callers",
    ]);
  });

  test("without a value field transforms its whole input", async () => {
    const whole = (input) => hook({ kind: "filter", input });
    expect(await verdicts(whole(string), whole(short))).toEqual(["bound-tightened input: callers+handlers"]);
  });
});

describe("named schemas", () => {
  test("a change behind a reference is told at each place that it reaches", async () => {
    const catalog = (zip) =>
      hook({ input: object({ from: ref("Address"), to: ref("Address") }) }, { Address: object({ zip }) });
    expect(await verdicts(catalog(string), catalog({ ...string, minLength: 5 }))).toEqual([
      "bound-tightened input.from.zip: callers",
      "bound-tightened input.to.zip: callers",
    ]);
  });

  test("a change in a recursive schema is told once", async () => {
    const catalog = (id) =>
      hook({ input: "Node" }, { Node: object({ id, children: { type: "array", items: ref("Node") } }) });
    expect(await verdicts(catalog(integer), catalog({ type: "number" }))).toEqual([
      "type-widened input.id: handlers",
    ]);
  });

  test("renaming and unrolling a recursive schema breaks nothing", async () => {
    const before = hook({ input: "Node" }, { Node: object({ next: ref("Node") }) });
    const after = hook(
      { input: "Odd" },
      { Odd: object({ next: ref("Even") }), Even: object({ next: ref("Odd") }) },
    );
    expect(await verdicts(before, after)).toEqual([
      "schema-removed: nobody",
      "schema-added: nobody",
      "schema-added: nobody",
    ]);
  });

  test("a change among schemas that all refer to each other is found, and told a bounded number of times", async () => {
    const names = Array.from({ length: 25 }, (_, n) => `S${n}`);
    const links = Object.fromEntries(names.map((name) => [name, ref(name)]));
    const catalog = (id) =>
      hook(
        { input: "S0" },
        Object.fromEntries(
          names.map((name) => [name, object({ ...links, id: name === "S24" ? id : string })]),
        ),
      );
    const found = await verdicts(catalog(string), catalog({ ...string, maxLength: 3 }));
    expect(found.length).toBeLessThanOrEqual(5);
    expect(found[0]).toMatch(/^bound-tightened input\..*S24\.id: callers$/);
  });

  test("a change too deep to follow is unproven, never safe", async () => {
    const chain = (last) =>
      Object.fromEntries(
        Array.from({ length: 600 }, (_, n) => [`S${n}`, object({ next: n < 599 ? ref(`S${n + 1}`) : last })]),
      );
    const { changes } = await compare(
      hook({ input: "S0" }, chain(string)),
      hook({ input: "S0" }, chain(integer)),
    );
    expect(changes.map(({ verdict }) => verdict)).toEqual(["unproven", "unproven"]);
    expect(
      (await compare(hook({ input: "S0" }, chain(string)), hook({ input: "S0" }, chain(string)))).changes,
    ).toEqual([]);
  });
});

test("messages give the old and the new", async () => {
  const input = (status, title) =>
    hook({ input: object({ status: { enum: status }, "the title": { ...string, maxLength: title } }) });
  const { changes } = await compare(input(["a", "b", "c"], 80), input(["a"], 60));
  expect(changes.map(({ message }) => message)).toEqual([
    'input.status can no longer be "b" or "c".',
    'input["the title"] went from maxLength 80 to maxLength 60.',
  ]);
});
