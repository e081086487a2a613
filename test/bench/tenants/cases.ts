// A page of listTenants, at the end of 100,000 tenants against at their start, and against a small store.
import assert from "node:assert/strict";
import { join } from "node:path";
import { createClient } from "@libsql/client";
import type { Store } from "hookspec/runtime";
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

/** The median milliseconds of the page that begins at a tenant. */
async function pageAt(scratch: string, store: Store, first: number): Promise<Sample> {
  const host = await (await generatedHost(scratch))({ store });
  const { listTenants } = await built("tenants");
  const times: number[] = [];
  for (let round = 0; round < 200; round++) {
    const began = performance.now();
    const { items } = await listTenants(host, { limit, cursor: idOf(first - 1) });
    times.push(performance.now() - began);
    assert.deepEqual([items.length, items[0]], [limit, idOf(first)]);
  }
  await host.close();
  return { value: median(times) };
}

const stores: Record<string, (tenants: number, first: number) => Contender> = {
  "in memory": (tenants, first) => async (scratch) => {
    const store: Store = (await built("runtime")).memoryStore();
    for (let index = 0; index < tenants; index++) await store.setStatus(idOf(index), "notes", "enabled");
    return pageAt(scratch, store, first);
  },
  "on SQLite": (tenants, first) => async (scratch) => {
    const file = join(scratch, "store.db");
    const store = await (await built("sqlite")).sqliteStore(file);
    await createClient({ url: `file:${file}` }).executeMultiple(filling("hookspec_", tenants));
    return pageAt(scratch, store, first);
  },
  "on Postgres": (tenants, first) => async (scratch) => {
    const server = await startCluster();
    try {
      const store = await (await built("postgres")).postgresStore(server.url);
      await server.query(filling("hookspec.", tenants));
      return await pageAt(scratch, store, first);
    } finally {
      await server.remove();
    }
  },
};

export const cases: readonly Case[] = Object.entries(stores).map(([where, contender]) => ({
  name: `a page of listTenants ${where}`,
  unit: "ms",
  rounds: 3,
  contenders: {
    "the last of 100,000": contender(100_000, 100_000 - limit),
    "the first of 100,000": contender(100_000, 1),
    "one of 1,000": contender(1000, 1),
  },
  targets: [
    { peer: "the first of 100,000", ratio: 1.5 },
    { peer: "one of 1,000", ratio: 2 },
  ],
}));
