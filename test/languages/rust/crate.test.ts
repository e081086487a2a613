import { expect, it } from "vitest";
import { blog } from "../../support/catalogs.js";
import { createProject, generatedProject, repository } from "../../support/project.js";
import { cargo, describeWithCargo } from "./cargo.js";
import { shapesCatalog } from "./catalogs.js";

const outputs = ["rust"] as const;

it("is written only when it is named, and needs no other program", async () => {
  const project = createProject(blog);
  await project.generate({ outputs: ["catalog"] });
  expect(project.exists("generated/rust")).toBe(false);

  project.write({ "hookspec.config.yaml": "outputs: [rust]\n" });
  expect(await project.cli(["generate"], { env: { PATH: "" } })).toMatchObject({ code: 0 });
  expect(project.read("generated/rust/Cargo.toml")).toContain('name = "blog-hooks"\nversion = "1.0.0"');
  expect(project.read("generated/rust/src/hooks.rs")).toContain("impl Hook for PostsGet {");
});

it.each([
  ["My App", "1.2", 'name = "my-app-hooks"\nversion = "1.2.0"'],
  ['3D "shop"\n', "v2", 'name = "catalog-3-d-shop-hooks"\nversion = "2.0.0"'],
  ["名前", "2024-01", 'name = "catalog-hooks"\nversion = "0.0.0"'],
])("gives the catalog %j at %s a name and a version that Cargo takes", async (name, version, expected) => {
  const project = await generatedProject(
    { hookspec: 1, info: { name, version }, hooks: { a: { kind: "call" } } },
    { outputs },
  );
  expect(project.read("generated/rust/Cargo.toml")).toContain(expected);
});

it("keeps names in other scripts, so that the catalog's order does not change them", async () => {
  const input = {
    type: "object",
    properties: { ПолноеИмя: true, café: true, 状態: { enum: ["公開", "下書き"] } },
  };
  const project = await generatedProject(
    { hookspec: 1, info: { name: "a", version: "1" }, hooks: { a: { kind: "call", input } } },
    { outputs },
  );
  const types = project.read("generated/rust/src/types.rs");
  expect(types.match(/(?<=pub )\S+(?=:)/g)).toEqual(["полное_имя", "cafe", "状態", "extra"]);
  expect(types).toContain("pub enum AInput状態 {\n    公開,\n    下書き,\n}");
});

const typesOf = async (schemas) => {
  const catalog = { hookspec: 1, info: { name: "a", version: "1" }, schemas };
  return (await generatedProject(catalog, { outputs })).read("generated/rust/src/types.rs");
};

it("names a variant after its value alone, and keeps its earlier name as a deprecated alias", async () => {
  const names = async (...values) => {
    const types = await typesOf({ Op: { enum: values } });
    return [
      types.match(/(?<=^ {4})\w+(?=,$)/gm),
      [...types.matchAll(/deprecated.*\n *pub const (\w+): Self = Self::(\w+)/g)].map(
        ([, a, b]) => `${a}=${b}`,
      ),
    ];
  };
  expect(await names("<", ">")).toEqual([
    ["Lt", "Gt"],
    ["Value=Lt", "Value2=Gt"],
  ]);
  expect((await names("<", "<=", ">", "!="))[0]).toEqual(["Lt", "LtEq", "Gt", "NotEq"]);
  expect(await names("in-progress", "image/png", "+1")).toEqual([["InProgress", "ImagePng", "Plus1"], []]);
  expect(await names("at", "-at", "c#")).toEqual([
    ["At", "MinusAt", "CHash"],
    ["At2=MinusAt", "C=CHash"],
  ]);
  const [[first, second]] = await names("a-b", "a_b");
  expect((await names("a_b", "a.b", "a-b"))[0]).toEqual([second, expect.any(String), first]);
});

it("gives the fields of a second union to each variant of the first", async () => {
  const union = (key, ...values) => ({
    oneOf: values.map((value) => ({ fields: { [key]: { const: value } } })),
  });
  const types = await typesOf({
    Trip: { allOf: [union("by", "rail", "air"), union("pay", "cash", "card")] },
  });
  expect(types.match(/pub pay: \w+,/g)).toHaveLength(2);
  expect(types).toMatch(/Cash,[^}]*Card,/);
});

it("has no method for a hook that a program may not handle", async () => {
  const hooks = { open: { kind: "gate" }, secret: { kind: "gate", trusted: true }, own: { kind: "call" } };
  const project = await generatedProject(
    { hookspec: 1, info: { name: "a", version: "1" }, hooks },
    { outputs },
  );
  const methods = project.read("generated/rust/src/plugin/methods.rs").match(/(?<=fn )\w+/g);
  expect(methods).toEqual(["manifest", "teardown", "open_hook", "open"]);
});

describeWithCargo("the generated Rust", () => {
  it("is laid out as rustfmt does it, with nothing left out of its sight", async () => {
    const reference = createProject();
    await reference.generate({ spec: `${repository}/spec`, outputs });
    for (const project of [reference, await generatedProject(shapesCatalog, { outputs })]) {
      expect(await cargo("fmt --check", project.path("generated/rust"))).toBe("");
      expect(JSON.stringify(project.snapshot("generated"))).not.toContain("rustfmt::skip");
    }
  });
});
