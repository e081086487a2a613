import { exec } from "node:child_process";
import { cpSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { sqliteStore } from "hookspec/sqlite";
import { expect, it, vi } from "vitest";
import { hostWith } from "../support/background.js";
import { cluster, describeWithPostgres } from "../support/postgres.js";
import { createProject, repository } from "../support/project.js";
import { samplesIn } from "../support/samples.js";
import { eventually, postgresPlace } from "../support/stores.js";
import { range } from "./contexts.js";

const scripts = samplesIn(join(repository, "docs/stores.md")).filter(({ file }) => file);
const project = createProject(Object.fromEntries(scripts.map(({ file, text }) => [file, text])));
symlinkSync(join(repository, "node_modules/@libsql"), project.path("node_modules/@libsql"), "junction");
const run = (command, env = {}) =>
  promisify(exec)(command, { cwd: project.root, env: { ...process.env, ...env } });

/** A host whose plugin has an indexed collection. */
async function shopOn(store, worker) {
  let orders;
  const paid = vi.fn();
  const hooks = { "order.paid": paid, "plugin.act": (_, ctx) => void ({ orders } = ctx.storage) };
  const shop = { id: "shop", version: "1.0.0", storage: { orders: { indexes: ["total"] } }, hooks };
  const { host } = await hostWith({}, { store, plugins: [shop], tasks: { worker } });
  await host.invoke("plugin.act");
  return { host, orders, paid };
}

/** Backs a store up while its host runs, and then goes on writing. */
async function usedAround(backUp, store) {
  const { host, orders } = await shopOn(store, false);
  await orders.put("kept", { total: 2 });
  await host.invoke("order.paid", { orderId: "kept" });
  await backUp();
  for (const index of range(50)) await orders.put(`later${index}`, { total: index, note: "x".repeat(5000) });
  await host.invoke("order.paid", { orderId: "later" });
  return host;
}

const restored = { records: ["new", "kept"], delivered: [{ orderId: "kept" }] };

async function contentsOf(store) {
  const { host, orders, paid } = await shopOn(store, true);
  await orders.put("new", { total: 1 });
  const { items } = await orders.query({ orderBy: "total" });
  await eventually(() => expect(paid).toHaveBeenCalled());
  await host.close();
  return { records: items.map(({ id }) => id), delivered: paid.mock.calls.map(([input]) => input) };
}

it("the manual's steps restore SQLite, after a clean close and after a crash", async () => {
  const open = () => sqliteStore(project.path("data/hooks.db"));
  const host = await usedAround(() => run("node backup.mjs"), await open());
  // The files as a process that died would leave them. Another process copies them, so that this one keeps its locks.
  await run("cp -R data crashed");
  await host.close();
  await run("sh -e restore-sqlite.sh");
  expect(await contentsOf(await open())).toEqual(restored);

  cpSync(project.path("crashed"), project.path("data"), { recursive: true });
  await run("sh -e restore-sqlite.sh");
  expect(await contentsOf(await open())).toEqual(restored);
});

describeWithPostgres("the manual's steps", () => {
  it("restore Postgres", async () => {
    const { open } = await postgresPlace("hookspec");
    const env = { DATABASE_URL: (await cluster()).url };
    await (await usedAround(() => run("sh -e backup-postgres.sh", env), await open())).close();
    await run("sh -e restore-postgres.sh", env);
    expect(await contentsOf(await open())).toEqual(restored);
  });
});
