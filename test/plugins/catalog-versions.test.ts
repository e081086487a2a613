import { startHost } from "hookspec/runtime";
import { withCatalogRecord } from "hookspec/features";
import { describe, expect, test } from "vitest";
import { parseCatalog } from "../../generator/catalog/load.js";
import { liveCatalog } from "../../generator/commands/mock/live-catalog.js";
import { fingerprintsOf } from "../../generator/model/fingerprints.js";

const object = (field, rest = {}) => ({
  type: "object",
  required: [field],
  properties: { [field]: { type: "string" } },
  ...rest,
});

async function modelOf(version, hooks, rest = {}) {
  const described = Object.entries(hooks).map(([name, hook]) => [name, { description: "A hook.", ...hook }]);
  const content = JSON.stringify({
    hookspec: 1,
    info: { name: "blog", version },
    hooks: Object.fromEntries(described),
    ...rest,
  });
  const { model, diagnostics } = await parseCatalog([{ file: "blog.json", content }]);
  expect(diagnostics).toEqual([]);
  return model;
}

describe("a fingerprint", () => {
  const printOf = async (hook, schemas = {}) =>
    fingerprintsOf(await modelOf("1.0.0", { "a.b": { kind: "call", ...hook } }, { schemas }))["a.b"];
  const tree = (name, leaf = "string") => ({
    [name]: {
      type: "object",
      properties: { label: { type: leaf }, children: { type: "array", items: { $ref: name } } },
    },
  });

  test("is the same in every release", async () => {
    const errors = { Gone: { description: "Gone.", data: object("id") } };
    const hook = {
      input: { ...object("id"), required: ["id", "at"] },
      output: "Tree",
      metadata: { type: "object" },
      errors,
    };
    expect(await printOf(hook, tree("Tree"))).toMatchInlineSnapshot(`"call:zVNrIaa9WrJ5"`);
  });

  test("ignores prose, settings, the order of keys and the names of schemas", async () => {
    const base = await printOf(
      {
        input: {
          type: "object",
          required: ["a", "b"],
          properties: { a: { $ref: "Tree" }, b: { enum: [1, 2] } },
        },
      },
      tree("Tree"),
    );
    const Input = {
      properties: { b: { $ref: "B", description: "B." }, a: { $ref: "Node" } },
      required: ["b", "a"],
      type: ["object"],
      title: "In",
    };
    expect(
      await printOf(
        { input: "Input", description: "Other.", timeout: 1 },
        { Input, B: { enum: [2, 1] }, ...tree("Node") },
      ),
    ).toBe(base);
  });

  test("differs with the kind and with every schema, however deep", async () => {
    const titled = (type) => ({ type: "object", properties: { title: { type } } });
    const prints = await Promise.all([
      printOf({}),
      printOf({ kind: "action" }),
      printOf({ input: true }),
      printOf({ input: false }),
      printOf({ input: object("id") }),
      printOf({ input: object("postId") }),
      printOf({ output: object("id") }),
      printOf({ input: titled("string") }),
      printOf({ input: titled("number") }),
      printOf({ metadata: titled("string") }),
      printOf({ errors: { Gone: { description: "Gone." } } }),
      printOf({ input: "Tree" }, tree("Tree")),
      printOf({ input: "Tree" }, tree("Tree", "number")),
    ]);
    expect(new Set(prints).size).toBe(prints.length);
  });
});

describe("a plugin from another version of the catalog", () => {
  const hooksWith = (field) => ({
    "post.check": { kind: "gate", input: object(field) },
    "post.get": { kind: "call", input: object(field) },
    "post.seen": { kind: "action" },
  });
  const open = { action: {} };

  async function outcome([built, builtHooks], [hosted, hostedHooks], manifest, hasFingerprints = true) {
    const [own, hosts] = [
      await modelOf(built, builtHooks, { open }),
      await modelOf(hosted, hostedHooks, { open }),
    ];
    const plugin = withCatalogRecord(
      { id: "seo", version: "1.0.0", ...manifest },
      { name: "blog", version: built, fingerprints: fingerprintsOf(own) },
    );
    const catalog = {
      ...liveCatalog(hosts),
      fingerprints: hasFingerprints ? fingerprintsOf(hosts) : undefined,
    };
    return startHost(catalog, { plugins: [plugin] }).then(
      () => "accepted",
      ({ message }) => message,
    );
  }
  const checking = { hooks: { "post.check": () => false } };
  const differs = (a, b) =>
    `which differs between the plugin's catalog, blog ${a}, and this host's, blog ${b}`;

  test.each([
    ["1.0.0", "2.0.0", checking, `handles post.check, ${differs("1.0.0", "2.0.0")}`],
    ["2.0.0", "1.4.0", checking, differs("2.0.0", "1.4.0")],
    ["0.1.0", "0.2.0", checking, differs("0.1.0", "0.2.0")],
    ["1.0.0", "2.0.0", { setup: (api) => void api.on("post.check", () => false) }, "handles post.check"],
    ["1.0.0", "2.0.0", { hooks: { "post.check": { optional: true, handler() {} } } }, "handles post.check"],
    ["1.0.0", "2.0.0", { calls: ["post.*"] }, "calls post.get"],
    ["1.0.0", "1.1.0", checking, "accepted"],
    ["0.1.0", "0.1.5", checking, "accepted"],
    ["1.0.0", "2.0.0", { hooks: { "post.seen"() {} } }, "accepted"],
    ["1.0.0", "2.0.0", { ...checking, catalog: "^1.0.0 || ^2.0.0" }, "accepted"],
    [
      "1.0.0",
      "1.1.0",
      { ...checking, catalog: "~1.0.0" },
      "works with the catalog at ~1.0.0, but this host has 1.1.0",
    ],
  ])("%s on %s, where a field was renamed: %j", async (built, hosted, manifest, expected) => {
    expect(await outcome([built, hooksWith("id")], [hosted, hooksWith("postId")], manifest)).toContain(
      expected,
    );
  });

  test("cannot have a hook that the host lacks pass for an open one", async () => {
    const newer = ["1.1.0", { ...hooksWith("id"), "page.check": { kind: "gate" } }];
    const older = ["1.0.0", hooksWith("id")];
    expect(await outcome(newer, older, { hooks: { "page.check": () => false } })).toContain(
      "mark the handler optional",
    );
    expect(
      await outcome(newer, older, { hooks: { "page.check": { optional: true, handler: () => false } } }),
    ).toBe("accepted");
  });

  test("is refused across a major by a host that has no fingerprints", async () => {
    const same = hooksWith("id");
    expect(await outcome(["2.0.0", same], ["1.0.0", same], checking, false)).toContain(
      "Generate the host's code again",
    );
    expect(await outcome(["1.1.0", same], ["1.0.0", same], checking, false)).toBe("accepted");
  });
});
