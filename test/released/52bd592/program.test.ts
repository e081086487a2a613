import { beforeAll, expect, test } from "vitest";
import { python } from "../../languages/python/interpreter.js";
import { describeWithPython } from "../../languages/python/support.js";
import { cluster, describeWithPostgres } from "../../support/postgres.js";
import { clean, programOf } from "../program.js";

const app = programOf("52bd592");
let compilerErrors;
beforeAll(async () => {
  compilerErrors = await app.compile();
});

test("released code compiles against the built package", () => {
  expect(app.entryPoints).toBe(19);
  expect(compilerErrors).toEqual([]);
});

test.concurrent.for([
  ["every released name can be imported from its entry point", "entries.js"],
  ["the host, tools and webhooks have their released options and defaults", "host.js"],
  ["the console has its released operations", "console.js"],
  ["helpers and stand-ins written against the released types still work", "own-types.js"],
  ["a plugin has its released ctx", "guests.js", "process"],
  ["a released packed plugin runs in a worker", "guests.js", "packed"],
  ["a released packed plugin runs in the host's thread", "guests.js", "inThread"],
  ["a guest that speaks protocol 1 has every request", "guests.js", "stdio"],
  [
    "a released SQLite file opens whole, with its upload, and its waiting work runs",
    "read-store.js",
    "store.db",
  ],
])("%s", async ([, ...args]) => {
  expect(await app.node(args)).toMatchObject(clean);
});

describeWithPython("Python", () => {
  test("a plugin on the released package runs", async () => {
    expect(await app.node(["guests.js", "python", python])).toMatchObject(clean);
  });
});

describeWithPostgres("Postgres", () => {
  test("a released database opens whole, with its upload, and its waiting work runs", async () => {
    const { query, url } = await cluster();
    await query(app.read("store.sql"));
    expect(await app.node(["read-store.js", url])).toMatchObject(clean);
  });
});
