import { mkdirSync } from "node:fs";
import fc from "fast-check";
import { importAsyncapi, importMcp, importOpenapi, importSchemas, lint } from "hookspec";
import { describe, expect, test } from "vitest";
import { createProject } from "../support/project.js";
import { document, fromOpenapi, fromSchemas, importing, json, object, ref, text } from "./importing.js";

const answering = (operationId, schema, tags?) => ({
  get: { operationId, tags, responses: { 200: json(ref(schema)) } },
});
const shop = {
  tags: [{ name: "Pet Shop", description: "Animals." }],
  paths: {
    "/pets": answering("getPet", "Pet", ["Pet Shop"]),
    "/api/v2/orders": answering("getOrder", "Order"),
    "/catalog": answering("getCatalog", "Money"),
  },
  components: {
    schemas: {
      Pet: object({ size: { enum: ["S", "no"], ...text }, price: ref("Money") }, ["size"]),
      Order: object({ total: ref("Money") }),
      Money: { type: "number" },
      Unused: text,
    },
  },
};

describe("the catalog", () => {
  test("has a file for each area, which holds the schemas that only it uses", async () => {
    const { project, model } = await fromOpenapi(shop);
    const files = project.snapshot("spec");
    expect(Object.keys(files).sort()).toEqual([
      "catalog-hooks.yaml",
      "catalog.yaml",
      "orders.yaml",
      "pet-shop.yaml",
      "schemas.yaml",
    ]);
    expect(files["schemas.yaml"].match(/^ {2}\w+/gm)).toEqual(["  Money", "  Unused"]);
    expect(files["pet-shop.yaml"])
      .toBe(`# yaml-language-server: $schema=../node_modules/hookspec/catalog.schema.json

area:
  name: Pet Shop
  description: Animals.

schemas:
  Pet:
    fields:
      size: { type: string, enum: [S, "no"] }
      price?: Money

hooks:
  getPet:
    kind: call
    description: GET /pets
    x-http: GET /pets
    mcp: { readOnly: true }
    output: Pet
`);
    expect(await lint({ cwd: project.root })).toEqual({ ok: true, diagnostics: [], model });
  });

  test("keeps every area inside its folder, in a file of its own", async () => {
    const tags = ["../../up", "Pets", "pets", "NUL", "注文", "***"];
    const paths = Object.fromEntries(
      tags.map((tag, index) => [`/${index}`, { get: { operationId: `op${index}`, tags: [tag] } }]),
    );
    const { project } = await fromOpenapi({ paths });
    expect(Object.keys(project.snapshot("spec")).sort()).toEqual(
      ["area", "catalog", "nul-hooks", "pets-2", "pets", "up", "注文"].map((stem) => `${stem}.yaml`),
    );
  });

  test("holds any text and any value exactly", async () => {
    const piece = fc.constantFrom(
      ...Array.from(" \n\r\t#:-,[]{}\"'\\&*!|>%@`?\0\x7f\x85\xa0\u2028\ufeff\ud800é"),
      "<<",
      "---",
      "null",
      "1e3",
      "0o7",
      "__proto__",
      "word ".repeat(15),
    );
    const awkward = fc.array(piece, { maxLength: 8 }).map((pieces) => pieces.join(""));
    const values = fc.sample(
      fc.oneof(awkward, fc.array(awkward), fc.dictionary(awkward, awkward), fc.jsonValue()),
      { seed: 6, numRuns: 800 },
    );
    const schemas = JSON.parse(
      JSON.stringify(Object.fromEntries(values.map((value, index) => [`S${index}`, { const: value }]))),
    );
    expect((await fromSchemas(schemas)).schemas()).toEqual(schemas);
  });
});

describe("the source", () => {
  const yaml =
    "openapi: 3.0\ninfo: { title: Café, version: 1.10 }\npaths:\n  /a:\n    get:\n      operationId: a\n";

  test.each([
    ["with a byte-order mark and CRLF", `\ufeff${yaml.replaceAll("\n", "\r\n")}`],
    ["as UTF-16", Buffer.from(`\ufeff${yaml}`, "utf16le")],
  ])("may be saved %s", async (_, content) => {
    const { model } = await importing(importOpenapi, { "my api.yml": content });
    expect(model).toMatchObject({ info: { name: "Café", version: "1.10" }, hooks: [{ name: "a" }] });
  });

  test.each([
    [importOpenapi, { swagger: "1.2" }, "OpenAPI 1.2"],
    [importOpenapi, document(shop, "3.10.0"), "OpenAPI 3.10.0"],
    [importOpenapi, document(shop, "4.0.0"), "OpenAPI 4.0.0"],
    [importAsyncapi, { asyncapi: "1.2.0" }, "AsyncAPI 1.2.0"],
    [importAsyncapi, document(shop), "not an AsyncAPI document"],
    [importSchemas, document(shop), "not a JSON Schema"],
    [importSchemas, [text], "not a JSON Schema"],
    [importOpenapi, { tools: [] }, "not an OpenAPI document"],
    [importOpenapi, "just text", "not an OpenAPI document"],
    [importOpenapi, document({}), "nothing to import"],
    [importOpenapi, "", "empty"],
    [importMcp, document(shop), "no list of `tools`"],
    [importMcp, { tools: [] }, "nothing to import"],
  ])("is refused with the reason if it cannot be imported (%#)", async (run, content, reason) => {
    const { ok, messages, project } = await importing(run, { "source.json": content });
    expect({ ok, messages }).toEqual({ ok: false, messages: [expect.stringContaining(reason)] });
    expect(project.exists("spec")).toBe(false);
  });

  test("is refused if its catalog would pass a limit of the reader's", async () => {
    const links = Array.from({ length: 30 }, (_, index) => [
      `S${index}`,
      { allOf: [ref(`S${index + 1}`), ref(`S${index + 1}`)] },
    ]);
    const { diagnostics, project } = await fromSchemas({ ...Object.fromEntries(links), S30: text });
    expect(diagnostics.slice(0, 2).map(({ code }) => code)).toEqual(["import-unusable", "ref-expansion"]);
    expect(project.exists("spec")).toBe(false);
  });

  test("gives a catalog that lints, or a stated refusal, however it is damaged", async () => {
    const rich = {
      type: "object",
      required: ["a"],
      nullable: true,
      format: "date",
      pattern: "a",
      enum: [{}],
      minimum: 1,
      exclusiveMinimum: true,
      properties: { a: { ...ref("Pet"), readOnly: true } },
      items: [text],
      dependencies: { a: ["b"] },
      examples: [1],
      not: text,
      oneOf: [ref("Pet"), ref("Order")],
      discriminator: { propertyName: "size", mapping: { S: "Pet" } },
    };
    const post = {
      operationId: "a",
      tags: ["t"],
      summary: "s",
      security: [{ oauth: ["read"] }],
      parameters: [{ name: "a", in: "query", schema: text, examples: { a: { value: "x" } } }],
      requestBody: json(rich, { example: {} }),
      responses: { 200: json(rich) },
    };
    const whole = JSON.stringify(
      document({ ...shop, paths: { "/a": { post } }, webhooks: { w: { post } } }, "3.1.0"),
    );
    const junk = fc.constantFrom(
      null,
      true,
      0,
      -1.5,
      "",
      " ",
      "x y",
      [],
      [null],
      [[]],
      {},
      { "": null },
      ref("Pet"),
      ref("Pet/required"),
      { $ref: 1 },
    );
    const slots = (value) =>
      typeof value === "object" && value
        ? Object.keys(value).flatMap((key) => [[value, key], ...slots(value[key])])
        : [];
    const project = createProject();
    const samples = fc.sample(fc.array(fc.tuple(fc.noBias(fc.nat()), junk), { minLength: 3, maxLength: 8 }), {
      seed: 6,
      numRuns: 100,
    });
    const codes = new Set();
    for (const [index, damage] of samples.entries()) {
      const source = JSON.parse(whole);
      const all = slots(source);
      for (const [at, value] of damage) Reflect.set(...all[at % all.length], value);
      project.write({ "api.json": source });
      const { ok, diagnostics } = await importOpenapi({
        cwd: project.root,
        file: "api.json",
        out: `spec${index}`,
      });
      for (const outcome of ok ? ["imported"] : diagnostics.map(({ code }) => code)) codes.add(outcome);
    }
    expect(codes).toEqual(new Set(["imported", "import-broken-ref", "import-refused"]));
  });
});

describe("existing files", () => {
  test.each(["spec/catalog.yaml", "spec/deep/mine.json", "spec"])(
    "%s stops the import, and stays as it is",
    async (path) => {
      const { diagnostics, project } = await importing(importOpenapi, {
        "api.json": document(shop),
        [path]: "mine",
      });
      expect(diagnostics).toMatchObject([{ code: "import-in-the-way" }]);
      expect(Object.keys(project.snapshot()).sort()).toEqual(["api.json", "package.json", path]);
      expect(project.read(path)).toBe("mine");
    },
  );

  test("that are no catalog's may share the folder", async () => {
    const { ok, project } = await importing(importOpenapi, {
      "api.json": document(shop),
      "spec/README.md": "mine",
    });
    expect([ok, project.read("spec/README.md")]).toEqual([true, "mine"]);
  });

  test("are all that is left when a write fails part of the way", async () => {
    const project = createProject({ "api.json": document(shop) });
    mkdirSync(project.path("spec/schemas.yaml"), { recursive: true });
    const { diagnostics } = await importOpenapi({ cwd: project.root, file: "api.json", out: "spec" });
    expect(diagnostics).toMatchObject([{ code: "file-system" }]);
    expect(project.snapshot("spec")).toEqual({});
  });
});

describe("the command", () => {
  test("reports what it dropped, and will not import over its own result", async () => {
    const project = createProject({ "api.json": document({ ...shop, servers: [{ url: "/" }] }) });
    const args = ["import", "openapi", "api.json", "--out", "spec"];
    expect(await project.cli([...args, "--verbose"])).toEqual({
      code: 0,
      stdout: "Imported 3 hooks and 4 schemas into 5 files in spec: 1 minor warning.\n",
      stderr: expect.stringMatching(/^api\.json:\d+:3: warning import-dropped: Dropped `servers`/),
    });
    expect(await project.cli(args)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("already exists"),
    });
  });

  test("prints JSON for tools, and exits with 2 without --out", async () => {
    const project = createProject({ "tools.json": { tools: [{ name: "ping" }] } });
    const { stdout } = await project.cli([
      "import",
      "mcp",
      "tools.json",
      "--out",
      "spec",
      "--format",
      "json",
    ]);
    expect(JSON.parse(stdout)).toEqual({
      ok: true,
      diagnostics: [],
      files: ["spec/catalog.yaml", "spec/tools.yaml"],
    });
    expect((await project.cli(["import", "mcp", "tools.json"])).code).toBe(2);
  });
});
