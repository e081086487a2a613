import { describe, expect, test } from "vitest";
import { fromSchemas, object, ref, text } from "./importing.js";

describe("an older keyword is respelt with no report", () => {
  test.each([
    [{ ...text, nullable: true }, { type: ["string", "null"] }],
    [{ ...text, nullable: false }, text],
    [
      { ...text, enum: ["a"], "x-nullable": true },
      { type: ["string", "null"], enum: ["a", null] },
    ],
    [
      { allOf: [ref("Other")], nullable: true, description: "d" },
      { description: "d", anyOf: [{ $ref: "Other" }, { type: "null" }] },
    ],
    [
      { minimum: 0, exclusiveMinimum: true, maximum: 9, exclusiveMaximum: false },
      { exclusiveMinimum: 0, maximum: 9 },
    ],
    [{ type: null, description: null }, { type: "null" }],
    [
      { maximum: "9.5", minLength: "3", uniqueItems: "true", const: "1" },
      { maximum: 9.5, minLength: 3, uniqueItems: true, const: "1" },
    ],
    [{ example: [1] }, { examples: [[1]] }],
    [
      { type: "array", items: [text], additionalItems: false },
      { type: "array", prefixItems: [text], items: false },
    ],
    [
      { dependencies: { a: ["b"], c: { required: ["d"] } } },
      { dependentRequired: { a: ["b"] }, dependentSchemas: { c: { required: ["d"] } } },
    ],
    [object({ a: { ...text, required: true } }), object({ a: text }, ["a"])],
    [
      { type: "String", required: ["a", "a"], default: "a", "x-unit": "cm" },
      { ...text, required: ["a"], default: "a", "x-unit": "cm" },
    ],
    [{ pattern: "^[\\w-.]+\\_\\d{2}{x}$" }, { pattern: "^[\\w\\-.]+_\\d{2}\\{x\\}$" }],
    [{ pattern: "\\A(?P<n>a)\\z" }, { pattern: "^(?<n>a)$" }],
    [
      object({ nullable: text, example: text, $ref: text }),
      object({ nullable: text, example: text, $ref: text }),
    ],
  ])("%j", async (before, after) => {
    const { schemas, messages } = await fromSchemas({ It: before, Other: text });
    expect(schemas().It).toEqual(after);
    expect(messages).toEqual([]);
  });
});

describe("what cannot be kept is reported", () => {
  test.each([
    [{ format: "iban" }, { "x-format": "iban" }, 'format "iban"'],
    [{ ...text, format: "binary" }, { ...text, contentEncoding: "base64" }, "base64"],
    [{ ...text, xml: { name: "a" } }, text, "`xml`"],
    [{ type: "date" }, {}, 'type "date"'],
    [{ minLength: "three" }, {}, "`minLength`"],
    [{ pattern: "(?i)a" }, {}, "(?i)a"],
    [{ pattern: "[[:alpha:]]" }, {}, "[[:alpha:]]"],
    [{ $dynamicRef: "#a" }, {}, "`$dynamicRef`"],
    [{ "x-links": [ref("It")] }, {}, "`x-links`"],
    [{ type: "object", discriminator: { propertyName: "kind" } }, { type: "object" }, "`discriminator`"],
  ])("%j", async (before, after, words) => {
    const { schemas, messages } = await fromSchemas({ It: before });
    expect(schemas().It).toEqual(after);
    expect(messages).toEqual([expect.stringContaining(words)]);
  });
});

test("rules beside a reference count in 3.1, and not in 3.0", async () => {
  const schemas = { Short: { ...ref("Text"), description: "d", maxLength: 2 }, Text: text };
  expect((await fromSchemas(schemas, "3.1.0")).schemas().Short).toEqual({
    $ref: "Text",
    description: "d",
    maxLength: 2,
  });
  const old = await fromSchemas(schemas, "3.0.3");
  expect(old.schemas().Short).toEqual({ $ref: "Text", description: "d" });
  expect(old.messages).toEqual(["Dropped `maxLength` beside `$ref`."]);
});

test("a required field that travels one way need not be sent the other way", async () => {
  const { accepts } = await fromSchemas({
    Id: { ...text, readOnly: true },
    Base: object({ id: ref("Id"), secret: { ...text, writeOnly: true }, name: text }),
    User: { allOf: [ref("Base"), { required: ["id", "secret", "name"] }] },
  });
  expect(accepts("User", { name: "a", secret: "s" }, { name: "a", id: "1" }, { id: "1" })).toEqual([
    true,
    true,
    false,
  ]);
});

test("a schema whose name a catalog cannot have gets one that no other has", async () => {
  const { schemas, messages } = await fromSchemas({
    "Page«Pet»": text,
    PagePet: { type: "array", items: ref("Page%C2%ABPet%C2%BB") },
  });
  expect(schemas()).toEqual({ PagePet2: text, PagePet: { type: "array", items: { $ref: "PagePet2" } } });
  expect(messages).toEqual(['The schema "Page«Pet»" is now named "PagePet2".']);
});

describe("a discriminator", () => {
  const Cat = object({ kind: text, lives: { type: "integer" } });
  const Dog = object({ kind: text, tricks: { type: "array" } });
  const union = (more = {}) => ({
    oneOf: [ref("Cat"), ref("Dog")],
    discriminator: { propertyName: "kind", ...more },
  });

  test("tells overlapping variants apart by their names", async () => {
    const { accepts } = await fromSchemas({ Pet: union(), Cat, Dog });
    expect(accepts("Pet", { kind: "Cat" }, { kind: "Dog", lives: "x" })).toEqual([true, true]);
    expect(accepts("Pet", { kind: "Cat", lives: "x" }, { kind: "Fox" }, {})).toEqual([false, false, false]);
  });

  test("follows its mapping, by reference or by name", async () => {
    const mapping = { cat: ref("Cat").$ref, kitten: "Cat" };
    const { accepts } = await fromSchemas({ Pet: union({ mapping }), Cat, Dog });
    expect(accepts("Pet", { kind: "cat" }, { kind: "kitten" }, { kind: "Dog" }, { kind: "Cat" })).toEqual([
      true,
      true,
      true,
      false,
    ]);
  });

  test("leaves alone the variants that fix their own tag", async () => {
    const tagged = (tag) => object({ kind: { enum: [tag] } }, ["kind"]);
    const { schemas } = await fromSchemas({ Pet: union(), Cat: tagged("cat"), Dog: tagged("Dog") });
    expect(schemas().Pet).toEqual({ oneOf: [{ $ref: "Cat" }, { $ref: "Dog" }] });
  });

  test("works where the variants extend the union itself", async () => {
    const { accepts, messages } = await fromSchemas({
      Pet: { ...object({ name: text }, ["name"]), ...union() },
      Cat: { allOf: [ref("Pet"), Cat] },
      Dog: { allOf: [ref("Pet"), Dog] },
    });
    expect(accepts("Pet", { kind: "Cat", name: "Tom" }, { kind: "Cat" })).toEqual([true, false]);
    expect(accepts("Dog", { name: "Rex" }, {})).toEqual([true, false]);
    expect(messages).toContain("The variants of Pet now extend PetBase, not Pet itself.");
  });
});

describe("a loss never makes a schema refuse more", () => {
  const Odd = { ...text, pattern: "(?i)a" };

  test.each([
    ["oneOf", { oneOf: [ref("Odd"), { const: "b" }] }, "b"],
    ["not", { not: ref("Odd") }, "b"],
    ["if", JSON.parse('{ "if": { "$ref": "#/components/schemas/Odd" }, "then": false }'), "b"],
    ["maxContains", { contains: ref("Odd"), maxContains: 1 }, ["a", "b"]],
    [
      "additionalProperties",
      { patternProperties: { "(?i)a": text }, additionalProperties: false },
      { a: "x" },
    ],
    [
      "unevaluatedProperties",
      { allOf: [{ $ref: "urn:example:pet" }], unevaluatedProperties: false },
      { a: 1 },
    ],
    ["a loop", { oneOf: [text, ref("It")] }, "b"],
  ])("through %s", async (_, It, value) => {
    expect((await fromSchemas({ It, Odd }, "3.1.0")).accepts("It", value)).toEqual([true]);
  });

  test("and keeps a oneOf whose branches differ by type or by tag", async () => {
    const tagged = (tag) => object({ tag: { const: tag }, odd: ref("Odd") }, ["tag"]);
    const { schemas } = await fromSchemas({ It: { oneOf: [ref("Odd"), tagged("a"), tagged("b")] }, Odd });
    expect(schemas().It.oneOf).toHaveLength(3);
  });

  test("and leaves the schemas that do not depend on it as they are", async () => {
    const It = { oneOf: [text, { type: "number" }] };
    expect((await fromSchemas({ It, Odd })).schemas().It).toEqual(It);
  });
});

test("a chain of thousands of schemas does not exhaust the stack", async () => {
  const links = Array.from({ length: 3000 }, (_, index) => [
    `S${index}`,
    object({ next: ref(`S${(index + 1) % 3000}`) }),
  ]);
  expect(Object.keys((await fromSchemas(Object.fromEntries(links))).schemas())).toHaveLength(3000);
});
