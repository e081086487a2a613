import assert from "node:assert/strict";
import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import type { BaseContext, HostOptions, Store } from "hookspec/runtime";
import pg from "pg";
import { startCluster } from "../../support/postgres-cluster.js";
import { generatedFrom } from "../runtime/subject.js";
import { type Case, type Contender, median } from "../suite.js";
import { nextTurn } from "../turns.js";

type Work = (scratch: string, store: Store) => Promise<number>;
type Links = ReturnType<BaseContext["storage"]["collection"]>;

const act = { kind: "action", description: "Lends the context of a plugin.", input: true };
const range = (length: number) => Array.from({ length }, (_, index) => index);
const built = (entry: string) => import(new URL(`../../../dist/runtime/${entry}.js`, import.meta.url).href);

const stores: Record<string, (work: Work) => Contender> = {
  memory: (work) => async (scratch) => ({
    value: await work(scratch, (await built("runtime")).memoryStore()),
  }),
  SQLite: (work) => async (scratch) => ({
    value: await work(scratch, await (await built("sqlite")).sqliteStore(join(scratch, "store.db"))),
  }),
  Postgres: (work) => async (scratch) => {
    const server = await startCluster();
    try {
      return { value: await work(scratch, await (await built("postgres")).postgresStore(server.url)) };
    } finally {
      await server.remove();
    }
  },
};

/** A collection of so many records, ten to a target. They are stored first, so any index has to catch up with them. */
async function linksIn(scratch: string, store: Store, size: number, indexes: string[]): Promise<Links> {
  const scope = { tenant: "default", plugin: "seo", space: "storage:links" };
  for (let from = 0; from < size; from += 1000) {
    const entries = range(1000).map((offset) => {
      const rank = ((from + offset) * 7919) % size;
      return {
        ...scope,
        key: `link${rank}`,
        json: JSON.stringify({ target: `page${rank % (size / 10)}`, rank }),
      };
    });
    if (store.setStatuses) await store.setStatuses("default", new Map([["seo", "enabled"]]), entries);
    else for (const { key, json } of entries) await store.set(scope, key, json);
  }

  let scans = 0;
  const scan: Store["scan"] = (...args) => (scans++, store.scan(...args));
  let links!: Links;
  const hooks = { act: (_, ctx) => void ({ links } = ctx.storage) };
  const plugins = [{ id: "seo", version: "1.0.0", storage: { links: { indexes } }, hooks }];
  const createHost = await generatedFrom(scratch, { act });
  await (await createHost({ store: { ...store, scan }, plugins })).invoke("act", {});
  for (let before = -1; indexes.length > 0 && scans > before; await links.count({ where: { rank: 0 } }))
    before = scans;
  return links;
}

/** The median time of a piece of work in ms, over turns that alternate with the other contenders'. */
async function timed(turns: number, work: (turn: number) => Promise<unknown>): Promise<number> {
  const times: number[] = [];
  for (const turn of range(turns)) {
    await nextTurn();
    const began = performance.now();
    await work(turn);
    times.push(performance.now() - began);
  }
  return median(times);
}

const paging =
  (size: number): Work =>
  async (scratch, store) => {
    const links = await linksIn(scratch, store, size, []);
    return timed(9, async () => {
      let [page, count] = [await links.query(), 100];
      for (; page.cursor; count += page.items.length) page = await links.query({ cursor: page.cursor });
      assert.equal(count, size);
    });
  };

const lookingUp =
  (size: number, indexes = ["target", "rank"], queries = 20): Work =>
  async (scratch, store) => {
    const links = await linksIn(scratch, store, size, indexes);
    const batch = await timed(15, async (turn) => {
      for (const index of range(queries)) {
        const target = `page${((turn * queries + index) * 37) % (size / 10)}`;
        assert.equal((await links.query({ where: { target } })).items.length, 10);
      }
    });
    return batch / queries;
  };

const ordering =
  (size: number): Work =>
  async (scratch, store) => {
    const links = await linksIn(scratch, store, size, ["target", "rank"]);
    let cursor: string | undefined;
    const batch = await timed(15, async (turn) => {
      for (const index of range(20)) {
        const page = await links.query({ orderBy: { rank: "desc" }, limit: 10, cursor });
        assert.equal(page.items[0]?.value.rank, size - 1 - 10 * (turn * 20 + index));
        cursor = page.cursor;
      }
    });
    return batch / 20;
  };

const ranging =
  (size: number): Work =>
  async (scratch, store) => {
    const links = await linksIn(scratch, store, size, ["target", "rank"]);
    const batch = await timed(15, async (turn) => {
      for (const index of range(20)) {
        const gte = ((turn * 20 + index) * 3701) % (size - 50);
        const orderBy = index % 2 ? "rank" : undefined;
        assert.equal(
          (await links.query({ where: { rank: { gte, lt: gte + 50 } }, orderBy })).items.length,
          50,
        );
      }
    });
    return batch / 20;
  };

/** The statements that a tenant's first dispatch causes, those in the background included. */
const newTenant =
  (isBatched: boolean): Work =>
  async (scratch, store) => {
    const roles = ["install", "activate", "listTasks", "runTask", "listHealthChecks", "runHealthCheck"];
    const createHost = await generatedFrom(scratch, {
      act,
      ...Object.fromEntries(roles.map((role) => [role, { role }])),
    });
    const plugins = range(20).map((index) => ({ id: `p${index}`, version: "1.0.0", hooks: { act() {} } }));
    const options = {
      store: isBatched ? store : { ...store, setStatuses: undefined },
      plugins,
      tasks: { worker: false },
    };
    const host = await createHost(options as HostOptions);
    const sent: string[] = [];
    const query = Reflect.get(pg.Client.prototype, "query");
    pg.Client.prototype.query = function (this: pg.Client, ...args) {
      sent.push(args[0]);
      return Reflect.apply(query, this, args);
    } as never;
    for (const tenant of ["first", "second"]) {
      sent.length = 0;
      await host.invoke("act", {}, { tenant });
      await pause(500);
    }
    // The heartbeat and a new connection's settings belong to no tenant.
    return sent.filter((sql) => !/^(LISTEN|SET) /.test(sql)).length;
  };

const small = "10,000 records";

export const cases: readonly Case[] = [
  {
    name: "paging through the memory store",
    unit: "ms",
    rounds: 3,
    contenders: {
      "100,000 records": stores.memory!(paging(100_000)),
      [small]: stores.memory!(paging(10_000)),
    },
    targets: [{ peer: small, ratio: 15 }],
  },
  {
    name: "a new tenant with 20 plugins, on Postgres",
    unit: "statements",
    rounds: 1,
    contenders: {
      hookspec: stores.Postgres!(newTenant(true)),
      "one by one": stores.Postgres!(newTenant(false)),
    },
    targets: [{ peer: "one by one", most: 10 }],
  },
  ...Object.entries(stores).flatMap(([name, on]) => [
    {
      name: `where on an indexed field, ${name}`,
      unit: "ms",
      rounds: 1,
      contenders: {
        "100,000 records": on(lookingUp(100_000)),
        [small]: on(lookingUp(10_000)),
        "100,000, no index": on(lookingUp(100_000, [], 1)),
      },
      targets: [{ peer: small, ratio: 1.5 }, { peer: "100,000, no index" }],
    },
    {
      name: `an indexed range, ${name}`,
      unit: "ms",
      rounds: 1,
      contenders: { "100,000 records": on(ranging(100_000)), [small]: on(ranging(10_000)) },
      targets: [{ peer: small, ratio: 2 }],
    },
    {
      name: `a page in the order of an index, ${name}`,
      unit: "ms",
      rounds: 1,
      contenders: { "100,000 records": on(ordering(100_000)), [small]: on(ordering(10_000)) },
      targets: [{ peer: small, ratio: 1.5 }],
    },
  ]),
];
