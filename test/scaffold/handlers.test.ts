import { expect, test } from "vitest";
import { loadCatalog } from "../../generator/catalog/load.js";
import { loadConfig } from "../../generator/config/config.js";
import { scaffoldHandlers } from "../../generator/commands/scaffold/handlers.js";
import { createProject } from "../support/project.js";

const catalogOf = (...names: string[]) => ({
  "spec/hooks.json": {
    hookspec: 1,
    info: { name: "blog", version: "1" },
    hooks: Object.fromEntries(
      names.map((name) => [name, { kind: "call", description: `Does ${name}.`, output: { type: "string" } }]),
    ),
  },
});

/** Runs the scaffold without the second that a process takes to start. */
async function scaffold(project: ReturnType<typeof createProject>, file = "handlers.ts") {
  const { config } = await loadConfig({ cwd: project.root });
  const { model } = await loadCatalog(config!.spec);
  return scaffoldHandlers(project.path(file), model!, config!);
}

test("stubs compile and run, and a catalog edit leaves what the user wrote byte for byte", async () => {
  const project = createProject(catalogOf("posts.get", "posts.remove"));
  const run = () => scaffold(project, "src/handlers.ts");
  expect(await run()).toMatchObject({ created: true, added: ["posts.get", "posts.remove"] });
  const first = project.read("src/handlers.ts");
  expect(await run()).toMatchObject({ created: false, added: [] });
  expect(project.read("src/handlers.ts")).toBe(first);

  const edited = first.replace(
    /throw new HookError.*posts\.get.*/,
    "return   'mine' // },\n\t\t/* odd  spacing */",
  );
  const catalog = catalogOf("posts.get", "posts.removed", "2fa.reset");
  catalog["spec/hooks.json"].hooks["2fa.reset"].description = "Matches **/x, `${a}` and {{b}}.\nSecond line.";
  project.write({ "src/handlers.ts": edited, ...catalog });
  const { code, stdout, stderr } = await project.cli(["scaffold", "handlers", "src/handlers.ts"]);
  expect({ code, stdout }).toEqual({
    code: 0,
    stdout: "Added 2 stubs to src/handlers.ts: 2fa.reset, posts.removed.\n",
  });
  expect(stderr).toMatch(
    /^src\/handlers.ts:\d+:3: warning orphan-handler: .*"posts.remove".*"posts.removed"/s,
  );
  const result = project.read("src/handlers.ts");
  expect(result.startsWith(edited.slice(0, edited.lastIndexOf("\n};")))).toBe(true);

  project.write({ "src/handlers.ts": result.replace(/"posts\.remove":.*?\n {2}\},/s, "") });
  await project.generate({ outputs: ["code"] });
  expect(await project.tsc({ noUnusedParameters: true, noUnusedLocals: true })).toEqual([]);
  const { createHost } = await project.import("generated/server.ts");
  const host = await createHost(await project.import("src/handlers.ts"));
  expect(await host.invoke("posts.get")).toBe("mine");
  await expect(host.invoke("2fa.reset")).rejects.toMatchObject({ code: "NotImplemented" });
  await host.close();
});

test.each([
  ["one line", "export const handlers = { a: () => 1 };"],
  ["no comma before a comment", "export const handlers = {\n  a: () => 1 // last\n  // note\n};"],
  ["a method, under satisfies", "export default { async a() {} } satisfies Handlers;"],
  ["a mark and CRLF", "\ufeff// é\r\nconst x: CallHandlers = {\r\n  'a': { handler() {} },\r\n};\r\n"],
  [
    "createHost's option",
    "async function f() {\n  await createHost({\n    handlers: { ...unimplemented, a },\n  });\n}",
  ],
  ["a spread from another file", 'import { more } from "./more.js";\nconst handlers = { ...more };'],
  ["a computed key", 'const key = "a";\nconst handlers = { [key]: () => 1 };'],
  ["its own HookError", "class HookError {}\nconst handlers = { a };"],
])("a file with %s only gains text, and only once", async (_, text) => {
  const project = createProject({
    ...catalogOf("a", "b"),
    "handlers.ts": text,
    "more.ts": "export const more: object = { a: 1 };",
  });
  expect(await scaffold(project)).toEqual({ added: ["b"], created: false, diagnostics: [] });
  const result = project.read("handlers.ts");
  expect(result).toMatch(
    new RegExp(Array.from(text, (letter) => letter.replace(/[$(-+.?[-^{-}]/, "\\$&")).join(".*?"), "s"),
  );
  expect(/(?<!\r)\n/.test(result)).toBe(!text.includes("\r"));
  expect(result.includes("new HookspecError")).toBe(text.includes("class HookError"));
  expect(await scaffold(project)).toEqual({ added: [], created: false, diagnostics: [] });
  expect(project.read("handlers.ts")).toBe(result);
});

test("a stub never hides a handler that comes from a spread", async () => {
  const project = createProject({
    ...catalogOf("a", "b"),
    "handlers.ts": "export const handlers = { ...JSON.parse('{\"a\":1}') };",
  });
  await scaffold(project);
  expect((await project.import("handlers.ts")).handlers).toEqual({ a: 1, b: expect.any(Function) });
});

test("a call that a plugin is to serve gets no stub", async () => {
  const catalog = catalogOf("a", "b");
  Object.assign(catalog["spec/hooks.json"].hooks.b, { permissions: { handle: [] } });
  const project = createProject({ ...catalog, ".prettierrc": '{ "semi": false, "useTabs": true }' });
  expect((await scaffold(project)).added).toEqual(["a"]);
  expect(project.read("handlers.ts")).toMatch(/handlers: Handlers = \{\n\t\/\*\* Does a[^;]*$/);
  expect((await scaffold(project)).added).toEqual([]);
});

test.each([
  ["const handlers = { a: ;", "unparsable-code"],
  ["export const other = {};", "no-handlers-object"],
  ["// caf\xe9\nconst handlers = {};", "bad-encoding"],
])("%j is left alone", async (text, code) => {
  const project = createProject({ ...catalogOf("a"), "handlers.ts": Buffer.from(text, "latin1") });
  const before = project.snapshot();
  expect((await scaffold(project)).diagnostics).toMatchObject([{ code }]);
  expect(project.snapshot()).toEqual(before);
});
