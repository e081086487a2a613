import { beforeAll, expect, test } from "vitest";
import { cluster, describeWithPostgres } from "../../support/postgres.js";
import { startNode } from "../child.js";
import { clean, programOf } from "../program.js";

const app = programOf("ac7b2ac");
let compilerErrors;
beforeAll(async () => {
  compilerErrors = await app.compile();
});

test("released code compiles against the built package", () => {
  expect(app.entryPoints).toBe(14);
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
  expect(await app.node(["read-store.js", "store.db"])).toMatchObject(clean);
});

describeWithPostgres("Postgres", () => {
  test("a released database opens whole, and its waiting work runs", async () => {
    const { query, url } = await cluster();
    await query(app.read("store.sql"));
    expect(await app.node(["read-store.js", url])).toMatchObject(clean);
  });

  test("background work runs with the released options", async () => {
    const { query, url } = await cluster();
    expect(await app.node(["background.js", url])).toMatchObject(clean);
    expect(await query("SELECT 1 FROM pg_tables WHERE schemaname = 'custom'")).not.toEqual([]);
  });
});
