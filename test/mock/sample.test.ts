import { lint } from "hookspec";
import { expect, test } from "vitest";
import { sampleOf } from "../../generator/model/schema/samples/sample.js";
import { formatNames } from "../../generator/validators/formats.js";
import { schemaContext } from "../../generator/validators/schema-context.js";
import { randomSchemas } from "../diff/random-schemas.js";

const string = { type: "string" };
const ref = ($ref) => ({ $ref });
const versionWith = (schemas) =>
  schemaContext({ schemas: Object.entries(schemas).map(([name, schema]) => ({ name, schema })) });
const context = versionWith({
  Tree: {
    type: "object",
    required: ["children"],
    properties: { children: { type: "array", items: ref("Tree") }, parent: ref("Tree") },
  },
  Sum: {
    oneOf: [
      { type: "object", required: ["left", "right"], properties: { left: ref("Sum"), right: ref("Sum") } },
      { type: "integer" },
    ],
  },
  Endless: { type: "object", required: ["next"], properties: { next: ref("Endless") } },
});

test("a value reads naturally, with its optional fields filled in", () => {
  const properties = {
    title: { type: ["string", "null"] },
    author: { ...string, format: "email" },
    status: { enum: ["draft", "live"] },
    views: { type: "integer", minimum: 10 },
    locale: { ...string, default: "en", examples: ["fr"] },
    tags: { type: "array", items: string },
  };
  expect(sampleOf({ type: "object", properties }, context)).toEqual({
    title: "title",
    author: "user@example.com",
    status: "draft",
    views: 10,
    locale: "fr",
    tags: ["tags"],
  });
});

test.each([
  ...formatNames.map((format) => ({ type: format.startsWith("int") ? "integer" : "string", format })),
  ...[
    "^[A-Z]{3}-\\d{4}$",
    "^(cat|dog)s?\\.\\1$",
    "^\\p{Lu}\\p{Ll}+$",
    "^[\\u0430-\\u044f]{2}$",
    "^(?!a)[a-z]+$",
    "^#(?:[0-9a-f]{3}){1,2}$",
  ].map((pattern) => ({ ...string, pattern })),
  { ...string, pattern: "^[a-z]+(-[a-z]+)*$", minLength: 20, maxLength: 20 },
  { ...string, maxLength: 0 },
  { ...string, not: { const: "text" } },
  { type: "number", exclusiveMinimum: 0, exclusiveMaximum: 0.001 },
  { type: "number", multipleOf: 0.01, minimum: 19.985 },
  { type: "integer", maximum: -7, allOf: [{ multipleOf: 4 }, { multipleOf: 6 }] },
  {
    type: "array",
    minItems: 5,
    uniqueItems: true,
    items: { type: "object", required: ["id"], properties: { id: { ...string, format: "uuid" } } },
  },
  {
    type: "array",
    prefixItems: [string],
    items: { type: "integer" },
    contains: { type: "integer", minimum: 9 },
    minContains: 2,
  },
  {
    type: "object",
    minProperties: 2,
    patternProperties: { "^x-": { type: "integer" } },
    additionalProperties: false,
  },
  { type: "object", properties: { a: string, b: string }, oneOf: [{ required: ["a"] }, { required: ["b"] }] },
  JSON.parse(
    '{ "type": "object", "required": ["__proto__"], "if": { "required": ["__proto__"] }, "then": { "required": ["why"] } }',
  ),
  ref("Tree"),
  ref("Sum"),
])("a value is found for %j", (schema) => {
  const value = sampleOf(schema, context);
  expect(value).toBeDefined();
  expect(context.fits(value, schema)).toBe(true);
});

test.each([
  false,
  ref("Endless"),
  { type: "integer", minimum: 2, maximum: 1 },
  { ...string, pattern: "^a$", minLength: 2 },
  { type: "array", minItems: 1e9 },
])("none is made up for %j", (schema) => expect(sampleOf(schema, context)).toBeUndefined());

test("every input and output of the reference catalog has one", async () => {
  const { model } = await lint();
  const reference = schemaContext(model);
  const lacking = model.hooks.filter(({ input = true, output = true }) =>
    [input, output].some((schema) => sampleOf(schema, reference) === undefined),
  );
  expect(lacking.map(({ name }) => name)).toEqual([]);
});

test("nearly every random schema that has a value gets one", () => {
  const tally = { satisfiable: 0, found: 0 };
  for (let seed = 1; seed <= 200; seed++) {
    const random = randomSchemas(seed);
    const schemas = random.schemas();
    const own = versionWith(schemas);
    const values = Array.from({ length: 40 }, () => random.value([schemas.Root], schemas));
    if (!values.some((value) => own.fits(value, schemas.Root))) continue;
    tally.satisfiable++;
    if (sampleOf(schemas.Root, own) !== undefined) tally.found++;
  }
  expect(tally.satisfiable).toBeGreaterThan(150);
  expect(tally.found / tally.satisfiable).toBeGreaterThan(0.98);
});
