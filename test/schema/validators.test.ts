import { startHost } from "hookspec/runtime";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { liveCatalog } from "../../generator/commands/mock/live-catalog.js";
import { createProject, generatedProject } from "../support/project.js";

const [string, number] = [{ type: "string" }, { type: "number" }];
const object = (properties, more = {}) => ({ type: "object", properties, ...more });
const closed = { additionalProperties: false };
const all = (properties, more = {}) => object(properties, { required: Object.keys(properties), ...more });
const json = JSON.parse;
const nest = (depth, wrap, core) => Array.from({ length: depth }).reduce(wrap, core);
const wide = Array.from({ length: 1000 }, (_, index) => `p${index}`);
const children = { type: "array", items: { $ref: "Shape" } };

const schemas = {
  Post: all({ id: string, title: { type: "string", minLength: 1 } }),
  Circle: all({ kind: { const: "circle" }, radius: number }),
  Box: all({ kind: { enum: ["box", "square"] }, width: number }),
  Shape: { oneOf: [all({ children, left: true }), all({ children, right: true })] },
  Tree: { anyOf: [all({ leaf: true }), all({ branch: { $ref: "Tree", unevaluatedProperties: false } })] },
};

/** Each schema, with values that it takes and values that it refuses. */
const verdicts = {
  "lengths in characters": [{ minLength: 2, maxLength: 2 }, ["ab", "💩💩"], ["💩", "abc"]],
  "a date and time": [
    { format: "date-time" },
    ["2024-02-29T12:00:00Z"],
    ["2023-02-29T12:00:00Z", "2024-02-29"],
  ],
  "a URL": [
    { format: "url" },
    ["http://localhost:3000/a"],
    ["javascript:alert(1)", "http://a b", "http://["],
  ],
  "an IRI": [{ format: "iri" }, ["https://example.com/é"], ["/é", "https://example.com/a b"]],
  base64: [{ format: "byte" }, ["", "YQ=="], ["YQ=", "not base64\n"]],
  "a 32-bit integer": [{ format: "int32" }, [-(2 ** 31), "text"], [2 ** 31, 1.5]],
  "decimal multiples": [{ multipleOf: 0.01 }, [19.99, 0.07, 1e21, -4.35], [0.015, 1e-7]],
  "multiples of a tiny step": [{ multipleOf: 3e-300 }, [0, 3e300, 6e-300], [1e300, 3e-301]],
  "multiples of a power of two": [{ multipleOf: 2 ** 52 }, [1e52, 1e300], [1e51]],
  "an empty enum": [{ enum: [] }, [], [null, 0]],
  "a long enum": [{ enum: [...wide, { a: 1 }] }, ["p999", { a: 1 }], ["p1000", {}]],
  "an object constant": [
    { const: { valueOf: 1, b: [2] } },
    [{ b: [2], valueOf: 1 }],
    [{ valueOf: 1 }, { toString: 1, b: [2] }],
  ],
  "a constant with __proto__": [json('{ "const": { "__proto__": 1 } }'), [json('{ "__proto__": 1 }')], [{}]],
  "unique items": [
    { uniqueItems: true },
    [[1, "1", [1], "[1]", { a: 1 }]],
    [
      ["__proto__", "__proto__"],
      [
        { a: 1, b: 2 },
        { b: 2, a: 1 },
      ],
      [0, -0],
    ],
  ],
  "required names that every object inherits": [{ required: ["constructor"] }, [{ constructor: 1 }], [{}]],
  "optional names that every object inherits": [
    object(json('{ "toString": { "type": "number" }, "__proto__": { "type": "number" } }'), closed),
    [{}, json('{ "__proto__": 1 }')],
    [json('{ "__proto__": "a" }'), { toString: "a" }, { valueOf: 1 }],
  ],
  "an empty name under not": [{ not: { required: [""] } }, [{}], [{ "": 1 }]],
  "undefined as absent": [
    object(
      { a: string },
      { ...closed, maxProperties: 1, propertyNames: { maxLength: 1 }, dependentRequired: { a: [] } },
    ),
    [{ a: undefined }, { a: "", extra: undefined }],
    [{ a: "", b: null }],
  ],
  "undefined in comparisons": [
    { items: { const: { a: 1 } }, uniqueItems: true },
    [[{ a: 1, b: undefined }]],
    [[{ a: 1, b: undefined }, { a: 1 }]],
  ],
  "1,000 properties": [
    all(Object.fromEntries(wide.map((name) => [name, number])), closed),
    [Object.fromEntries(wide.map((name) => [name, 1]))],
    [Object.fromEntries(wide.map((name) => [name, name === "p999" ? "" : 1]))],
  ],
  "a schema nested 240 deep": [
    nest(240, (additionalProperties) => ({ type: "object", additionalProperties }), string),
    [nest(40, (a) => ({ a }), {})],
    [nest(40, (a) => ({ a }), "")],
  ],
  "2,000 schemas under not": [
    { not: { allOf: [...wide, ...wide].map((_, minimum) => ({ minimum })) } },
    [1998],
    [1999],
  ],
  "contains, for each of several lists": [
    { items: { contains: { const: 1 } } },
    [[[1], [2, 1]]],
    [[[1], []]],
  ],
  "unevaluated items beside contains": [
    { prefixItems: [true], contains: string, unevaluatedItems: false },
    [[1, "a", "b"]],
    [[1, 2, "a"]],
  ],
  "unevaluated properties beside a lone if": [
    { if: all({ a: { const: 1 } }), unevaluatedProperties: false },
    [{ a: 1 }, {}],
    [{ a: 2 }],
  ],
  "unevaluated properties of a recursive union": [
    { $ref: "Tree", unevaluatedProperties: false },
    [nest(40, (branch) => ({ branch }), { leaf: 1 })],
    [{ branch: { leaf: 1, extra: 1 } }, { leaf: 1, branch: 1 }],
  ],
  "a deep value of a recursive union without a tag": [
    "Shape",
    [nest(40, (child) => ({ children: [child], right: 1 }), { children: [], left: 1 })],
    [nest(40, (child) => ({ children: [child], right: 1 }), { children: [] })],
  ],
};

const shapes = { oneOf: [{ $ref: "Circle" }, { $ref: "Box" }] };

/** Each schema, with a value and the issues that its caller is told of. */
const messages = {
  "every field at fault": [
    "Post",
    { title: "" },
    ["/id is required", "/title must have at least 1 character"],
  ],
  "a field in a list of named schemas": [
    object({ posts: { type: "array", items: { $ref: "Post" } } }),
    {
      posts: [
        { id: "1", title: "a" },
        { id: 2, title: "b" },
      ],
    },
    ["/posts/1/id must be a string"],
  ],
  "an extra field": [object({}, closed), { "a/b~": 1 }, ["/a~1b~0 is not allowed"]],
  "a map's entry": [
    { additionalProperties: { type: "integer" } },
    { "a/b": 1.5 },
    ["/a~1b must be an integer"],
  ],
  "a field's name": [
    { propertyNames: { pattern: "^[a-z]+$" } },
    { A: 1 },
    ["/A has a name that must match the pattern ^[a-z]+$"],
  ],
  "a dependent field": [
    { dependentRequired: { card: ["expiry"] } },
    { card: 1 },
    ['/expiry is required when "card" is given'],
  ],
  "the types": [{ type: ["string", "array", "null"] }, 1, [" must be a string, an array or null"]],
  "the values of an enum": [{ enum: ["a", 1, null] }, "b", [' must be "a", 1 or null']],
  "the first values of a long enum": [
    { enum: wide.map((_, index) => index) },
    -1,
    [" must be 0, 1, 2, 3, 4, 5, 6, 7, 8, 9 or one of 990 more"],
  ],
  "the bounds": [
    object({
      a: { exclusiveMinimum: 0 },
      b: { maxItems: 2 },
      c: { minProperties: 1 },
      d: { multipleOf: 5 },
      e: { format: "email" },
    }),
    { a: 0, b: [1, 2, 3], c: {}, d: 1, e: "a" },
    [
      "/a must be > 0",
      "/b must have at most 2 items",
      "/c must have at least 1 property",
      "/d must be a multiple of 5",
      "/e must be a valid email",
    ],
  ],
  "the item that repeats": [{ uniqueItems: true }, [1, 2, 1], ["/2 must not repeat item 0"]],
  "only the branch that the tag chose": [shapes, { kind: "square", radius: "" }, ["/width is required"]],
  "the tags, for an unknown one": [shapes, { kind: "star" }, ['/kind must be "circle", "box" or "square"']],
  "the tags, for a missing one": [shapes, {}, ['/kind must be "circle", "box" or "square"']],
  "the chosen branch of a nullable union": [
    { anyOf: [shapes, { type: "null" }] },
    { kind: "circle" },
    ["/radius is required"],
  ],
  "what any branch would take": [
    { anyOf: [{ $ref: "Circle" }, { $ref: "Box" }, { const: "auto" }, { type: "null" }] },
    1,
    [' must be an object, "auto" or null'],
  ],
  "the closest branch of a union without a tag": [
    { anyOf: [all({ a: string, b: string }), all({ c: number })] },
    { c: "" },
    [" must match one of 2 alternatives; the closest one's issues follow", "/c must be a number"],
  ],
  "that too many branches match": [
    { oneOf: [number, { minimum: 0 }] },
    1,
    [" must match only one alternative, but matches 2"],
  ],
  "no more than twenty": [
    { items: { $ref: "Post" } },
    Array.from({ length: 50_000 }, () => 1),
    Array.from({ length: 20 }, (_, index) => `/${index} must be an object`),
  ],
};

const titles = [...Object.keys(verdicts), ...Object.keys(messages)];
const hookOf = (title) => `t.c${titles.indexOf(title)}`;
const hosts = {};

beforeAll(async () => {
  const hooks = Object.entries({ ...verdicts, ...messages }).map(([title, [input]]) => [
    hookOf(title),
    { kind: "action", description: title, input },
  ]);
  const catalog = {
    hookspec: 1,
    info: { name: "checks", version: "1.0.0" },
    schemas,
    hooks: Object.fromEntries(hooks),
  };
  const project = await generatedProject(catalog, { outputs: ["code", "catalog"] });
  hosts.generated = await (await project.import("generated/server.ts")).createHost();
  hosts["in memory"] = await startHost(liveCatalog(json(project.read("generated/catalog.json"))));
});
afterAll(() => Promise.all(Object.values(hosts).map((host) => host.close())));

describe.each(["generated", "in memory"])("a validator, %s,", (where) => {
  const outcome = (title, value) =>
    hosts[where].invoke(hookOf(title), value).then(
      () => ({ code: "ok" }),
      (error) => error,
    );

  it.each(Object.entries(verdicts))("judges %s", async (title, [, takes, refuses]) => {
    const codes = await Promise.all(
      [...takes, ...refuses].map(async (value) => (await outcome(title, value)).code),
    );
    expect(codes).toEqual([...takes.map(() => "ok"), ...refuses.map(() => "InvalidParams")]);
  });

  it.each(Object.entries(messages))("tells %s", async (title, [, value, expected]) => {
    const { issues } = await outcome(title, value);
    expect(issues.map(({ path, message }) => `${path} ${message}`)).toEqual(expected);
  });

  it("stops walking a long list once it has errors enough", () => {
    const { input } = hosts[where].catalog.hooks.find(({ name }) => name === hookOf("no more than twenty"));
    expect(input.compiled(messages["no more than twenty"][1])).toBe(false);
    expect(input.compiled.errors).toHaveLength(20);
  });
});

it.each([
  ["double at each step", 40, (next) => ({ allOf: [next, next] })],
  ["form a long chain", 5000, (next) => next],
])("refuses references that %s", async (_title, length, link) => {
  const chain = Array.from({ length }, (_, index) => [`S${index}`, link({ $ref: `S${index + 1}` })]);
  const schemas = { ...Object.fromEntries(chain), [`S${length}`]: string };
  const project = createProject({
    "spec/hooks.json": { hookspec: 1, info: { name: "a", version: "1.0.0" }, schemas },
  });
  const { ok, diagnostics } = await project.generate();
  expect(ok).toBe(false);
  expect(diagnostics.find(({ severity }) => severity === "error")).toMatchObject({
    message: expect.stringMatching(/more than (256|100,000)/),
    line: expect.any(Number),
  });
});
