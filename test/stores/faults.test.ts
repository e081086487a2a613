import { fork } from "node:child_process";
import { once } from "node:events";
import { readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { createClient } from "@libsql/client";
import { build } from "esbuild";
import { expect, it, onTestFinished, vi } from "vitest";
import { backgroundSpec } from "../support/background.js";
import { cluster, describeWithPostgres } from "../support/postgres.js";
import { generatedProject, repository } from "../support/project.js";
import { describeDurableStores, eventually, postgresPlace, scratchFolder } from "../support/stores.js";

vi.setConfig({ testTimeout: 180_000 });

const project = await generatedProject(backgroundSpec, { outputs: ["code"] });
project.write({ "node.js": readFileSync(new URL("fixtures/node.js", import.meta.url)) });
symlinkSync(join(repository, "node_modules/pg"), project.path("node_modules/pg"), "junction");
await build({
  entryPoints: [project.path("generated/server.ts")],
  outfile: project.path("server.js"),
  bundle: true,
  format: "esm",
  packages: "external",
});

const range = (length, make) => Array.from({ length }, (_, index) => make(index));
const tenants = range(50, (index) => `tenant${index}`);
let orders = 0;
const payments = (count) =>
  range(count, () => ({ orderId: `order${++orders}`, tenant: tenants[orders % 10] }));

/** Starts real processes on one database, and reads what they have noted. */
function nodesOn({ kind, target, schema }) {
  const journal = join(scratchFolder(), "journal");
  writeFileSync(journal, "");

  async function start(settings = {}) {
    const child = fork(project.path("node.js"), [
      JSON.stringify({ kind, target, schema, journal, ...settings }),
    ]);
    const exited = once(child, "exit");
    const kill = async () => {
      child.kill("SIGKILL");
      await exited;
    };
    onTestFinished(kill);
    expect(await Promise.race([once(child, "message"), exited])).toContain("ready");
    const tell = (order, argument?) => child.send([order, argument]);
    const close = async () => {
      tell("close");
      expect(await exited).toEqual([0, null]);
    };
    return { pid: child.pid, tell, kill, close, exited };
  }

  const noted = (event) =>
    readFileSync(journal, "utf8")
      .split("\n")
      .slice(0, -1)
      .filter((line) => line.startsWith(`{"event":"${event}"`))
      .map((line) => JSON.parse(line));

  function undelivered() {
    const acknowledged = noted("acknowledged");
    const delivered = new Set(noted("delivered").map(({ orderId }) => orderId));
    return acknowledged.filter(({ orderId }) => !delivered.has(orderId));
  }
  return {
    start,
    noted,
    undelivered,
    startThree: (settings) => Promise.all(range(3, () => start(settings))),
  };
}

describeDurableStores("real processes", (place) => {
  it("start together on an empty database, install once per tenant, and run every tick exactly once", async () => {
    const { startThree, noted } = nodesOn(await place());
    const nodes = await startThree({ schedule: "*/2 * * * * *" });
    for (const node of nodes) node.tell("use", tenants);
    await eventually(() => {
      const ticks = noted("tick");
      expect(tenants.filter((id) => ticks.filter(({ tenant }) => tenant === id).length < 3)).toEqual([]);
    });
    await Promise.all(nodes.map((node) => node.close()));

    expect([noted("install").length, noted("scheduled").length]).toEqual([50, 50]);
    const ticks = noted("tick");
    for (const { tenant, nextRunAt } of noted("scheduled")) {
      const times = ticks
        .filter((tick) => tick.tenant === tenant)
        .map((tick) => Date.parse(tick.scheduledAt));
      expect(times).toEqual(range(times.length, (index) => Date.parse(nextRunAt) + index * 2000));
    }
    expect(new Set(ticks.map(({ pid }) => pid)).size).toBeGreaterThan(1);
  });

  it("take over the run and the tenant's lock of one that was killed", async () => {
    const { start, noted } = nodesOn(await place());
    const victim = await start({ lease: 1000, hang: "stuck" });
    victim.tell("pay", [{ orderId: "stuck", tenant: "acme" }]);
    victim.tell("use", ["stuck"]);
    await eventually(() => expect([noted("began").length, noted("install").length]).toEqual([1, 2]));
    await victim.kill();

    const heir = await start({ lease: 1000 });
    heir.tell("use", ["stuck"]);
    await eventually(() => expect([noted("delivered").length, noted("install").length]).toEqual([1, 3]));
    const [first, again] = noted("began");
    expect(again).toEqual({ ...first, pid: heir.pid });
  });

  it("lose none of 1,000 acknowledged actions, though one after another is killed", async () => {
    const where = await place();
    const { start, startThree, noted, undelivered } = nodesOn(where);
    const nodes = await startThree({ lease: 1000 });
    for (let round = 0; noted("acknowledged").length < 1000; round++) {
      const victim = nodes[round % 3];
      const byVictim = () => noted("acknowledged").filter(({ pid }) => pid === victim.pid).length;
      const before = byVictim();
      for (const node of nodes) node.tell("pay", payments(node === victim ? 1000 : 100));
      await eventually(() => expect(byVictim()).toBeGreaterThan(before + 40));
      await victim.kill();
      nodes[round % 3] = await start({ lease: 1000 });
    }
    await eventually(() => expect(undelivered()).toEqual([]));
    await Promise.all(nodes.map((node) => node.kill()));

    const store = await where.open();
    const stored = new Set();
    for (const tenant of tenants) {
      for (const { key } of await store.scan({ tenant, plugin: "jobs", space: "kv" }, {})) stored.add(key);
    }
    expect(noted("delivered").filter(({ orderId }) => !stored.has(orderId))).toEqual([]);
    const keyOf = new Map(noted("began").map(({ orderId, idempotencyKey }) => [orderId, idempotencyKey]));
    expect(noted("began").filter((run) => run.idempotencyKey !== keyOf.get(run.orderId))).toEqual([]);
    expect(await damageIn(where)).toEqual([]);
  });
});

/** For SQLite, its own check. For Postgres, any entry whose BullMQ job is missing. */
async function damageIn({ kind, target, schema }) {
  if (kind === "postgres") {
    const orphans = `SELECT id FROM ${schema}.jobs WHERE alarm IS NOT NULL
                     AND NOT EXISTS (SELECT FROM ${schema}_queue.job WHERE job.id = alarm)`;
    return (await cluster()).query(orphans);
  }
  const client = createClient({ url: pathToFileURL(target).href });
  const { rows } = await client.execute("PRAGMA integrity_check");
  client.close();
  return rows.map((row) => row[0]).filter((finding) => finding !== "ok");
}

describeWithPostgres("a process that is killed around its transaction's commit", () => {
  it("has its delivery run if it committed, and not otherwise", async () => {
    const { start, noted } = nodesOn(await postgresPlace());
    for (const commits of [false, true]) {
      const victim = await start({ worker: false });
      victim.tell("payAndDie", { orderId: `committed: ${commits}`, commits });
      expect(await victim.exited).toEqual([null, "SIGKILL"]);
    }
    const heir = await start();
    await eventually(() => expect(noted("delivered")).not.toEqual([]));
    await heir.close();
    expect(noted("began").map(({ orderId }) => orderId)).toEqual(["committed: true"]);
  });
});

describeWithPostgres("a restart of Postgres under load", () => {
  it("gives callers a clear error, and then work resumes by itself", async () => {
    const [server, where] = [await cluster(), await postgresPlace()];
    const { startThree, noted, undelivered } = nodesOn(where);
    const nodes = await startThree({ lease: 1000, schedule: "* * * * * *" });

    for (const halt of [server.stop, server.crash]) {
      const [delivered, refused] = [noted("delivered").length, noted("refused").length];
      for (const node of nodes) node.tell("pay", payments(100));
      await eventually(() => expect(noted("delivered").length).toBeGreaterThan(delivered + 20));
      await halt();
      for (const node of nodes) node.tell("pay", payments(1));
      await eventually(() => expect(noted("refused").length).toBeGreaterThanOrEqual(refused + 3));
      await server.start();
    }

    const back = new Date().toISOString();
    const late = payments(3);
    nodes.forEach((node, index) => node.tell("pay", [late[index]]));
    await eventually(() => {
      expect(noted("acknowledged")).toEqual(
        expect.arrayContaining(late.map((each) => expect.objectContaining(each))),
      );
      expect(undelivered()).toEqual([]);
      const ticking = noted("tick").filter(({ scheduledAt }) => scheduledAt > back);
      expect(new Set(ticking.map(({ tenant }) => tenant)).size).toBe(10);
    });
    const isClear = ({ name, message }) =>
      name === "HookError" && /The Postgres store failed: \w/.test(message);
    expect(noted("refused").filter((error) => !isClear(error))).toEqual([]);

    await server.stop();
    await Promise.all(nodes.map((node) => node.close()));
    await server.start();
  });
});
