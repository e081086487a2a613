import { stringFormats } from "hookspec/validators";
import { beforeAll, describe, expect, it } from "vitest";
import { liveCatalog } from "../../generator/commands/mock/live-catalog.js";
import { generatedProject } from "../support/project.js";
import { longHostUrl, recursiveSchemas, tree } from "./costly-values.js";

const nest = (depth, wrap, core) => Array.from({ length: depth }).reduce(wrap, core);
const chain = (name, length, link, last) =>
  Object.fromEntries([
    ...Array.from({ length }, (_, index) => [`${name}${index}`, link({ $ref: `${name}${index + 1}` })]),
    [`${name}${length}`, last],
  ]);
const twice = (schema) => [schema, schema];

const schemas = {
  ...recursiveSchemas,
  ...chain("Shared", 50, (a) => ({ allOf: twice({ properties: { a } }) }), { type: "string" }),
  ...chain("Scalar", 14, (next) => ({ anyOf: twice(next) }), { type: "string" }),
  Scalars: { items: { $ref: "Scalar0" } },
  Table: { type: "object", properties: { children: { type: "array", items: { $ref: "Union" } } } },
  Union: { anyOf: [{ $ref: "Table" }, { $ref: "Table" }] },
  Listed: { enum: Array.from({ length: 200 }, (_, id) => ({ id })) },
  Keyed: { additionalProperties: { items: { anyOf: [{ anyOf: twice({ type: "string" }) }, true] } } },
  Nested: nest(24, (contains) => ({ contains, unevaluatedItems: false }), { type: "string" }),
};
const inputs = [...Object.keys(recursiveSchemas), "Shared0", "Scalars", "Table", "Listed", "Keyed", "Nested"];
const catalogs = {};

beforeAll(async () => {
  const hooks = inputs.map((input) => [`t.check${input}`, { kind: "action", description: "A.", input }]);
  const info = { name: "linear", version: "1.0.0" };
  const source = { hookspec: 1, info, schemas, hooks: Object.fromEntries(hooks) };
  const project = await generatedProject(source, { outputs: ["code", "catalog"] });
  catalogs.generated = (await project.import("generated/server.ts")).catalog;
  catalogs["in memory"] = liveCatalog(JSON.parse(project.read("generated/catalog.json")));
});

/** How often a check reads a part of a value or lists its keys, for each object in it. It throws past 1,000. */
function readsPerObject(value, check) {
  let [reads, objects] = [0, 0];
  const counted =
    (operation) =>
    (...args) => {
      if (++reads > objects * 1000) throw new Error("The check reads each object over 1,000 times.");
      return operation(...args);
    };
  const traps = { get: counted(Reflect.get), ownKeys: counted(Reflect.ownKeys) };
  const watch = (_key, part) => (typeof part === "object" && ++objects ? new Proxy(part, traps) : part);
  check(JSON.parse(JSON.stringify(value), watch));
  return reads / objects;
}

describe.each(["generated", "in memory"])("a validator, %s,", (where) => {
  const issuesIn = (name, value) =>
    catalogs[where].hooks.find((hook) => hook.name === `t.check${name}`).input.issuesIn(value);

  describe.each([...Object.keys(recursiveSchemas), "Table"])("of the recursive schema %s", (name) => {
    it.each([
      ["valid", { title: "a" }],
      ["invalid", 1],
    ])("reads a deep %s value no more often than a shallow one", (verdict, last) => {
      const [shallow, deep] = [15, 60].map((depth) =>
        readsPerObject(tree(depth, 1, last), (value) =>
          expect(issuesIn(name, value) ? "invalid" : "valid").toBe(verdict),
        ),
      );
      expect(deep).toBeLessThan(shallow * 1.5);
    });
  });

  it("reports once, at its own place, a fault that every branch finds", () => {
    const value = tree(60, 0, { title: 1, url: 2 });
    const path = "/children/0".repeat(60);
    expect(issuesIn("AllOf", value)).toEqual([
      { path: `${path}/title`, message: "must be a string" },
      { path: `${path}/url`, message: "must be a string" },
    ]);
  });

  it("reports a fault at each place that one object has", () => {
    const shared = tree(30, 0, 1);
    expect(issuesIn("AllOf", { children: [shared, shared] }).map(({ path }) => path)).toEqual(
      [0, 1].map((index) => `/children/${index}${"/children/0".repeat(30)}`),
    );
  });

  it("ends on shared references that double at each level", () => {
    const around = (core) => nest(50, (a) => ({ a }), core);
    expect(issuesIn("Shared0", around(""))).toBeUndefined();
    expect(issuesIn("Shared0", around(1))).toEqual([{ path: "/a".repeat(50), message: "must be a string" }]);
  });

  it("keeps the answers for different scalars apart", () => {
    expect(issuesIn("Scalars", [1, 1, "a", 2]).map(({ path, message }) => `${path} ${message}`)).toEqual(
      ["/0", "/1", "/3"].map((path) => `${path} must be a string`),
    );
  });

  it("does not list an object's keys for each member of an enum", () => {
    let listings = 0;
    const value = new Proxy({ id: -1 }, { ownKeys: (target) => (listings++, Reflect.ownKeys(target)) });
    expect(issuesIn("Listed", value)).toHaveLength(1);
    expect(listings).toBeLessThan(5);
  });

  it("ends on many failed branches under one long key", () => {
    expect(issuesIn("Keyed", { ["~/".repeat(2 ** 18)]: Array(2 ** 17).fill(0) })).toBeUndefined();
  });

  it("compiles `contains` beside `unevaluatedItems` at any depth", () => {
    const around = (core) => nest(24, (item) => [item], core);
    expect(issuesIn("Nested", around(""))).toBeUndefined();
    expect(issuesIn("Nested", around(1))).toBeDefined();
  });

  it.each(["AllOf", "UniqueItems"])("of %s sees a change made in place since the last check", (name) => {
    const last = { children: [{ title: "a".repeat(200) }, { title: "b".repeat(200) }] };
    const value = tree(40, 1, last);
    expect(issuesIn(name, value)).toBeUndefined();
    for (const child of last.children) child.title = 1;
    expect(issuesIn(name, value)).toBeDefined();
    for (const [index, child] of last.children.entries()) child.title = String(index);
    expect(issuesIn(name, value)).toBeUndefined();
  });

  it("shares nothing with a check that a getter starts, or with one that threw", () => {
    const last = { title: "a" };
    const inner = tree(40, 0, last);
    const found = [];
    const meddler = new (class {
      get title() {
        last.title = 1;
        found.push(issuesIn("AllOf", inner)?.length);
        throw new Error("Not now.");
      }
    })();
    expect(() => issuesIn("AllOf", { children: [inner, meddler] })).toThrow("Not now.");
    expect(found).toEqual([1]);
    last.title = "a";
    expect(issuesIn("AllOf", inner)).toBeUndefined();
  });

  it("tells long items apart by all of their text", () => {
    const long = (end) => ({ title: "a".repeat(200_000) + end });
    const numbered = Array.from({ length: 2000 }, (_, title) => ({ title }));
    expect(issuesIn("UniqueItems", { children: [long("a"), long("b"), ...numbered] })).toBeUndefined();
    expect(issuesIn("UniqueItems", { children: [long("a"), ...numbered, long("a")] })).toEqual([
      { path: "/children/2001", message: "must not repeat item 0" },
    ]);
  });
});

describe("a format", () => {
  const size = 2 ** 20;

  it.each(Object.keys(stringFormats))("%s gives a verdict on 1 MiB that nearly fits", (name) => {
    for (const [start, unit] of [
      ["http://", "a:"],
      ["a@", "a-"],
      ["#/", "é/"],
      ["{", "a,"],
      ["P", "11"],
    ])
      expect(stringFormats[name](`${start}${unit.repeat(size / 2)} ~[`)).toBe(false);
  });

  it("url refuses a host that no name server could hold, and takes any other long part", () => {
    for (const url of [longHostUrl(size), longHostUrl(2000).replace("//", "//\\/a@")])
      expect(stringFormats.url(url)).toBe(false);
    const long = "a".repeat(size);
    expect(stringFormats.url(`http://${long}@${longHostUrl(20).slice(7)}/${long}`)).toBe(true);
  });

  it("url takes a Latin-1 host however often it is asked", () => {
    expect(Array(50_000).fill("http://é.fr").every(stringFormats.url)).toBe(true);
  });

  it("regex refuses groups nested over 256 deep", () => {
    const nested = (depth, core) => "(".repeat(depth) + core + ")".repeat(depth);
    expect(stringFormats.regex(nested(256, String.raw`\([(]`.repeat(300)))).toBe(true);
    expect(stringFormats.regex(nested(30_000, String.raw`\1`.repeat(size / 2)))).toBe(false);
  });

  it("says so when a string is too long for the engine", () => {
    expect(() => stringFormats["json-pointer"](`/${"a".repeat(2 ** 24)}`)).toThrow(
      expect.objectContaining({ code: "LimitExceeded" }),
    );
  });
});
