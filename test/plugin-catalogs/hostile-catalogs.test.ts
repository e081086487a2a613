import { expect, test } from "vitest";
import { failureOf } from "../support/lab.js";
import { catalogHost, fields, forms, hook } from "./forms.js";

const taking = (input, schemas = {}, rest = {}) =>
  forms([hook("forms.put", "call", { input, ...rest })], { "forms.put": () => {} }, { schemas });
const times = (length, make) => Array.from({ length }, (_, index) => make(index));
const nested = (depth, wrap, inner = {}) => times(depth, () => 0).reduce((schema) => wrap(schema), inner);
const tool = { invoke: [], mcp: { name: "forms.put", portableName: "forms_put" } };
const paged = (blocks, hooks) => forms(hooks, {}, { pages: { main: { title: "Main", blocks } } });
const rows = hook("forms.list", "call", { result: { type: "array", items: fields({ id: {} }) } });
const routed = (name, path) => hook(name, "call", { route: { method: "GET", path } });

test.each([
  ["a huge one", taking({ description: "x".repeat(300_000) }), /the limit is 262144/],
  [
    "too many hooks",
    forms(times(101, (index) => hook(`forms.h${index}`))),
    /hooks must have at most 100 items/,
  ],
  ["a deep schema", taking(nested(40, (items) => ({ items }))), /nested more than 32 deep/],
  [
    "a schema that is itself",
    taking({ $ref: "A" }, { A: { allOf: [{ $ref: "B" }] }, B: { not: { $ref: "A" } } }),
    /A leads back to itself/,
  ],
  ["a reference to what all objects have", taking({ $ref: "constructor" }), /refers to constructor/],
  [
    "an unknown keyword",
    taking({ unevaluatedProperties: false }),
    /input of forms.put has the keyword unevaluatedProperties/,
  ],
  ["a keyword with a wrong value", taking({ required: "id" }), /has a wrong required/],
  ["a backreference", taking({ pattern: "(a)\\1" }), /pattern that a host cannot check/],
  [
    "a tool that would grow without end",
    taking(
      nested(15, (additionalProperties) => ({
        type: "object",
        required: "abcdef".split(""),
        additionalProperties,
      })),
      {},
      tool,
    ),
    /tools take over/,
  ],
  [
    "the host's namespace",
    forms([hook("Notes.steal")], {}, { id: "Notes" }),
    /a namespace of the host's catalog/,
  ],
  ["another namespace", forms([hook("billing.charge")]), /must have the catalog's name/],
  ["another plugin's name", { ...forms([]), id: "other" }, /must be the plugin's id/],
  [
    "the name of the host's tool",
    forms([hook("forms.put", "call", { invoke: [], mcp: { name: "notes.get", portableName: "notes_get" } })]),
    /must begin with "forms."/,
  ],
  ["__proto__ in a hook's name", forms([hook("forms.__proto__.x")]), /reserved word/],
  [
    "__proto__ as a schema",
    taking(true, JSON.parse('{ "__proto__": {} }')),
    /__proto__ has a name that is not allowed/,
  ],
  ["a hook twice", forms([hook("forms.a"), hook("forms:a")]), /cannot both be methods/],
  [
    "a durable action",
    forms([hook("forms:sent", "action", { durable: true })]),
    /forms:sent.durable is not allowed/,
  ],
  ["no timeout", taking(true, {}, { timeout: 0 }), /forms.put.timeout must be >= 1/],
  ["an unknown capability", taking(true, {}, { invoke: ["root"] }), /needs root/],
  ["a route that climbs", forms([routed("forms.a", "/../x")]), /route.path must match/],
  ["one route twice", forms([routed("forms.a", "/:x"), routed("forms.b", "/:y")]), /have the same route/],
  ["a page with the host's call", paged([{ form: "notes.purge" }], []), /not one of this catalog's calls/],
  ["a table of no list", paged([{ table: "forms.a" }], [hook("forms.a")]), /neither a list/],
  [
    "a row's action that does not fit",
    paged(
      [{ table: "forms.list", rowActions: ["forms.a"] }],
      [rows, hook("forms.a", "call", { input: fields({ key: {} }, ["key"]) })],
    ),
    /needs key, which is no field of the rows/,
  ],
  ["a newer format", { ...forms([]), provides: { format: 2 } }, /not in the format 1/],
])("a catalog is refused for %s", async (_, plugin, reason) => {
  const error = await failureOf(catalogHost([plugin]));
  expect(error).toMatchObject({ code: "InvalidPlugin", message: expect.stringMatching(reason) });
});

const doubling = Object.fromEntries(
  times(60, (n) => [`S${n}`, n < 59 ? { allOf: [{ $ref: `S${n + 1}` }, { $ref: `S${n + 1}` }] } : {}]),
);

test.each([
  ["a backtracking pattern", taking({ pattern: "^(a+)+$" }), `${"a".repeat(50)}!`, "InvalidParams"],
  [
    "a pattern on many texts",
    taking({ items: { pattern: "(a*)*b|$" } }),
    times(5000, () => "a".repeat(200)),
    "LimitExceeded",
  ],
  ["references that double at each step", taking({ $ref: "S0" }, doubling), 1, "LimitExceeded"],
  [
    "a union that doubles at each level",
    taking({ $ref: "T" }, { T: { oneOf: [{ items: { $ref: "T" } }, { items: { $ref: "T" } }] } }),
    nested(100, (inner) => [inner]),
    "LimitExceeded",
  ],
  [
    "a default that holds itself",
    taking({ $ref: "N" }, { N: fields({ next: { $ref: "N", default: {} } }) }, { applyDefaults: true }),
    {},
    "LimitExceeded",
  ],
  [
    "a default that does not fit",
    taking(fields({ n: { type: "integer", default: "x" } }), {}, { applyDefaults: true }),
    {},
    "InvalidParams",
  ],
  ["__proto__ as a required field", taking({ required: ["__proto__"] }), {}, "InvalidParams"],
])("a check ends on %s", async (_, plugin, input, code) => {
  const host = await catalogHost([plugin]);
  expect((await failureOf(host.invoke("forms.put", input))).code).toBe(code);
});

test("a recursive schema checks a tree, and a plain schema a value of any size", async () => {
  const host = await catalogHost([
    taking({ $ref: "Tree" }, { Tree: { type: "array", items: { $ref: "Tree" } } }),
  ]);
  await host.invoke(
    "forms.put",
    times(600_000, () => []),
  );
  expect((await failureOf(host.invoke("forms.put", [[[1]]]))).issues).toEqual([
    { path: "/0/0/0", message: "must be an array" },
  ]);
});

test("a default named __proto__ is a field, and changes no prototype", async () => {
  const input = JSON.parse('{ "properties": { "__proto__": { "default": { "polluted": true } } } }');
  const seen: object[] = [];
  const host = await catalogHost([
    forms([hook("forms.put", "call", { input, applyDefaults: true })], {
      "forms.put": (given) => void seen.push(given),
    }),
  ]);
  await host.invoke("forms.put", {});
  expect(Object.keys(seen[0])).toEqual(["__proto__"]);
  expect("polluted" in seen[0]).toBe(false);
});
