import { readFileSync } from "node:fs";
import { Ajv2020 } from "ajv/dist/2020.js";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { parseCatalog } from "../../generator/catalog/load.js";
import { parseExpression } from "../../generator/catalog/parse/type-expression.js";
import { shortForm } from "../../generator/commands/import/catalog/short-form.js";
import { yamlText } from "../../generator/commands/import/catalog/yaml-text.js";
import { sample } from "../schema/random-schemas.js";
import { header, hooksOf, read, schemasOf } from "./reading.js";

const schemaOf = async (text) => (await schemasOf(`schemas:\n  Post: object\n  A: ${text}`)).A;
const post = { $ref: "Post" };

describe("a short form", () => {
  test.each([
    ["Post[]", { type: "array", items: post }],
    ["uuid", { type: "string", format: "uuid" }],
    ["any", {}],
    ["Post|null", { anyOf: [post, { type: "null" }] }],
    ["(string | null) | integer | string", { type: ["string", "null", "integer"] }],
    ["string | Post[]", { anyOf: [{ type: "string" }, { type: "array", items: post }] }],
    ["Record < string , Post >", { type: "object", additionalProperties: post }],
    ["{ oneOf: [Post, null] }", { oneOf: [post, { type: "null" }] }],
    ["{ type: 'Post[]', maxItems: 2 }", { type: "array", items: post, maxItems: 2 }],
    ["{ fields: { a?: null } }", { type: "object", properties: { a: { type: "null" } } }],
    [
      "{ type: Post, fields: { a: true }, properties: { b?: true }, required: [c] }",
      { ...post, type: "object", required: ["a", "c"], properties: { a: true, "b?": true } },
    ],
    ["{ type: object | null, fields: {} }", { type: ["object", "null"], properties: {} }],
  ])("%s stands for its long form, and editors accept it", async (text, long) => {
    expect(await schemaOf(text)).toEqual(long);
    expect(fitsFormat(parse(`schemas:\n  A: ${text}`))).toBe(true);
  });

  const format = JSON.parse(readFileSync(new URL("../../catalog.schema.json", import.meta.url), "utf8"));
  const fitsFormat = new Ajv2020({ strict: false }).compile(format);

  test("is not looked for in values or in the names of properties", async () => {
    const long = {
      properties: { fields: { type: "string" }, type: true },
      default: { fields: "a", type: "Post[]" },
      "x-own": { fields: { a: "string" } },
    };
    expect(await schemaOf(JSON.stringify(long))).toEqual(long);
  });

  test("may have a field with any name, and a pointer reaches it under `properties`", async () => {
    const schemas = await schemasOf(
      "schemas:\n  A: { fields: { __proto__: any, fields?: date } }\n  B: '#/schemas/A/properties/fields'",
    );
    expect(Object.keys(schemas.A.properties)).toEqual(["__proto__", "fields"]);
    expect(schemas[schemas.B.$ref]).toEqual({ type: "string", format: "date" });
  });
});

describe("a catalog's own schema", () => {
  const hooks = `${header}hooks:\n  a: { kind: call, description: d, input: email, output: { type: string, not: string } }`;

  test("wins over a built-in name, from any file, but `type: string` keeps its meaning", async () => {
    const { a } = await hooksOf({ "a.yaml": hooks, "b.yaml": "schemas: { email: {}, string: {} }" });
    expect([a.input, a.output]).toEqual([{ $ref: "email" }, { type: "string", not: { $ref: "string" } }]);
  });

  test("wins only while it exists, whatever is cached", async () => {
    const cache = { files: new Map(), examples: new Set() };
    const inputWith = async (content) => {
      const sources = [
        { file: "a.yaml", content: hooks },
        { file: "b.yaml", content },
      ];
      return (await parseCatalog(sources, { cache })).model.hooks[0].input;
    };
    for (let round = 0; round < 2; round++) {
      expect(await inputWith("schemas: {}")).toEqual({ type: "string", format: "email" });
      expect(await inputWith("schemas: { email: {} }")).toEqual({ $ref: "email" });
    }
  });
});

/** Pairs of a short form and its long form. */
const { spellings } = fc.letrec((tie) => ({
  atom: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(
      ...["string", "integer", "null", "object"].map((type) => [type, { type }]),
      ...["uuid", "date-time"].map((format) => [format, { type: "string", format }]),
      ...["Post", "email", "v1.line-item"].map((name) => [name, { $ref: name }]),
      ["any", {}],
    ),
    tie("atom").map(([text, items]) => [`${text}[]`, { type: "array", items }]),
    tie("expression").map(([text, items]) => [`( ${text})[]`, { type: "array", items }]),
    tie("expression").map(([text, each]) => [
      `Record<string, ${text}>`,
      { type: "object", additionalProperties: each },
    ]),
  ),
  expression: fc.oneof(
    tie("atom"),
    fc.tuple(tie("atom"), tie("atom")).map((pair) => {
      const anyOf = pair.map(([, long]) => long);
      const types = pair.map(([text]) => text).filter((text) => /^(string|integer|null|object)$/.test(text));
      return [
        pair.map(([text]) => text).join(" | "),
        types.length === 2 ? { type: [...new Set(types)] } : { anyOf },
      ];
    }),
  ),
  spellings: fc.oneof(
    { maxDepth: 3 },
    tie("expression"),
    tie("expression").map(([type, long]) => [
      { title: "t", type },
      { ...long, title: "t" },
    ]),
    fc
      .tuple(fc.constantFrom("not", "contains", "additionalProperties"), tie("spellings"))
      .map(([keyword, pair]) => pair.map((each) => ({ [keyword]: each }))),
    tie("spellings").map((pair) => pair.map((each) => ({ oneOf: [each, true] }))),
    fc
      .uniqueArray(
        fc.tuple(fc.constantFrom("a", "fields", "type", "b c", "no"), fc.boolean(), tie("spellings")),
        {
          selector: ([name]) => name,
        },
      )
      .map((fields) => {
        const required = fields.filter(([, isRequired]) => isRequired).map(([name]) => name);
        const short = fields.map(([name, isRequired, [each]]) => [isRequired ? name : `${name}?`, each]);
        const properties = Object.fromEntries(fields.map(([name, , [, each]]) => [name, each]));
        return [
          { fields: Object.fromEntries(short) },
          { type: "object", properties, ...(required.length > 0 && { required }) },
        ];
      }),
  ),
}));

test("random schemas give one model in the long form, in the short form, and as an importer writes them", async () => {
  const named = { Post: true, email: true, "v1.line-item": true };
  const pairs = sample(spellings, 400);
  const modelOf = async (spell) => {
    const schemas = { ...named, ...Object.fromEntries(pairs.map((pair, at) => [`S${at}`, spell(pair)])) };
    const { model, diagnostics } = await read(yamlText({ schemas }));
    expect(diagnostics.filter(({ severity }) => severity === "error")).toEqual([]);
    return model;
  };
  const expected = await modelOf(([, long]) => long);
  expect(await modelOf(([short]) => short)).toEqual(expected);
  expect(await modelOf(([, long]) => shortForm(long, new Map(Object.entries(named))))).toEqual(expected);
});

test("an importer's short form keeps the order of `required`", async () => {
  const long = {
    type: "object",
    required: ["c", "a", "other"],
    properties: { a: {}, b: {}, c: { type: "null" } },
  };
  expect((await schemasOf(yamlText({ schemas: { A: shortForm(long, new Map()) } }))).A).toEqual(long);
});

describe("any text as a type", () => {
  test("gives a schema, or an error inside that text", async () => {
    const piece = fc.oneof(
      {
        weight: 9,
        arbitrary: fc.constantFrom(..."( ) [] [ ] | < > , Record<string, string Post any".split(" "), " "),
      },
      { weight: 1, arbitrary: fc.string({ unit: "grapheme", maxLength: 2 }) },
    );
    const texts = sample(fc.array(piece, { maxLength: 6 }), 1500).map((pieces) => pieces.join(""));
    const rows = (list) => list.map((text, at) => `\n  S${at}: ${JSON.stringify(text)}`).join("");
    const { diagnostics } = await read(`schemas:\n  Post: object${rows(texts)}`);
    for (const { code, column, length, source } of diagnostics) {
      expect(["invalid-type", "unresolved-ref", "circular-ref"]).toContain(code);
      expect(column - 1 + length).toBeLessThanOrEqual(source.length);
    }
    const refused = new Set(diagnostics.map(({ line }) => line - 5));
    const accepted = texts.filter((_, at) => !refused.has(at));
    expect(Math.min(accepted.length, refused.size)).toBeGreaterThan(30);
    const schemas = await schemasOf(`schemas:\n  Post: object${rows(accepted)}`);
    expect(Object.keys(schemas)).toHaveLength(accepted.length + 1);
  });

  test.each([
    ["lists", (n) => `any${"[]".repeat(n)}`],
    ["parentheses", (n) => `${"(".repeat(n)}any${")".repeat(n)}`],
    ["records", (n) => `${"Record<string, ".repeat(n)}any${">".repeat(n)}`],
  ])("is refused past 32 levels of %s", (_, nested) => {
    expect(parseExpression(nested(32)).form).not.toBe("mistake");
    for (const depth of [33, 500_000]) expect(parseExpression(nested(depth)).problem).toMatch(/32 deep/);
  });

  // In quadratic time, these would take hours.
  test("is read in one pass", () => {
    expect(parseExpression(`${"a | ".repeat(300_000)}a`).members).toHaveLength(300_001);
    expect(parseExpression(`a${" ".repeat(3_000_000)}`).name).toBe("a");
  });
});
