import { describe, expect, test } from "vitest";
import { type CatalogCache, parseCatalog } from "../../generator/catalog/load.js";
import { roles } from "../../runtime/contract/catalog/roles.js";
import { header, hooksOf, modelOf, schemasOf } from "./reading.js";

const actions = (...names: string[]) =>
  `hooks:\n${names.map((name) => `  ${name}: { kind: action, description: d }\n`).join("")}`;

describe("hooks", () => {
  test.each([
    ["call", [], "host", "abort", undefined],
    ["action", "host", [], "continue", undefined],
    ["filter", "host", [], "abort", { type: "string" }],
    ["gate", "host", [], "abort", undefined],
    ["first", "host", [], "abort", true],
    ["collect", "host", [], "abort", true],
    ["provider", "host", [], "abort", undefined],
    ["task", "host", [], "abort", undefined],
  ])("the kind %s has its own defaults", async (kind, invoke, handle, errorPolicy, output) => {
    const { a } = await hooksOf(`hooks: { a: { kind: ${kind}, description: d, input: { type: string } } }`);
    expect(a).toMatchObject({ priority: 100, timeout: 5000, errorPolicy, permissions: { invoke, handle } });
    expect(a.output).toEqual(output);
    expect(a.mcp !== undefined).toBe(kind === "call");
  });

  test("defaults hold for their own file, under a hook's own settings, side by side", async () => {
    const { a, b, c } = await hooksOf({
      "one.yaml": `${header}capabilities: { x: d, y: d }
defaults: { priority: 10, timeout: 0, onVoid: error, permissions: { invoke: [x], handle: [x] } }
hooks:
  a: { kind: filter, description: d, input: {}, priority: 0, permissions: { handle: [y] } }
  c: { role: install }`,
      "two.yaml": actions("b"),
    });
    expect(a).toMatchObject({
      priority: 0,
      timeout: 0,
      onVoid: "error",
      permissions: { invoke: ["x"], handle: ["y"] },
    });
    expect(b).toMatchObject({ priority: 100, timeout: 5000, permissions: { invoke: "host", handle: [] } });
    expect(c.permissions).toEqual({ invoke: "host", handle: ["x"] });
    expect(c).not.toHaveProperty("onVoid");
  });

  test("a role gives a hook its kind, schemas and description", async () => {
    const hooks = await hooksOf(
      `hooks: { ${Object.keys(roles)
        .map((role) => `${role}: { role: ${role} }`)
        .join(", ")} }`,
    );
    for (const [role, { kind }] of Object.entries(roles))
      expect(hooks[role]).toMatchObject({ role, kind, description: expect.stringMatching(/\w/) });
    expect(hooks.cron.input).toMatchObject({ required: ["name", "scheduledAt"] });
    expect(hooks.taskFailed.output).toMatchObject({ required: ["retry"] });
  });

  test.each([
    ["{ $ref: Base, required: [v] }", { type: "string" }],
    [
      "{ allOf: [{ $ref: Base }, { required: [v], properties: { v: { minLength: 1 } } }] }",
      { allOf: [{ minLength: 1 }, { type: "string" }] },
    ],
    [
      "{ required: [v], oneOf: [{ $ref: Base }, { properties: { v: { const: 1 } } }] }",
      { anyOf: [{ type: "string" }, { const: 1 }] },
    ],
    ["{ required: [v], additionalProperties: { type: number } }", { type: "number" }],
    ["{ required: [v] }", true],
  ])("the output of a filter of `v` in %s is that field's schema", async (input, output) => {
    const { a } = await hooksOf(`schemas: { Base: { type: object, properties: { v: { type: string } } } }
hooks: { a: { kind: filter, description: d, value: v, input: ${input} } }`);
    expect(a.output).toEqual(output);
  });

  test("MCP names and hints are resolved", async () => {
    const hooks = await hooksOf(`hooks:
  a:b.c: { kind: call, description: d }
  read: { kind: call, description: d, mcp: { name: x.y, title: Read, readOnly: true, openWorld: false } }
  hidden: { kind: call, description: d, mcp: false }
  inner: { kind: call, description: d, permissions: { invoke: host } }
  told: { kind: action, description: d, mcp: true, permissions: { invoke: [] } }`);
    expect(hooks["a:b.c"].mcp).toEqual({
      name: "a.b.c",
      portableName: "a_b_c",
      readOnly: false,
      destructive: true,
      idempotent: false,
      openWorld: true,
    });
    expect(hooks.read.mcp).toEqual({
      name: "x.y",
      portableName: "x_y",
      title: "Read",
      readOnly: true,
      destructive: false,
      idempotent: true,
      openWorld: false,
    });
    expect([hooks.hidden.mcp, hooks.inner.mcp, hooks.told.mcp?.name]).toEqual([undefined, undefined, "told"]);
  });

  test("open hooks are open to all unless they say otherwise, and ignore the file's defaults", async () => {
    const { open } = await modelOf(
      "defaults: { priority: 1 }\nopen: { action: { detached: true }, filter: { permissions: { invoke: host } } }",
    );
    const common = { priority: 100, timeout: 5000 };
    expect(open).toEqual({
      action: { ...common, errorPolicy: "continue", detached: true, permissions: { invoke: [], handle: [] } },
      filter: {
        ...common,
        errorPolicy: "abort",
        onVoid: "keep",
        permissions: { invoke: "host", handle: [] },
      },
    });
  });

  test("x- keys are free, and those of hooks and schemas are kept", async () => {
    const { a } = await hooksOf(
      "x-top: 1\nhooks: { a: { kind: call, description: d, x-team: [1], input: { x-ui: { $ref: no } } } }",
    );
    expect(a).toMatchObject({ "x-team": [1], input: { "x-ui": { $ref: "no" } } });
  });

  test("names that objects inherit, and names that are no identifiers, are ordinary names", async () => {
    const names = ["constructor", "files.delete", "2fa.reset", "my-app.do-it", "a.hooks", "404"];
    expect(Object.keys(await hooksOf(actions(...names))).sort()).toEqual(names.sort());
    const { A } = await schemasOf(
      "schemas: { A: { properties: { __proto__: { $ref: toString } } }, toString: {} }",
    );
    expect(JSON.stringify(A)).toBe('{"properties":{"__proto__":{"$ref":"toString"}}}');
  });
});

describe("areas", () => {
  test("an area is a namespace, else a shared prefix, else general", async () => {
    const { hooks } = await modelOf(actions("z.b", "z:a", "dvp_b", "dvp_a", "lone_one", "cron"));
    expect(hooks.map(({ area, name }) => `${area} ${name}`)).toEqual([
      "dvp dvp_b",
      "dvp dvp_a",
      "general lone_one",
      "general cron",
      "z z.b",
      "z z:a",
    ]);
  });

  test("a file may name and describe its area", async () => {
    const { areas } = await modelOf({
      "a.yaml": `${header}area: { name: shop, title: The shop, description: Orders. }\n${actions("order.paid")}`,
      "b.yaml": `area: shop\n${actions("cart.updated")}`,
    });
    expect(areas).toEqual([{ name: "shop", slug: "shop", title: "The shop", description: "Orders." }]);
  });

  test("slugs are safe and distinct on any disk", async () => {
    const { areas } = await modelOf({
      "a.yaml": header + actions("Post.a", "post.a", "README.a", "nul.a"),
      "b.yaml": `area: ../Café\n${actions("c")}`,
    });
    expect(areas.map(({ slug }) => slug)).toEqual(["cafe", "post", "readme-hooks", "nul-hooks", "post-2"]);
  });
});

describe("references", () => {
  test("names reach across files, in any spelling, and may recurse", async () => {
    const model = await modelOf({
      "a.yaml": `${header}schemas: { A: { items: { $ref: "#/schemas/B", description: d } } }\nhooks: { h: { kind: call, description: d, input: B } }`,
      "b.json": '{ "schemas": { "B": { "properties": { "a": { "$ref": "A" }, "self": { "$ref": "#" } } } } }',
    });
    expect(model.hooks[0].input).toEqual({ $ref: "B" });
    expect(model.schemas).toEqual([
      { name: "A", schema: { items: { $ref: "B", description: "d" } } },
      { name: "B", schema: { properties: { a: { $ref: "A" }, self: { $ref: "B" } } } },
    ]);
  });

  test("what a local pointer reaches becomes a named schema", async () => {
    const model = await modelOf(`hooks:
  tree.walk:
    kind: call
    description: d
    input: { properties: { up: { $ref: "#" }, leaf: { $ref: "#/$defs/a~1b%20c" } }, $defs: { a/b c: { type: string }, unused: {} } }`);
    expect(model.hooks[0].input).toEqual({ $ref: "TreeWalkInput" });
    expect(model.schemas).toEqual([
      {
        name: "TreeWalkInput",
        hoisted: true,
        schema: { properties: { up: { $ref: "TreeWalkInput" }, leaf: { $ref: "TreeWalkInputABC" } } },
      },
      { name: "TreeWalkInputABC", hoisted: true, schema: { type: "string" } },
    ]);
  });

  test("a pointer into another schema shares that part, under a name that is free", async () => {
    expect(
      await schemasOf(`schemas:
  Post: { properties: { id: { type: string } } }
  PostId: { type: number }
  Link: { $ref: "#/schemas/Post/properties/id" }`),
    ).toEqual({
      Link: { $ref: "PostId2" },
      Post: { properties: { id: { $ref: "PostId2" } } },
      PostId: { type: "number" },
      PostId2: { type: "string" },
    });
  });
});

describe("the model", () => {
  const texts = [
    header + actions("a.z", "a.y"),
    `${actions("a.m", "b.a")}schemas: { a_b: { items: { $ref: "#/$defs/c" }, $defs: { c: { const: 1 } } } }`,
    'capabilities: { z: d, a: d }\nschemas: { a-b: { items: { $ref: "#/$defs/c" }, $defs: { c: { const: 2 } } } }',
  ];

  test("does not depend on the names or order of files", async () => {
    const orders = [
      [0, 1, 2],
      [2, 1, 0],
      [1, 2, 0],
    ];
    const models = await Promise.all(
      orders.map((order) =>
        modelOf(Object.fromEntries(order.map((at, index) => [`${index}.yaml`, texts[at]]))),
      ),
    );
    expect(new Set(models.map((model) => JSON.stringify(model))).size).toBe(1);
  });

  test("is frozen all the way down", async () => {
    const model = await modelOf(actions("a"));
    expect(() => (model.hooks[0].permissions.handle as string[]).push("x")).toThrow(TypeError);
  });

  test("is the same from a cache, as are diagnostics, and the cache keeps only what is in use", async () => {
    const sources = texts.map((content, index) => ({ file: `${index}.yaml`, content }));
    const filled: CatalogCache = { files: new Map(), examples: new Set() };
    await parseCatalog(sources, { cache: filled });
    const cache: CatalogCache = { ...filled, files: new Map(JSON.parse(JSON.stringify([...filled.files]))) };
    const kept = [...cache.files.values()][1];
    for (const content of [header + actions("new"), header + actions("a.m"), texts[0]]) {
      const edited = sources.with(0, { file: "0.yaml", content });
      expect(await parseCatalog(edited, { cache })).toEqual(await parseCatalog(edited));
    }
    expect(cache.files.size).toBe(3);
    expect([...cache.files.values()][1]).toBe(kept);
  });

  test("has an example checked again once it, or a schema that it leads to, has changed", async () => {
    const cache: CatalogCache = { files: new Map(), examples: new Set() };
    const codesFor = async (type, id) => {
      const content = JSON.stringify({
        hookspec: 1,
        info: { name: "a", version: "1.0.0" },
        schemas: { Post: { properties: { id: { $ref: "Id" } } }, Id: { type } },
        hooks: { "a.b": { kind: "call", description: "d", input: "Post", examples: [{ input: { id } }] } },
      });
      const { diagnostics } = await parseCatalog([{ file: "a.json", content }], { cache });
      return diagnostics.map(({ code }) => code);
    };
    for (const [type, id] of [
      ["number", "p1"],
      ["string", 1],
    ]) {
      expect(await codesFor("string", "p1")).toEqual([]);
      expect(cache.examples.size).toBe(1);
      expect(await codesFor(type, id)).toEqual(["invalid-example"]);
      expect(await codesFor(type, id)).toEqual(["invalid-example"]);
      expect(cache.examples.size).toBe(0);
    }
  });
});
