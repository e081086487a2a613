// A page of listTenants and of installations, at the end of 100,000 tenants against at their start, and against a small store.
import assert from "node:assert/strict";
import { join } from "node:path";
import { createClient } from "@libsql/client";
import type { Host, Store } from "hookspec/runtime";
import { startCluster } from "../../support/postgres-cluster.js";
import { generatedHost } from "../runtime/subject.js";
import { type Case, type Contender, median, type Sample } from "../suite.js";

const built = (entry: string) => import(new URL(`../../../dist/runtime/${entry}.js`, import.meta.url).href);

const limit = 100;
const idOf = (index: number) => `t${1_000_000 + index}`;

/** Gives each tenant a plugin and a value. It is one statement for each table, since 200,000 commits would take minutes. */
const filling = (prefix: string, tenants: number) => {
  const ids = `WITH RECURSIVE ids (n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM ids WHERE n < ${tenants - 1})`;
  const id = "'t' || (1000000 + n)";
  return `INSERT INTO ${prefix}plugins ${ids} SELECT ${id}, 'notes', 'enabled' FROM ids;
          INSERT INTO ${prefix}state (tenant, plugin, space, key, json) ${ids} SELECT ${id}, 'notes', 'kv', 'k', '1' FROM ids`;
};

type List = (host: Host, page: { limit: number; cursor: string }) => Promise<readonly string[]>;

const { listTenants } = await built("tenants");
const lists: Record<string, List> = {
  listTenants: async (host, page) => (await listTenants(host, page)).items,
  installations: async (host, page) =>
    (await host.plugins.installations!("notes", page)).items.map(({ tenant }) => tenant),
};

/** The median milliseconds of the page that begins at a tenant. */
async function pageAt(scratch: string, store: Store, first: number, list: List): Promise<Sample> {
  const host = await (await generatedHost(scratch))({ store, plugins: [{ id: "notes", version: "1.0.0" }] });
  const times: number[] = [];
  for (let round = 0; round < 200; round++) {
    const began = performance.now();
    const items = await list(host, { limit, cursor: idOf(first - 1) });
    times.push(performance.now() - began);
    assert.deepEqual([items.length, items[0]], [limit, idOf(first)]);
  }
  await host.close();
  return { value: median(times) };
}

const stores: Record<string, (tenants: number, first: number, list: List) => Contender> = {
  "in memory": (tenants, first, list) => async (scratch) => {
    const store: Store = (await built("runtime")).memoryStore();
    for (let index = 0; index < tenants; index++) await store.setStatus(idOf(index), "notes", "enabled");
    return pageAt(scratch, store, first, list);
  },
  "on SQLite": (tenants, first, list) => async (scratch) => {
    const file = join(scratch, "store.db");
    const store = await (await built("sqlite")).sqliteStore(file);
    await createClient({ url: `file:${file}` }).executeMultiple(filling("hookspec_", tenants));
    return pageAt(scratch, store, first, list);
  },
  "on Postgres": (tenants, first, list) => async (scratch) => {
    const server = await startCluster();
    try {
      const store = await (await built("postgres")).postgresStore(server.url);
      await server.query(filling("hookspec.", tenants));
      // Autovacuum would, long before a database has grown so large.
      await server.query("ANALYZE");
      return await pageAt(scratch, store, first, list);
    } finally {
      await server.remove();
    }
  },
};

export const cases: readonly Case[] = Object.entries(lists).flatMap(([name, list]) =>
  Object.entries(stores).map(([where, contender]) => ({
    name: `a page of ${name} ${where}`,
    unit: "ms",
    rounds: 3,
    contenders: {
      "the last of 100,000": contender(100_000, 100_000 - limit, list),
      "the first of 100,000": contender(100_000, 1, list),
      "one of 1,000": contender(1000, 1, list),
    },
    targets: [
      { peer: "the first of 100,000", ratio: 1.5 },
      { peer: "one of 1,000", ratio: 2 },
    ],
  })),
);
