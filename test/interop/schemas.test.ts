import { Ajv } from "ajv";
import { Ajv2020 } from "ajv/dist/2020.js";
import { describe, expect, test } from "vitest";
import { awkwardCatalog, catalogOf, object, ref, text } from "../emit/awkward-catalog.js";
import { blog } from "../support/catalogs.js";
import { createProject, generatedProject } from "../support/project.js";

const validate = (schema, value) => schema["~standard"].validate(value);
const jsonSchemaOf = (schema, target) => schema["~standard"].jsonSchema.input({ target });
const post = { id: "p1", title: "Hello" };

describe("the schemas of an awkward catalog", async () => {
  const project = await generatedProject(awkwardCatalog, { outputs: ["schemas"] });
  const { schemas, inputs, outputs } = await project.import("generated/schemas.ts");

  test("are there for each named schema and each hook, under the catalog's names", () => {
    expect(Object.keys(schemas).sort()).toEqual(Object.keys(awkwardCatalog.schemas).sort());
    for (const each of [inputs, outputs])
      expect(Object.keys(each).sort()).toEqual(Object.keys(awkwardCatalog.hooks).sort());
    expect(schemas.Post["~standard"]).toMatchObject({ version: 1, vendor: "hookspec" });
  });

  test("give a valid value back as it is, with no default filled in", () => {
    const input = { id: "p1", extra: true };
    expect(validate(inputs["posts.get"], input).value).toBe(input);
    expect(input).toEqual({ id: "p1", extra: true });
  });

  test("give each issue with its path, where an index is a number", () => {
    expect(validate(schemas.Shape, { kind: "path", points: [{ x: 1 }, {}] })).toEqual({
      issues: [{ message: "is required", path: ["points", 1, "x"] }],
    });
    expect(validate(outputs["odd.value"], { "0": 1, "a/~b": 1 }).issues.map(({ path }) => path)).toEqual([
      ["0"],
      ["a/~b"],
    ]);
  });

  test("refuse what is not JSON, and never throw", () => {
    const cycle = { children: [] };
    cycle.children.push(cycle);
    expect(validate(schemas.Tree, cycle).issues).toHaveLength(1);
    expect(validate(schemas.Post, { ...post, at: new Date() }).issues).toMatchObject([{ path: ["at"] }]);
  });

  test.each([
    ["posts.ping", undefined, { id: "p1" }],
    ["odd.value", undefined, null],
    ["2fa.reset", "u1", undefined],
  ])("inputs[%j] takes what the host takes", (hook, good, bad) => {
    expect(validate(inputs[hook], good).issues).toBeUndefined();
    expect(validate(inputs[hook], bad).issues).toHaveLength(1);
  });

  test.each([
    ["posts.get", [post], [undefined, {}]],
    ["post:saved", [undefined], [null, post]],
    ["post:beforeSave", [post], [{ post }]],
    ["post:beforeSend", [{ cancelled: false, value: post }], [post, { cancelled: false, value: {} }]],
    ["post:mayDelete", [{ allow: false, blockedBy: "policy" }], [true]],
    ["post:route", [{ url: "/" }, undefined], [{}]],
    ["post:links", [["a"], []], ["a", [1]]],
  ])("outputs[%j] is what its caller gets", (hook, good, bad) => {
    const fits = (value) => !validate(outputs[hook], value).issues;
    expect([...good, ...bad].filter(fits)).toEqual(good);
  });

  test("have the catalog's types", async () => {
    project.write({
      "use.ts": `import { inputs, outputs, schemas } from "./generated/schemas.js";
        const verdict = schemas.Post["~standard"].validate({});
        export const title: string = verdict.issues ? "" : verdict.value.title;
        type Of<Schema extends { "~standard": { types?: { output: unknown } | undefined } }> =
          NonNullable<Schema["~standard"]["types"]>["output"];
        export const links: Of<(typeof outputs)["post:links"]> = ["a"];
        // @ts-expect-error
        export const input: Of<(typeof inputs)["posts.get"]> = { id: 1 };
        // @ts-expect-error
        inputs["posts.lost"];`,
    });
    expect(
      await project.tsc({ noEmit: false, outDir: "out", declaration: true, isolatedDeclarations: true }),
    ).toEqual([]);
  });
});

describe("as JSON Schema", async () => {
  const cases = {
    tuple: [{ type: "array", prefixItems: [text], items: { type: "number" } }, ["a", 1], [1], ["a", "b"]],
    beside: [ref("Node", { required: ["next"] }), { next: {} }, {}, { next: { next: 1 } }],
    dependent: [
      { type: "object", dependentRequired: { a: ["b"] }, dependentSchemas: { c: { required: ["d"] } } },
      { a: 1, b: 1, c: 1, d: 1 },
      { a: 1 },
      { c: 1 },
    ],
    data: [object({ $ref: { const: { $ref: "Node" } } }), { $ref: { $ref: "Node" } }, { $ref: {} }],
  };
  const named = Object.fromEntries(Object.entries(cases).map(([name, [schema]]) => [name, schema]));
  const Node = { type: "object", properties: { next: ref("Node") } };
  const catalog = catalogOf({}, { schemas: { ...named, Node } });
  const project = await generatedProject(catalog, { outputs: ["schemas"] });
  const { schemas } = await project.import("generated/schemas.ts");

  test.each([
    ["draft-2020-12", Ajv2020],
    ["draft-07", Ajv],
  ])("%s stands alone, and judges values as the validator does", (target, Judge) => {
    for (const [name, [, good, ...bad]] of Object.entries(cases)) {
      const fits = new Judge({ strict: false }).compile(jsonSchemaOf(schemas[name], target));
      expect([good, ...bad].filter((value) => fits(value))).toEqual([good]);
      expect([good, ...bad].filter((value) => !validate(schemas[name], value).issues)).toEqual([good]);
    }
  });

  test("another target is refused by name", () => {
    expect(() => jsonSchemaOf(schemas.Node, "openapi-3.0")).toThrow("not as openapi-3.0");
  });
});

test("schemas.ts is written only when it is named, and follows an edit to a cached catalog", async () => {
  const project = createProject({ ...blog, "hookspec.config.yaml": "outputs: [code]" });
  expect((await project.generate()).created).not.toContain("schemas.ts");
  project.write({ "hookspec.config.yaml": "outputs: [code, schemas]" });
  expect((await project.generate()).created).toContain("schemas.ts");
  project.write({ "spec/posts.yaml": blog["spec/posts.yaml"].replace("minLength: 1", "minLength: 2") });
  await project.generate();
  const { schemas } = await project.import("generated/schemas.ts");
  expect(jsonSchemaOf(schemas.Post, "draft-07").properties.title.minLength).toBe(2);
  expect(validate(schemas.Post, { id: "p1", title: "a" }).issues).toHaveLength(1);
});
