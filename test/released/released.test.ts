import { copyFileSync, cpSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { beforeAll, expect, test } from "vitest";
import { cluster, describeWithPostgres } from "../support/postgres.js";
import { createProject, repository } from "../support/project.js";
import { startNode } from "./child.js";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

const report = readFileSync(here("fixtures/public-api.txt"), "utf8");
const entries = [...report.matchAll(/^\/\/ (hookspec\S*)\nexport \{([^}]*)\}/gm)];
const isType = (name) => /^[A-Z]/.test(name) && !report.includes(`declare class ${name} `);

const app = createProject();
let compilerErrors;
beforeAll(async () => {
  cpSync(here("app"), app.root, { recursive: true });
  cpSync(here("fixtures/generated"), app.path("generated"), { recursive: true });
  cpSync(here("fixtures/spec"), app.path("project"), { recursive: true });
  symlinkSync(join(repository, "node_modules/ws"), app.path("node_modules/ws"), "junction");
  for (const [index, [, entry, names]] of entries.entries()) {
    const list = names.replace(/\w+/g, (name) => (isType(name) ? `type ${name}` : name));
    app.write({ [`entry${index}.ts`]: `export {${list}} from "${entry}";` });
  }
  app.write({ "entries.ts": entries.map((_, index) => `import "./entry${index}.js";`).join("\n") });
  compilerErrors = await app.tsc({ types: ["node"], noEmit: false });
});

const clean = { code: 0, stderr: "" };

test("released code compiles against the built package", () => {
  expect(entries).toHaveLength(14);
  expect(compilerErrors).toEqual([]);
});

test.concurrent.for([
  ["every released name can be imported from its entry point", "entries.js"],
  ["released generated code dispatches and validates", "dispatch.js"],
  ["the host and its client take their released options", "host.js"],
  ["a plugin has its released manifest, lifecycle, ctx and test helpers", "plugins.js"],
  ["background work runs on SQLite with the released options", "background.js", "tasks.db"],
  ["HTTP, MCP and webhooks take their released options", "http.js"],
  ["the bridge works on each released channel that Node has", "bridge.js"],
  ["a Store and a Channel written against the released types still work", "own-parts.js"],
  ["helpers and wrappers written against the released types still work", "own-types.js"],
  ["the generator's library takes its released options", "library.js"],
])("%s", async ([, ...args]) => {
  expect(await app.node(args)).toMatchObject(clean);
});

test("MCP over stdio takes its released options", async () => {
  expect(await startNode(app, ["mcp-stdio.js"]).callTool("editor_read", { id: "a" })).toEqual({
    tools: ["editor_read"],
    result: { result: "a in acme" },
    code: 0,
  });
});

test("a released SQLite file opens whole, and its waiting work runs", async () => {
  copyFileSync(here("fixtures/store.db"), app.path("store.db"));
  expect(await app.node(["read-store.js", "store.db"])).toMatchObject(clean);
});

describeWithPostgres("Postgres", () => {
  test("a released database opens whole, and its waiting work runs", async () => {
    const { query, url } = await cluster();
    await query(readFileSync(here("fixtures/store.sql"), "utf8"));
    expect(await app.node(["read-store.js", url])).toMatchObject(clean);
  });

  test("background work runs with the released options", async () => {
    const { query, url } = await cluster();
    expect(await app.node(["background.js", url])).toMatchObject(clean);
    expect(await query("SELECT 1 FROM pg_tables WHERE schemaname = 'custom'")).not.toEqual([]);
  });
});
