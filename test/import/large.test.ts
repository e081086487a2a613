import { importMcp } from "hookspec";
import { describe, expect, test } from "vitest";
import { createProject } from "../support/project.js";
import { document, fromOpenapi, importing, json, object, ref, text } from "./importing.js";

describe("include and exclude", () => {
  const get = (operationId, tags, schema, more = {}) => ({
    get: { operationId, tags, responses: { 200: json(ref(schema)) }, ...more },
  });
  const api = {
    paths: {
      "/a": get("pets/list", ["Pets"], "Pet"),
      "/b": get("pets/purge", ["Pets", "admin"], "Pet", { security: [{ oauth: ["admin"] }] }),
      "/orders": get("getOrder", undefined, "Order"),
    },
    components: { schemas: { Pet: object({ name: ref("Name") }), Name: text, Order: text, Unused: text } },
  };

  test.each([
    [{ include: ["pets"] }, ["pets.list", "pets.purge"]],
    [{ include: ["pets/l*", "orders"] }, ["getOrder", "pets.list"]],
    [{ include: ["pets.*"], exclude: ["admin"] }, ["pets.list"]],
    [{ exclude: ["Pets"] }, ["getOrder"]],
  ])("select by tag, area or name: %j", async (options, names) => {
    expect((await fromOpenapi(api, "3.0.3", options)).names()).toEqual(names);
  });

  test("bring only the schemas and capabilities that the selected hooks use", async () => {
    const { schemas, model } = await fromOpenapi(api, "3.0.3", { include: ["pets/list"] });
    expect([Object.keys(schemas()), model.capabilities]).toEqual([["Name", "Pet"], []]);
  });

  test("refuse a pattern that matches nothing", async () => {
    const { diagnostics, project } = await fromOpenapi(api, "3.0.3", { exclude: ["admn"] });
    expect(diagnostics).toMatchObject([
      { code: "import-no-match", help: expect.stringContaining('"admin"') },
    ]);
    expect(project.exists("spec")).toBe(false);
  });

  test("select tools too", async () => {
    const tools = [{ name: "get_issue" }, { name: "delete_issue" }];
    expect((await importing(importMcp, { "tools.json": tools }, { exclude: ["delete_*"] })).names()).toEqual([
      "get_issue",
    ]);
  });

  test("may be repeated on the command line", async () => {
    const project = createProject({ "api.json": document(api) });
    const { stdout } = await project.cli(
      "import openapi --include pets --include orders --exclude admin api.json --out spec".split(" "),
    );
    expect(stdout).toContain("Imported 2 hooks and 3 schemas");
  });
});

test("an area that is too large is split by subject, and no file is left large", async () => {
  const long = { ...text, description: "x".repeat(50_000) };
  const events = [
    ...["issue", "pull-request"].flatMap((subject) =>
      ["opened", "closed", "edited"].map((what) => `${subject}-${what}`),
    ),
    ..."ping fork star push release deploy wiki team".split(" "),
  ];
  const { project, hook, names } = await fromOpenapi(
    {
      webhooks: Object.fromEntries(events.map((name) => [name, { post: { requestBody: json(long) } }])),
      components: { schemas: Object.fromEntries(events.map((name) => [name, long])) },
    },
    "3.1.0",
  );
  expect(names()).toEqual(events.toSorted());
  const areas = ["issue-closed", "pull-request-opened", "ping", "team"].map((name) => hook(name).area);
  expect(areas).toEqual(["webhooks-issue", "webhooks-pull", "webhooks", "webhooks-2"]);
  expect(Math.max(...Object.values(project.snapshot("spec")).map(({ length }) => length))).toBeLessThan(
    400_000,
  );
});

test("the report leads with permissions and meaning, and sums up the rest", async () => {
  const paths = Object.fromEntries(
    Array.from({ length: 200 }, (_, index) => [
      `/p${index}`,
      { get: { operationId: `get/p${index}`, servers: ["a"] } },
    ]),
  );
  const last = {
    get: { operationId: "last", security: "admin", responses: { 200: json({ pattern: "(?i)a" }) } },
  };
  const project = createProject({ "api.json": document({ paths: { ...paths, "/last": last } }) });
  const { stdout, stderr } = await project.cli(["import", "openapi", "api.json", "--out", "spec"]);
  expect(stderr.match(/(?<=warning )[\w-]+(?=:)/g)).toEqual(["import-permissions", "import-dropped"]);
  expect(stderr.slice(stderr.indexOf("Minor"))).toBe(`Minor, and listed in full by --verbose:
  Dropped \`servers\` of an operation (200 places).
  The operation "get/p0" is now named "get.p0".
  The operation "get/p1" is now named "get.p1".
  The operation "get/p2" is now named "get.p2".
  … and 197 more new names.

`);
  expect(stdout).toContain("2 warnings to review, 201 minor warnings.");
});
