import { build } from "esbuild";
import { describe, expect, it } from "vitest";
import { parseCatalog } from "../../../generator/catalog/load.js";
import { codeEmitter } from "../../../generator/emit/typescript/index.js";
import { generatedProject } from "../../support/project.js";

const head = { hookspec: 1, info: { name: "parts", version: "1.0.0" } };
const call = (input, more = {}) => ({ kind: "call", description: "A call.", mcp: false, input, ...more });
const catalog = () => ({
  ...head,
  schemas: { Id: { type: "string" }, Post: { type: "object", properties: { id: { $ref: "Id" } } } },
  hooks: {
    "posts.save": call("Post"),
    "tags.add": call({ type: "string" }),
    "users.get": call({ type: "object", properties: { id: { $ref: "Id" }, age: { type: "integer" } } }),
  },
});

async function filesOf(source, importExtension = ".js") {
  const { model } = await parseCatalog([{ file: "hooks.json", content: JSON.stringify(source) }]);
  return codeEmitter.emit(model, { importExtension, templates: new Map() });
}

/** The files whose inputs an edit changes. */
async function redoneBy(edit) {
  const edited = catalog();
  edit(edited);
  const before = new Map(
    (await filesOf(catalog())).map(({ path, inputs }) => [path, JSON.stringify(inputs)]),
  );
  return (await filesOf(edited)).flatMap(({ path, inputs }) =>
    before.get(path) === JSON.stringify(inputs) ? [] : path,
  );
}

describe("one edit redoes one part", () => {
  it("for a description, no validator", async () => {
    expect(await redoneBy(({ hooks }) => (hooks["users.get"].description = "Other."))).toEqual([
      "types/users.ts",
      "client/users.ts",
      "server/users.ts",
    ]);
  });

  it("for a field, its area's types and validators", async () => {
    expect(await redoneBy(({ schemas }) => (schemas.Post.properties.title = { type: "string" }))).toEqual([
      "types/posts.ts",
      "validators/posts.ts",
    ]);
  });

  it("for a shared schema, the types and validators of the areas that use it", async () => {
    expect((await redoneBy(({ schemas }) => (schemas.Id.minLength = 1))).sort()).toEqual(
      ["types", "validators"].flatMap((folder) =>
        ["posts", "shared", "users"].map((part) => `${folder}/${part}.ts`),
      ),
    );
  });
});

describe("generated modules", () => {
  const textOf = async (files) => (await Promise.all(files.map((file) => file.render()))).join("\n");

  it("hold each named schema's validator once", async () => {
    const text = await textOf(await filesOf(catalog()));
    expect(text.match(/(?<=const )check\w+/g)).toEqual([
      "checkPost",
      "checkTagsAddInput",
      "checkUsersGetInput",
      "checkId",
    ]);
  });

  it.each([".ts", ""])("end relative imports in %j when asked to", async (extension) => {
    const source = catalog();
    source.hooks["posts.save"].mcp = true;
    const endings = (await textOf(await filesOf(source, extension))).matchAll(/"\.\.?\/[\w/]+(\.\w+)?"/g);
    expect(new Set([...endings].map(([, ending = ""]) => ending))).toEqual(new Set([extension]));
  });

  it.each([
    [false, { kind: "action", detached: true }],
    [false, { role: "install" }],
    [true, { kind: "action", durable: true }],
    [true, { kind: "task" }],
    [true, { role: "listHealthChecks" }],
  ])("load the background (%s) for %j", async (needed, hook) => {
    const files = await filesOf({ ...head, hooks: { job: { description: "A hook.", ...hook } } });
    expect((await textOf(files)).includes("hookspec/tasks")).toBe(needed);
  });

  it("bring in the formats only if a schema has one", async () => {
    const bundled = async (input) => {
      const project = await generatedProject({ ...head, hooks: { a: call(input) } }, { outputs: ["code"] });
      const entryPoints = [project.path("generated/server.ts")];
      return (await build({ entryPoints, bundle: true, format: "esm", write: false })).outputFiles[0].text;
    };
    expect(await bundled({ format: "date" })).toContain("ajv-formats");
    expect(await bundled({ uniqueItems: true })).not.toMatch(/ajv-formats|function isMultiple/);
  });

  it("let a bundler drop the validators that no hook uses", async () => {
    const schemas = { Used: { required: ["wanted"] }, Spare: { required: ["unwanted"] } };
    const project = await generatedProject(
      { ...head, schemas, hooks: { a: call("Used") } },
      { outputs: ["code"] },
    );
    const entryPoints = [project.path("generated/server.ts")];
    const { outputFiles } = await build({ entryPoints, bundle: true, format: "esm", write: false });
    expect([...new Set(outputFiles[0].text.match(/"(un)?wanted"/g))]).toEqual(['"wanted"']);
  });

  it("make a host of a catalog with no hook at all", async () => {
    const project = await generatedProject(head, { outputs: ["code"] });
    const { catalog, createHost } = await project.import("generated/server.ts");
    expect(await catalog.tools()).toEqual([]);
    const host = await createHost();
    await expect(host.invoke("a.b")).rejects.toMatchObject({ code: "UnknownHook" });
    await host.close();
  });
});
