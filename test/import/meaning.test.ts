import { importOpenapi } from "hookspec";
import { describe, expect, test } from "vitest";
import { document, fromOpenapi, fromSchemas, importing, json, object, ref, text } from "./importing.js";

const integer = { type: "integer" };
const closed = (properties, required?) => ({ ...object(properties, required), additionalProperties: false });
const tagged = (tag) => object({ shape: { ...text, enum: [tag] } }, ["shape"]);
const by = (mapping?) => ({ discriminator: { propertyName: "shape", ...(mapping && { mapping }) } });

describe("a discriminator", () => {
  const family = (mapping?) => ({
    Figure: { ...object({ shape: text }, ["shape"]), ...by(mapping) },
    Circle: { allOf: [ref("Figure"), object({ radius: integer })] },
    Square: { allOf: [ref("Figure"), object({ side: integer })] },
  });
  const oneOf = [ref("Circle"), ref("Square")];

  test("on the branches' parent selects among them", async () => {
    const { accepts } = await fromSchemas({ It: { oneOf }, ...family() });
    expect(accepts("It", { shape: "Circle", radius: 1 }, { shape: "Square", side: 2 })).toEqual([true, true]);
    expect(accepts("It", { shape: "Circle", radius: "wide" })).toEqual([false]);
  });

  test("on the parent also reaches through a union of its variants", async () => {
    const Dot = { allOf: [ref("Figure")] };
    const { accepts } = await fromSchemas({
      It: { oneOf: [ref("Plane"), ref("Dot")] },
      Plane: { oneOf },
      Dot,
      ...family(),
    });
    expect(accepts("It", { shape: "Circle" }, { shape: "Dot" }, { shape: "Blob" })).toEqual([
      true,
      true,
      false,
    ]);
  });

  test("takes its tags from the parent's mapping", async () => {
    const mapping = { round: ref("Circle").$ref, boxy: ref("Square").$ref };
    const { accepts } = await fromSchemas({ It: { oneOf, ...by() }, ...family(mapping) });
    expect(accepts("It", { shape: "round" }, { shape: "boxy" }, { shape: "Circle" })).toEqual([
      true,
      true,
      false,
    ]);
  });

  test("counts a branch that is listed twice once", async () => {
    const mapping = { round: "Circle", boxy: "Square", even: "Square" };
    const { accepts } = await fromSchemas({
      It: { oneOf: [...oneOf, ref("Square")], ...by(mapping) },
      ...family(),
    });
    expect(accepts("It", ...Object.keys(mapping).map((shape) => ({ shape })))).toEqual([true, true, true]);
  });

  test("invents no tag for a branch that is a union of tagged ones", async () => {
    const { accepts, project } = await fromSchemas(
      {
        It: { anyOf: [ref("Plane"), ref("Cube")], ...by() },
        Plane: { anyOf: oneOf, ...by() },
        Circle: tagged("circle"),
        Square: tagged("square"),
        Cube: tagged("cube"),
      },
      "3.1.0",
    );
    const values = ["circle", "square", "cube", "Plane"].map((shape) => ({ shape }));
    expect(accepts("It", ...values)).toEqual([true, true, true, false]);
    expect(project.read("spec/schemas.yaml")).not.toContain("const");
  });

  test("lets branches that share their own tag overlap", async () => {
    const { accepts } = await fromSchemas({
      It: { oneOf, ...by() },
      Circle: tagged("flat"),
      Square: tagged("flat"),
    });
    expect(accepts("It", { shape: "flat" }, { shape: "Circle" })).toEqual([true, false]);
  });

  test("sends the tags that it does not know to `defaultMapping`", async () => {
    const discriminator = { propertyName: "shape", defaultMapping: "Other" };
    const { accepts } = await fromSchemas(
      {
        It: { oneOf: [ref("Circle"), ref("Other")], discriminator },
        Circle: object({ radius: integer }),
        Other: object({}),
      },
      "3.2.0",
    );
    const values = [{ shape: "Circle" }, { shape: "blob" }, {}, { shape: "Circle", radius: "wide" }];
    expect(accepts("It", ...values)).toEqual([true, true, true, false]);
  });
});

describe("a closed object that is extended", () => {
  test.each([
    ["both closed", closed({ name: text }), closed({ legs: integer }, ["legs"])],
    ["the parent closed", closed({ name: text }), object({ legs: integer }, ["legs"])],
    ["the child closed", object({ name: text }), closed({ legs: integer }, ["legs"])],
  ])("takes the fields of all its parts and no others: %s", async (_, Animal, own) => {
    const { accepts, messages } = await fromSchemas({ Animal, Insect: { allOf: [ref("Animal"), own] } });
    const values = [{ name: "Bee", legs: 6 }, { legs: 6 }, { name: "Bee" }, { legs: 6, wings: 4 }];
    expect(accepts("Insect", ...values)).toEqual([true, true, false, false]);
    expect(messages).toEqual([expect.stringContaining("A closed object was merged")]);
  });
});

test("a schema that has only fields becomes an object, in TypeScript too", async () => {
  const { accepts, messages, project } = await fromSchemas({
    Memo: { required: ["topic"], properties: { topic: text } },
  });
  expect(accepts("Memo", { topic: "a" }, "a")).toEqual([true, false]);
  expect(messages).toEqual(["A schema that describes fields got `type: object`."]);
  await project.generate({ outputs: ["code"] });
  expect(project.read("generated/types/shared.ts")).toMatch(/Memo (?:= )?\{\s+topic: string;\s+\};?\n/);
});

test("an `enum` and a `default` that their type refuses are mended or dropped", async () => {
  const { schemas, diagnostics } = await fromSchemas({
    Status: { ...text, enum: [200, 404] },
    Size: { ...integer, default: "10" },
    Day: { ...text, format: "date", default: "today" },
  });
  expect(schemas()).toEqual({
    Status: { ...text, enum: ["200", "404"] },
    Size: { ...integer, default: 10 },
    Day: { ...text, format: "date" },
  });
  expect(diagnostics.map(({ code }) => code)).toEqual(["import-changed", "import-dropped"]);
});

test("an `enum` of a list applies to its items", async () => {
  const { accepts, messages } = await fromSchemas({
    Sides: { type: "array", items: text, enum: ["left", "right"] },
  });
  expect(accepts("Sides", ["left"], ["up"])).toEqual([true, false]);
  expect(messages).toEqual(["An `enum` of a list now applies to its items."]);
});

test.each(["^[a-z&&[^q]]+$", "^[a-z-[aeiou]]+$", "^[a-d[m-p]]+$", "^[a-z]{,5}$"])(
  "the pattern %s, which other engines read otherwise, is dropped with a warning",
  async (pattern) => {
    const { accepts, messages } = await fromSchemas({ It: { ...text, pattern } });
    expect(accepts("It", "bcd")).toEqual([true]);
    expect(messages).toEqual([expect.stringContaining("Dropped the pattern")]);
  },
);

test.each(["application/json; charset=utf-8", "application/merge-patch+json"])(
  "%s wins over a JSON Patch",
  async (type) => {
    const content = {
      "application/json-patch+json": { schema: { type: "array" } },
      [type]: { schema: { type: "object" } },
    };
    const { hook } = await fromOpenapi({
      paths: { "/a": { patch: { requestBody: { required: true, content } } } },
    });
    expect(hook("patchA").input).toEqual({ type: "object" });
  },
);

test("names in any script stay readable, and a schema keeps its own as its title", async () => {
  const { names, schemas } = await fromOpenapi({
    paths: {
      "/a": { get: { operationId: "hentKjøretøy" }, put: { operationId: "创建订单" } },
      "/заказы": { get: {} },
    },
    components: { schemas: { Kjøretøy: text, Größe: text, 订单: text, "结果«订单»": text } },
  });
  expect(names()).toEqual(["chuangJianDingDan", "getZakazy", "hentKjoretoy"]);
  expect(Object.keys(schemas()).sort()).toEqual(["DingDan", "Grosse", "JieGuoDingDan", "Kjoretoy"]);
  expect(schemas().DingDan.title).toBe("订单");
});

describe("a reference is followed", () => {
  const operation = {
    operationId: "removeMemo",
    description: "Removes a memo.",
    tags: ["memos"],
    security: [{ token: ["memos:delete"] }],
    parameters: [{ name: "id", in: "query", required: true, schema: text }],
    requestBody: json(object({ reason: text }, ["reason"])),
    responses: { 200: json(integer, { examples: { one: { value: 1 } } }) },
  };
  const whole = document({
    tags: [{ name: "memos", description: "Memos." }],
    paths: { "/memos": { delete: operation } },
  });
  const pathsIn = (value, path = []) =>
    Object.entries(value).flatMap(([key, child]) =>
      typeof child === "object" ? [[...path, key], ...pathsIn(child, [...path, key])] : [],
    );

  test("in place of any map or list", async () => {
    const expected = await importing(importOpenapi, { "api.json": whole });
    expect(expected.hook("removeMemo").permissions.invoke).toEqual(["memos:delete"]);
    // A schema that something refers to gets a name, so that catalog differs.
    for (const path of pathsIn(whole).filter((each) => !["schema", "reason"].includes(each.at(-1)))) {
      const split = JSON.parse(JSON.stringify(whole));
      const owner = path.slice(0, -1).reduce((value, key) => value[key], split);
      const part = owner[path.at(-1)];
      owner[path.at(-1)] = { $ref: "parts/part.json" };
      const { model, messages } = await importing(importOpenapi, {
        "api.json": split,
        "parts/part.json": part,
      });
      expect({ path, model, messages }).toEqual({ path, model: expected.model, messages: expected.messages });
    }
  });

  test("in place of a description, to a Markdown file", async () => {
    const get = { description: { $ref: "about.md" } };
    const files = {
      "api.json": document({ paths: { "/a": { get } } }),
      "about.md": "# About: this\r\n\r\n- a: b: c\r\n",
    };
    expect((await importing(importOpenapi, files)).hook("getA").description).toBe(
      "# About: this\n\n- a: b: c",
    );
  });
});

describe("an operation whose security cannot be read is left to the host", () => {
  const away = { $ref: "urn:example:elsewhere" };

  test.each([
    ["the operation is elsewhere", { get: away }, {}],
    ["the list is elsewhere", { get: { security: away } }, {}],
    ["an alternative is elsewhere", { get: { security: [away] } }, {}],
    ["the scopes are elsewhere", { get: { security: [{ oauth: away }] } }, {}],
    ["it is a map", { get: { security: { oauth: ["read"] } } }, {}],
    ["an alternative is text", { get: { security: ["oauth"] } }, {}],
    ["the scopes are text", { get: { security: [{ oauth: "read" }] } }, {}],
    ["a scope is a map", { get: { security: [{ oauth: [{ pets: "read" }] }] } }, {}],
    ["the key is misspelt", { get: { securty: [{ oauth: ["read"] }] } }, {}],
    ["it is on the path", { get: {}, security: [{ oauth: ["read"] }] }, {}],
    ["the document's is broken", { get: {} }, { security: "oauth" }],
    ["the document's is misspelt", { get: {} }, { Security: [{ oauth: ["read"] }] }],
  ])("if %s", async (_, path, more) => {
    const { hook, diagnostics } = await fromOpenapi({ paths: { "/a": path }, ...more });
    expect(hook("getA").permissions.invoke).toBe("host");
    expect(hook("getA").mcp).toBeFalsy();
    expect(diagnostics[0]).toMatchObject({
      code: "import-permissions",
      message: expect.stringContaining("could not be read"),
    });
    expect(diagnostics.filter(({ code }) => !code.startsWith("import-"))).toEqual([]);
  });
});

test("a credential without scopes is reported, unless it is optional", async () => {
  const codes = async (security) =>
    (await fromOpenapi({ paths: { "/a": { get: { operationId: "a", security } } } })).diagnostics.map(
      ({ code }) => code,
    );
  expect(await codes([{ key: [] }])).toEqual(["import-permissions"]);
  expect(await codes([{ key: [] }, {}])).toEqual([]);
});
