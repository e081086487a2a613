import { expect, test } from "vitest";
import { typeOf } from "../../generator/model/schema/type-builder.js";
import { typeBits } from "../../runtime/validation/compiled/json-types.js";

const text = { type: "string" };
const variant = (kind) => ({ type: "object", required: ["kind"], properties: { kind: { const: kind } } });
const schemas = new Map<string, object>([
  ["Base", { type: "object", properties: { id: text } }],
  ["Link", variant("link")],
  ["Tree", { type: "array", items: { $ref: "Tree" } }],
]);
const tree = (schema) => typeOf(schema, schemas);

test("a field that may be absent is told from one that may be null", () => {
  const type = tree({
    type: "object",
    required: ["a"],
    properties: { a: { type: ["string", "null"] }, b: text },
  });
  expect(type.fields()).toMatchObject([
    { name: "a", required: true, type: { form: "mixed", jsonTypes: typeBits.string | typeBits.null } },
    { name: "b", required: false, type: { form: "scalar", name: "string", jsonTypes: typeBits.string } },
  ]);
});

test("an object is closed, a map, or silent on undeclared fields", () => {
  const undeclared = (additionalProperties) =>
    tree({ type: "object", additionalProperties }).undeclared?.form;
  expect([false, text, true, undefined].map(undeclared)).toEqual(["never", "scalar", "any", undefined]);
});

test("a union has a tag only where a required field chooses its branch", () => {
  expect(tree({ oneOf: [{ $ref: "Link" }, variant("text"), { type: "null" }] }).tag()).toEqual({
    field: "kind",
    values: [["link"], ["text"], []],
    others: [2],
  });
  expect(tree({ oneOf: [{ $ref: "Link" }, { ...variant("text"), required: [] }] }).tag()).toBeUndefined();
});

test("an extension keeps its base by name, and knows the type of a field that it only requires", () => {
  const type = tree({ $ref: "Base", required: ["id"] });
  expect(type).toMatchObject({ form: "intersection", named: { name: "Base" }, own: { form: "object" } });
  expect(type.own.fields()).toMatchObject([{ name: "id", required: true, inherited: { name: "string" } }]);
});

test("recursion ends at a name", () => {
  expect(tree(schemas.get("Tree"))).toMatchObject({ form: "array", rest: { form: "named", name: "Tree" } });
});

test("what the enclosing schema rules out has no JSON type left", () => {
  const { unions } = tree({ type: "string", anyOf: [{ enum: ["a", 1] }, { type: "number" }] });
  expect(unions[0].branches).toMatchObject([{ values: ["a"] }, { name: "number", jsonTypes: 0 }]);
});
