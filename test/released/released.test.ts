import { copyFileSync, cpSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { diff } from "hookspec";
import { beforeAll, expect, test } from "vitest";
import { cluster, describeWithPostgres } from "../support/postgres.js";
import { createProject } from "../support/project.js";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

const app = createProject();
let compilerErrors;
beforeAll(async () => {
  cpSync(here("app"), app.root, { recursive: true });
  cpSync(here("fixtures/generated"), app.path("generated"), { recursive: true });
  compilerErrors = await app.tsc({ types: ["node"], noEmit: false });
});

const clean = { code: 0, stderr: "" };

test("released code compiles against the built package", () => {
  expect(compilerErrors).toEqual([]);
});

test("released generated code dispatches and validates", async () => {
  expect(await app.node(["dispatch.js"])).toMatchObject(clean);
});

test("a Store and a Channel written against the released types still work", async () => {
  expect(await app.node(["own-parts.js"])).toMatchObject(clean);
});

test("every released name can be imported from its entry point", async () => {
  const report = readFileSync(here("fixtures/public-api.txt"), "utf8");
  const entries = [...report.matchAll(/^\/\/ (hookspec\S*)\n(export \{[^}]*\})/gm)];
  expect(entries).toHaveLength(14);
  const project = createProject(
    Object.fromEntries(
      entries.map(([, entry, names], index) => [`entry${index}.ts`, `${names} from "${entry}";`]),
    ),
  );
  expect(await project.tsc({ types: ["node"], noEmit: false, verbatimModuleSyntax: false })).toEqual([]);
  project.write({ "all.js": entries.map((_, index) => `import "./entry${index}.js";`).join("\n") });
  expect(await project.node(["all.js"])).toMatchObject(clean);
});

test("a released SQLite file opens whole, and its waiting work runs", async () => {
  copyFileSync(here("fixtures/store.db"), app.path("store.db"));
  expect(await app.node(["read-store.js", "store.db"])).toMatchObject(clean);
});

describeWithPostgres("a released Postgres database", () => {
  test("opens whole, and its waiting work runs", async () => {
    const { query, url } = await cluster();
    await query(readFileSync(here("fixtures/store.sql"), "utf8"));
    expect(await app.node(["read-store.js", url])).toMatchObject(clean);
  });
});

test("the released catalog generates, and diff finds it equal to the released catalog.json", async () => {
  const project = createProject();
  cpSync(here("fixtures/spec"), project.path("spec"), { recursive: true });
  expect(await project.generate()).toMatchObject({ ok: true, hooks: 25 });
  const old = here("fixtures/generated/catalog.json");
  expect(await diff({ cwd: project.root, old })).toMatchObject({ ok: true, changes: [] });

  project.write({ "spec/hooks.yaml": project.read("spec/hooks.yaml").replace(/^ {2}mail\.send:.*\n/m, "") });
  expect((await diff({ cwd: project.root, old })).changes).toMatchObject([{ hook: "mail.send" }]);
});
