import { readFileSync } from "node:fs";
import { createClient } from "@libsql/client";
import { createMonitor } from "hookspec/monitor";
import { memoryStore } from "hookspec/runtime";
import { deleteTenant, importTenant, listTenants } from "hookspec/tenants";
import { describe, expect, it, vi } from "vitest";
import { allPages } from "../stores/contexts.js";
import { gate, hostWith } from "../support/background.js";
import { cluster, describeWithPostgres } from "../support/postgres.js";
import {
  describeDurableStores,
  describeStores,
  eventually,
  postgresPlace,
  sqlitePlace,
} from "../support/stores.js";
import { exported, fill, nodeOn, viewOf } from "./support.js";

const pay = ({ host }, tenant, orderId) => host.invoke("order.paid", { orderId }, { tenant });
const idsOf = ({ host }) => allPages((cursor) => listTenants(host, { limit: 2, cursor }));
const notFound = (words) => ({ code: "TenantNotFound", message: expect.stringContaining(words) });

/** Every row of every table, as text. In memory, there is only the export to go by. */
async function everything({ kind, target, schema }, node, tenant) {
  if (kind === "memory") return JSON.stringify([await idsOf(node), (await exported(node, tenant)).slice(1)]);
  if (kind === "postgres") return (await cluster()).dump(`${schema}*`);
  const client = createClient({ url: `file:${target}`, timeout: 5000 });
  const { rows } = await client.execute("SELECT name FROM sqlite_schema WHERE type = 'table'");
  const tables = await client.batch(
    rows.map(({ name }) => `SELECT * FROM ${name as string}`),
    "read",
  );
  client.close();
  return JSON.stringify(tables.map((table) => table.rows));
}

describeStores("a tenant", (place) => {
  it("is listed once, in pages, even if all it has is the host's deliveries", async () => {
    const store = await (await place()).open();
    const node = await hostWith({}, { store, autoEnable: false, handlers: { "order.paid"() {} } });
    expect(await listTenants(node.host)).toEqual({ items: [] });
    for (const tenant of ["😀", "b", "A", "\uffff"]) await node.host.plugins.enable("jobs", { tenant });
    for (const tenant of ["a", "b"]) await pay(node, tenant, "1");
    expect(await idsOf(node)).toEqual(["A", "a", "b", "\uffff", "😀"]);
    expect(await listTenants(node.host, { limit: 5 })).not.toHaveProperty("cursor");
  });

  it("leaves no trace once deleted, its neighbors stay as they were, and its id can be used anew", async () => {
    const at = await place();
    const node = await nodeOn(await at.open());
    await fill(node, "doomed", "zebra");
    await fill(node, "kept", "stays");
    const before = await exported(node, "kept");
    expect(await everything(at, node, "doomed")).toMatch(/doomed[^]*zebra|zebra[^]*doomed/);

    await deleteTenant(node.host, "doomed");
    expect(await everything(at, node, "doomed")).not.toMatch(/doomed|zebra/);
    expect(await exported(node, "kept")).toEqual(before);
    expect(await idsOf(node)).toEqual(["kept"]);

    await fill(node, "doomed", "again");
    const { notes } = await viewOf(node, "doomed");
    expect(notes.map(({ items }) => items)).toEqual(
      Array(3).fill([{ id: "n1", value: { text: "fill again" } }]),
    );
  });

  it("is deleted while its deliveries run on two nodes, and nothing that they do brings it back", async () => {
    const at = await place();
    const { opened, open } = gate();
    const [begun, ended] = [vi.fn(), vi.fn()];
    async function handler({ orderId }, ctx) {
      if (ctx.tenant.id !== "doomed") return;
      begun();
      await new Promise((resolve) => ctx.signal.addEventListener("abort", resolve));
      ctx.log.info(orderId);
      // It carries on, though its run is over.
      void opened
        .then(() =>
          Promise.allSettled([
            ctx.log.info(orderId),
            ctx.kv.set("late", orderId),
            ctx.cron.schedule("late", { schedule: "@yearly" }),
            ctx.client.invoke("order.paid", { orderId }),
          ]),
        )
        .then(ended);
    }
    const hooks = { "order.paid": { handler, timeout: 0 }, cron() {} };
    async function start() {
      const monitor = createMonitor();
      const options = { store: await at.open(), handlers: hooks, tasks: { concurrency: 4 }, monitor };
      return { ...(await hostWith(hooks, options)), monitor };
    }
    const nodes = [await start()];
    if (at.kind !== "memory") nodes.push(await start());
    await Promise.all(Array.from({ length: 60 }, () => pay(nodes[0], "doomed", "zebra")));
    await eventually(() => expect(begun).toHaveBeenCalledTimes(4 * nodes.length));
    await pay(nodes[0], "kept", "stays");

    await deleteTenant(nodes[0].host, "doomed");
    open();
    await eventually(() => expect(ended).toHaveBeenCalledTimes(begun.mock.calls.length));
    await eventually(async () =>
      expect(await nodes[0].host.tasks.runs({ tenant: "kept", status: "succeeded" })).toHaveLength(2),
    );
    await Promise.all(nodes.map(({ monitor }) => monitor.logs({ tenant: "doomed" })));
    expect(await everything(at, nodes[0], "doomed")).not.toMatch(/doomed|zebra/);
  });

  it("takes no import that is cut off, damaged or on top of data, and is then as it was", async () => {
    const source = await nodeOn(memoryStore());
    await fill(source, "acme", "zebra");
    const records = await exported(source, "acme");
    const at = await place();
    const node = await nodeOn(await at.open());
    function* broken() {
      yield* records.slice(0, -1);
      throw new Error("The disk is gone.");
    }
    const foreign = records.map((each) =>
      each.job ? { ...each, job: { ...each.job, tenant: { id: "other" } } } : each,
    );
    for (const [given, fault] of [
      [records.slice(0, -1), `is cut off after ${records.length - 1} records`],
      [records.toSpliced(8, 1), `had ${records.length} records`],
      [records.toSpliced(8, 1, { type: "entry" }), "Record 9 does not belong"],
      [[...records, ...records], `Record ${records.length + 1} does not belong`],
      [foreign, "does not belong in an export of acme"],
      [records.map((each) => JSON.stringify(each)), "must be the objects that exportTenant gives"],
      [[{ ...records[0], format: 99 }], "has format 99"],
      [broken(), "The disk is gone."],
    ]) {
      await expect(importTenant(node.host, given)).rejects.toThrow(fault);
      expect(await idsOf(node)).toEqual([]);
    }
    expect(await everything(at, node, "acme")).not.toMatch(/acme|zebra/);

    await importTenant(node.host, records);
    await expect(importTenant(node.host, records)).rejects.toThrow("has data already");
    expect(await viewOf(node, "acme")).toEqual(await viewOf(source, "acme"));
  });
});

describeDurableStores("a tenant whose data is on the move", (place) => {
  it("opens no gate on any node, even if the import never ends, until it is deleted", async () => {
    const { open } = await place();
    const deny = { "order.allow": () => false };
    const [here, there] = [await nodeOn(await open(), deny), await nodeOn(await open(), deny)];
    const ask = () => there.invoke("order.allow", undefined, { tenant: "acme" });
    await ask();
    const records = await exported(here, "acme");

    const verdicts = new Set();
    const deleting = deleteTenant(here.host, "acme");
    await eventually(() =>
      expect(ask().then(({ allow }) => verdicts.add(allow))).rejects.toMatchObject(
        notFound("is being deleted"),
      ),
    );
    await deleting;
    expect(verdicts).not.toContain(true);

    const stuck = gate();
    const importing = importTenant(
      here.host,
      (async function* () {
        yield* records.slice(0, -1);
        await stuck.opened;
        yield records.at(-1);
      })(),
    );
    await eventually(async () => expect(await idsOf(there)).toEqual(["acme"]));
    await expect(ask()).rejects.toMatchObject(notFound("If that has failed, call deleteTenant"));
    await deleteTenant(there.host, "acme");
    stuck.open();
    await expect(importing).rejects.toThrow("was deleted meanwhile");
    expect(await ask()).toMatchObject({ allow: false });
  });
});

describeWithPostgres("a tenant that moves", () => {
  it("from SQLite to Postgres and back has all that it had, and its unfinished work is done there", async () => {
    const held = gate();
    const delivered = [];
    const hooks = (wait) => ({
      "order.paid": {
        timeout: 0,
        handler: ({ orderId }, ctx) => (orderId === "open" ? wait(ctx) : undefined),
      },
    });
    const source = await nodeOn(
      await (await sqlitePlace()).open(),
      hooks(() => held.opened),
    );
    await source.plugins.disable("jobs", { tenant: "acme" });
    await fill(source, "acme", "zebra");
    await source.plugins.enable("jobs", { tenant: "acme" });
    await Promise.all(Array.from({ length: 60 }, () => pay(source, "acme", "open")));
    const count = async (node, filter) =>
      (await node.tasks.runs({ tenant: "acme", limit: 1000, ...filter })).length;
    await eventually(async () => expect(await count(source, { status: "succeeded" })).toBe(183));
    const open = await source.tasks.runs({ tenant: "acme", plugin: "jobs" });
    const records = await exported(source, "acme");
    expect(JSON.stringify(records)).not.toContain("top secret");

    const middle = await nodeOn(
      await (await postgresPlace()).open(),
      hooks((ctx) => void delivered.push(ctx.idempotencyKey)),
    );
    await importTenant(middle.host, records);
    await eventually(async () => expect(await count(middle, { status: "succeeded" })).toBe(243));
    expect([delivered.length, new Set(delivered)]).toEqual([60, new Set(open.map(({ id }) => id))]);
    const view = await viewOf(middle, "acme");
    expect({ ...view, runs: [] }).toEqual({ ...(await viewOf(source, "acme")), runs: [] });
    expect(view.notes.map(({ version, token }) => `${version} ${token}`)).toEqual([
      "2.0.0 top secret",
      "1.0.0 top secret",
      "1.0.0 top secret",
    ]);

    const last = await nodeOn(await (await sqlitePlace()).open());
    await importTenant(last.host, await exported(middle, "acme"));
    expect(await viewOf(last, "acme")).toEqual(view);
    const id = await last.tasks.run("own@acme", "yearly", { tenant: "acme" });
    await eventually(async () =>
      expect(await last.tasks.runs({ tenant: "acme", limit: 1 })).toMatchObject([
        { id, status: "succeeded" },
      ]),
    );
    expect([...middle.logs, ...last.logs]).toEqual([]);
  });
});

describe("moving a tenant", () => {
  it("reads and writes as it goes, and holds only a batch", async () => {
    const [from, to] = [memoryStore(), memoryStore()];
    const scope = { tenant: "acme", plugin: "jobs", space: "kv" };
    for (let index = 0; index < 1000; index++) await from.set(scope, String(index), "1");
    const records = await exported(await hostWith({}, { store: from }), "acme");
    const writes = vi.spyOn(to, "set");
    let lag = 0;
    function* watched() {
      for (const [index, record] of records.entries()) {
        lag = Math.max(lag, index - writes.mock.calls.length);
        yield record;
      }
    }
    await importTenant((await hostWith({}, { store: to })).host, watched());
    expect(await to.scan(scope, {})).toHaveLength(1000);
    expect(lag).toBeLessThanOrEqual(100);
  });

  it("imports an export of format 1", async () => {
    const lines = readFileSync(new URL("fixtures/format-1.jsonl", import.meta.url), "utf8")
      .trimEnd()
      .split("\n");
    const node = await nodeOn(memoryStore());
    await importTenant(
      node.host,
      lines.map((line) => JSON.parse(line)),
    );
    const { notes, sender, schedules, runs, logs } = await viewOf(node, "acme");
    const kept = { token: "top secret", items: [{ id: "n1", value: { text: "fill zebra" } }] };
    expect(notes).toMatchObject(["2.0.0", "1.0.0", "1.0.0"].map((version) => ({ version, ...kept })));
    expect([sender, schedules.length, runs.length, logs.items.length]).toEqual(["second", 3, 6, 6]);
  });

  it("repeats a run that ended during the export, under its id", async () => {
    const [store, paid] = [memoryStore(), vi.fn()];
    const web = await hostWith({ "order.paid"() {} }, { store, tasks: { worker: false } });
    await pay(web, "acme", "1");
    const job = (await exported(web, "acme")).find(({ type }) => type === "job");
    await hostWith({ "order.paid"() {} }, { store });
    await eventually(async () =>
      expect(await web.host.tasks.runs({ tenant: "acme", status: "succeeded" })).toHaveLength(1),
    );
    const [first, ...rest] = await exported(web, "acme");
    rest.at(-1).count++;

    const { host } = await hostWith({ "order.paid": paid });
    await importTenant(host, [first, job, ...rest]);
    await eventually(async () =>
      expect(await host.tasks.runs({ tenant: "acme" })).toMatchObject([
        { id: job.job.name, status: "succeeded" },
      ]),
    );
    expect(paid).toHaveBeenCalledOnce();
  });

  it.each([
    ["listTenants", (node) => listTenants(node.host)],
    ["scanTenant", (node) => exported(node, "acme")],
    ["scanTenant", (node) => importTenant(node.host, [])],
    ["deleteTenant", (node) => deleteTenant(node.host, "acme")],
  ])("on a user's store that lacks %s fails, and names it", async (method, use) => {
    const node = await hostWith({}, { store: { ...memoryStore(), [method]: undefined } });
    await expect(use(node)).rejects.toMatchObject({
      code: "NotImplemented",
      message: expect.stringContaining(`the method ${method}`),
    });
  });

  it("takes no id that is missing or empty for the default tenant", async () => {
    const node = await hostWith({});
    await node.host.plugins.list();
    for (const id of [undefined, ""]) {
      await expect(deleteTenant(node.host, id)).rejects.toMatchObject({ code: "TenantNotFound" });
      await expect(exported(node, id)).rejects.toMatchObject({ code: "TenantNotFound" });
    }
    await expect(listTenants(node.host, { limit: 0 })).rejects.toThrow("from 1 to 1000");
    expect(await idsOf(node)).toEqual(["default"]);
  });
});
