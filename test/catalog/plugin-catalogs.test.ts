import { execSync } from "node:child_process";
import { diff, lint } from "hookspec";
import { createRouteHandler, pluginCatalogs } from "hookspec/plugin-catalogs";
import { beforeAll, describe, expect, test } from "vitest";
import { formsCatalog, pluginProject } from "../support/plugin-project.js";

let project;
beforeAll(async () => {
  project = await pluginProject([
    "code",
    "schemas",
    "catalog",
    "openapi",
    "mcp",
    "docs",
    "site",
    "python",
    "rust",
  ]);
});
const json = (name) => JSON.parse(project.read(name));
const names = (list) => list.map(({ name }) => name);
const lintForms = (text) => {
  project.write({ "forms/other/a.yaml": text });
  return lint({ cwd: project.path("forms"), spec: "other" });
};

test("the outputs describe the plugin's own hooks, with the host's schemas that they use", () => {
  const { hooks, schemas } = json("forms/generated/catalog.json");
  expect(hooks.map(({ name, permissions }) => [name, permissions.invoke])).toEqual([
    ["forms.list", ["content:read"]],
    ["forms.delete", "host"],
    ["forms:submitted", "host"],
    ["forms.inbound", "host"],
  ]);
  expect(names(schemas)).toEqual(["Author", "Entry", "Submission"]);
  expect(names(json("forms/generated/mcp.json").tools)).toEqual(["forms.list"]);
  expect(Object.keys(json("forms/generated/openapi.json").paths).join()).not.toMatch(
    /content|delete|inbound/,
  );
  expect(project.read("forms/generated/docs/forms.md")).toContain("POST /in/:form");
});

test("definePlugin gives the plugin its definitions, and a record of all the catalogs", async () => {
  const { definePlugin, catalog } = await project.import("forms/generated/server.ts");
  const plugin = definePlugin({ id: "forms", version: "1.0.0" });
  const { provides, [Symbol.for("hookspec.catalog")]: record } = plugin;
  expect(provides).toMatchObject({
    format: 1,
    name: "forms",
    pages: { submissions: { title: "Submissions" } },
  });
  expect(provides.hooks[2]).toMatchObject({
    input: { $ref: "Submission" },
    fingerprint: record.fingerprints["forms:submitted"],
  });
  expect(provides.hooks[3].route).toEqual({ method: "POST", path: "/in/:form" });
  expect(Object.keys(provides.schemas)).toEqual(["Author", "Entry", "Submission"]);
  expect([catalog.name, names(catalog.hooks)]).toEqual(["site", ["content:saved", "content.get"]]);

  const host = (await project.import("host/generated/server.ts")).catalog;
  expect(record).toMatchObject({ name: "site", version: "2.0.0", fingerprints: host.fingerprints });
  const other = (await project.import("notifier/generated/server.ts")).definePlugin({
    id: "notifier",
    version: "1.0.0",
  });
  expect(other[Symbol.for("hookspec.catalog")].fingerprints).toMatchObject(record.fingerprints);
});

test("a host serves the generated plugins", async () => {
  const [host, forms, notifier] = await Promise.all(
    ["host", "forms", "notifier"].map((name) => project.import(`${name}/generated/server.ts`)),
  );
  const heard = [];
  const inbound = async ({ params }, ctx) => (
    await ctx.client.forms.submitted({ id: params.form }),
    { status: 204 }
  );
  const answers = { "forms.list": () => ({ items: [] }), "forms.delete": () => {}, "forms.inbound": inbound };
  const running = await host.createHost({
    pluginCatalogs: pluginCatalogs({ routesUrl: "http://localhost/p" }),
    plugins: [
      forms.definePlugin({ id: "forms", version: "1.0.0", hooks: answers }),
      notifier.definePlugin({
        id: "notifier",
        version: "1.0.0",
        requires: { forms: "^1.0.0" },
        hooks: { "forms:submitted": (input) => void heard.push(input), "notifier.last": () => heard[0] },
      }),
    ],
  });
  expect(await running.invoke("forms.list", {})).toEqual({ items: [] });
  await expect(running.invoke("forms.delete", {})).rejects.toThrow("id is required");
  const request = new Request("http://localhost/p/default/forms/in/contact", { method: "POST" });
  expect([(await createRouteHandler(running)(request)).status, heard]).toEqual([204, [{ id: "contact" }]]);
  await running.close();
});

test("plugins are typed with the hooks of all their catalogs, whatever their schemas are named", async () => {
  project.write({
    "forms/plugin.ts": `import { definePlugin } from "./generated/server.js";
export default definePlugin({
  id: "forms",
  version: "1.0.0",
  hooks: {
    "content:saved": ({ author }) => void author?.name,
    "forms.list": () => ({ items: [{ id: "a" }] }),
    async "forms.inbound"({ params, body = "" }, ctx) {
      await ctx.client.forms.submitted({ id: params.form + body });
      return { status: 204 };
    },
  },
});`,
    "notifier/plugin.ts": `import { definePlugin } from "./generated/server.js";
const head = { id: "notifier", version: "1.0.0" };
export default definePlugin({
  ...head,
  hooks: {
    "forms:submitted": ({ entry }) => void entry?.author?.name,
    "notifier.last": () => ({ of: { id: "a" }, to: { email: "a@example.com" } }),
  },
});
// @ts-expect-error
definePlugin({ ...head, hooks: { "forms.delete": () => {} } });`,
  });
  expect(await project.tsc()).toEqual([]);
});

test("its catalog.json reads as the same catalog", async () => {
  for (const name of ["forms", "notifier"]) {
    const { model, diagnostics } = await lint({ cwd: project.path(name), spec: "generated/catalog.json" });
    expect(diagnostics).toEqual([]);
    expect(model).toEqual(json(`${name}/generated/catalog.json`));
  }
});

describe("a mistake", () => {
  const host = "../../host/generated/catalog.json";
  test.each([
    [host, "«./missing.json»", "invalid-extends"],
    [host, "«../../forms/generated/catalog.json»", "invalid-extends"],
    [host, `${host}, «../../host/spec»`, "invalid-extends"],
    [host, `${host}, «.»`, "invalid-extends"],
    ["name: forms", "name: «content»", "invalid-namespace"],
    ["name: forms", "name: «my.forms»", "invalid-namespace"],
    ["forms:submitted", "«form:submitted»", "outside-namespace"],
    ["List submissions.", "List.\n    mcp: { name: «list» }", "outside-namespace"],
    ["entry?: Entry", "entry?: «Entri»", "unresolved-ref"],
    ["[content:read]", "[«content:write»]", "unknown-capability"],
    ["schemas:", "«capabilities»: { own: Mine. }\nschemas:", "misplaced-key"],
    ["kind: action", "kind: action, «durable»: true", "misplaced-key"],
    ["kind: action", "kind: action, permissions: { «invoke»: [] }", "misplaced-key"],
    [/submissions:([^]*)table: forms.list/, "«submissions»:$1table: forms.delete", "unservable-catalog"],
    ["Submission: {", "«Submission»: { unevaluatedProperties: false,", "unservable-catalog"],
    ["kind: action", "«kind»: task", "misplaced-key"],
    ["kind: action", "kind: action, «route»: { method: GET, path: / }", "misplaced-key"],
    ["Take one.", "Take one., «input»: string", "misplaced-key"],
    ["/in/:form", "«/in/../x»", "invalid-route"],
    ["/in/:form", "«/:a/:a»", "invalid-route"],
    [
      "pages:",
      "  forms.twin: { kind: call, description: d, route: { method: POST, path: «/in/:other» } }\npages:",
      "invalid-route",
    ],
    ["table: forms.list", "table: «forms.lsit»", "unknown-call"],
    ["[forms.delete]", "[«content.get»]", "unknown-call"],
    ["table: forms.list", "table: forms.list, «form»: forms.list", "misplaced-key"],
  ])("in place of %s, %s is %s", async (right, wrong, code) => {
    const marked = formsCatalog.replace(right, wrong);
    const { diagnostics } = await lintForms(marked.replace(/[«»]/g, ""));
    const lines = marked.split("«")[0].split("\n");
    expect(diagnostics).toMatchObject([{ code, line: lines.length, column: lines.at(-1).length + 1 }]);
  });

  test("is a route or a page in a host's catalog", async () => {
    const text = formsCatalog
      .replace(/^extends.*/m, "capabilities: { content:read: Read. }")
      .replace("Entry", "any");
    expect((await lintForms(text)).diagnostics.map(({ source }) => /route|pages/.exec(source)?.[0])).toEqual([
      "route",
      "pages",
    ]);
  });
});

test("diff compares it with a revision in git, and sees its routes", async () => {
  execSync(
    "git init -q && git add forms/spec && git -c user.name=a -c user.email=a@example.com commit -qm a",
    { cwd: project.root },
  );
  project.write({ "forms/spec/a.yaml": formsCatalog.replace("/in/", "/to/") });
  for (const old of ["git:HEAD", "generated/catalog.json"]) {
    const { changes } = await diff({ cwd: project.path("forms"), old });
    expect(changes).toMatchObject([{ rule: "route-changed", breaks: ["callers"] }]);
  }
});

test("generate follows a change in the host's catalog", async () => {
  const generate = (name) => project.generate({ cwd: project.path(name), outputs: ["code", "catalog"] });
  await generate("forms");
  project.write({ "host/spec/b.yaml": "hooks: { site:moved: { kind: action, description: d } }" });
  await generate("host");
  expect((await generate("forms")).created).toContain("types/site.ts");
});
