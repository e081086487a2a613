import { expect, it, vi } from "vitest";
import { fail, gate, hostWith } from "../support/background.js";
import { describeDurableStores, describeStores, eventually } from "../support/stores.js";

const now = () => new Date().toISOString();
const order = (orderId = "1") => ({ orderId });
const statuses = async (host, filter?) => (await host.tasks.runs(filter)).map(({ status }) => status);

describeStores("background work", (place) => {
  const start = async (hooks, { tasks, ...options } = {}) =>
    hostWith(hooks, { store: await (await place()).open(), tasks: { retryDelay: 1, ...tasks }, ...options });

  it("resolves a durable action once it is stored, and delivers it with its context", async () => {
    const { opened, open } = gate();
    const handler = vi.fn(() => opened);
    const { host } = await start({ "order.paid": { handler, timeout: 0 } });
    const input = { z: "\0\ud800", ...order() };
    const options = { tenant: { id: "acme", plan: "pro" }, correlationId: "c1", metadata: { via: "web" } };
    await host.invoke("order.paid", input, options);

    await eventually(() => expect(handler).toHaveBeenCalled());
    const [run] = await host.tasks.runs({ tenant: "acme", status: "running" });
    const [received, ctx] = handler.mock.calls[0];
    expect(JSON.stringify(received)).toBe(JSON.stringify(input));
    expect(ctx).toMatchObject({ ...options, idempotencyKey: run.id });
    expect(await host.tasks.runs()).toEqual([]);
    open();
    await eventually(async () => expect(await statuses(host, { tenant: "acme" })).toEqual(["succeeded"]));
  });

  it("retries each handler by itself, under one idempotency key", async () => {
    const keys = { steady: [], shaky: [] };
    const setup = (api) => {
      api.on("order.paid", (_, ctx) => void keys.steady.push(ctx.idempotencyKey));
      api.on("order.paid", (_, ctx) => keys.shaky.push(ctx.idempotencyKey) < 3 && fail());
    };
    const { host } = await start({}, { plugins: [{ id: "mail", version: "1.0.0", setup }] });
    await host.invoke("order.paid", order());
    await eventually(async () => expect(await statuses(host)).toEqual(["succeeded", "succeeded"]));
    expect(keys.steady).toHaveLength(1);
    expect(keys.shaky).toEqual(Array(3).fill(keys.shaky[0]));
    expect(keys.shaky[0]).not.toBe(keys.steady[0]);
  });

  it("keeps a one-off that was given up, and retries it once when asked twice", async () => {
    const cron = vi.fn(() => fail());
    const { host, cronOf } = await start({ cron }, { tasks: { attempts: 2 } });
    await (await cronOf()).schedule("once", { schedule: now() });
    await eventually(async () => expect(await statuses(host)).toEqual(["failed"]));
    const [{ id }] = await host.tasks.runs();
    await expect(host.tasks.retry(id, { tenant: "other" })).rejects.toThrow("has no failed run");

    cron.mockImplementation(() => {});
    const asked = await Promise.allSettled([host.tasks.retry(id), host.tasks.retry(id)]);
    expect(asked.map(({ status }) => status).toSorted()).toEqual(["fulfilled", "rejected"]);
    await eventually(async () =>
      expect(await host.tasks.runs()).toMatchObject([{ id, status: "succeeded", attempts: 3 }]),
    );
    expect(cron.mock.calls.map(([, ctx]) => ctx.idempotencyKey)).toEqual([id, id, id]);
  });

  it("lists, replaces and cancels schedules by tenant and name, however many ask at once", async () => {
    const { host, cronOf } = await start({ cron: () => {} });
    const [a, ab] = [await cronOf("a"), await cronOf("a:b")];
    await Promise.all(
      Array.from({ length: 10 }, (_, data) => a.schedule("b:c", { schedule: "@yearly", data })),
    );
    await a.schedule("b:c", { schedule: "2999-01-01T00:00", timezone: "Asia/Tokyo" });
    for (const name of ["c", "__proto__", "\0"]) await ab.schedule(name, { schedule: "@yearly" });

    expect(await host.tasks.schedules({ tenant: "a" })).toEqual([
      {
        plugin: "jobs",
        name: "b:c",
        hook: "cron",
        schedule: "2999-01-01T00:00",
        timezone: "Asia/Tokyo",
        paused: false,
        nextRunAt: "2998-12-31T15:00:00.000Z",
      },
    ]);
    expect([await a.cancel("c"), await ab.cancel("c")]).toEqual([false, true]);
    expect((await ab.list()).map(({ name }) => name)).toEqual(["\0", "__proto__"]);
  });

  it("runs a schedule now, one run at a time, and leaves its ticks alone", async () => {
    const { opened, open } = gate();
    const { host, cronOf } = await start({ cron: { handler: () => opened, timeout: 0 } });
    await (await cronOf()).schedule("digest", { schedule: "2999-01-01T00:00:00Z" });
    const before = await host.tasks.schedules();
    const ids = [await host.tasks.run("jobs", "digest"), await host.tasks.run("jobs", "digest")];
    await eventually(async () =>
      expect(await host.tasks.runs({ status: "running" })).toMatchObject([{ id: ids[0] }]),
    );
    expect(await host.tasks.runs({ status: "waiting" })).toMatchObject([{ id: ids[1] }]);
    open();
    await eventually(async () => expect(await statuses(host)).toEqual(["succeeded", "succeeded"]));
    expect(await host.tasks.schedules()).toEqual(before);
    await expect(host.tasks.run("jobs", "digets")).rejects.toThrow('jobs has no schedule "digets"');
  });

  it("holds a disabled plugin's work, and drops an uninstalled one's", async () => {
    const paid = vi.fn((_, ctx) => host.plugins.disable("jobs", { tenant: ctx.tenant }).then(() => fail()));
    const { host, cronOf } = await start({ "order.paid": paid, cron: () => {} });
    for (const tenant of ["kept", "dropped"]) {
      await (await cronOf(tenant)).schedule("digest", { schedule: "@yearly" });
      await host.invoke("order.paid", order(), { tenant });
      const held = [{ status: "waiting", attempts: 1 }];
      await eventually(async () => expect(await host.tasks.runs({ tenant })).toMatchObject(held));
      expect(await host.tasks.schedules({ tenant })).toMatchObject([{ paused: true }]);
    }

    paid.mockImplementation(() => {});
    await host.plugins.uninstall("jobs", { tenant: "dropped" });
    for (const tenant of ["dropped", "kept"]) await host.plugins.enable("jobs", { tenant });
    await eventually(async () => expect(await statuses(host, { tenant: "kept" })).toEqual(["succeeded"]));
    expect(await host.tasks.schedules({ tenant: "kept" })).toMatchObject([{ paused: false }]);
    expect(await host.tasks.schedules({ tenant: "dropped" })).toEqual([]);
    expect(await host.tasks.runs({ tenant: "dropped" })).toEqual([]);
  });

  it("bounds the history, and lets no success push out a failure", async () => {
    const paid = ({ orderId }) => Number(orderId) < 3 && fail();
    const tasks = { attempts: 1, keepSucceeded: 3, keepFailed: 2 };
    const { host } = await start({ "order.paid": paid }, { tasks });
    for (let index = 0; index < 8; index++) {
      await host.invoke("order.paid", order(String(index)));
      await eventually(async () => expect((await host.tasks.runs())[0].finishedAt).toBeDefined());
    }
    const kept = async (filter?) => (await host.tasks.runs(filter)).map(({ data }) => data.orderId).join("");
    await eventually(async () => expect(await kept()).toBe("76521"));
    expect([await kept({ status: "failed", limit: 1 }), await kept({ plugin: "other" })]).toEqual(["2", ""]);
  });

  it("lets no flood of one plugin's failures push out another's", async () => {
    const rare = {
      id: "rare",
      version: "1.0.0",
      hooks: { "order.paid": ({ orderId }) => orderId === "0" && fail() },
    };
    const tasks = { attempts: 1, keepFailed: 2 };
    const { host } = await start({ "order.paid": () => fail() }, { plugins: [rare], tasks });
    for (const id of "012345") await host.invoke("order.paid", order(id));
    await eventually(async () => {
      const runs = await host.tasks.runs();
      expect(runs.filter(({ finishedAt }) => !finishedAt)).toEqual([]);
      const failed = runs.filter(({ status }) => status === "failed");
      expect(failed.map(({ plugin }) => plugin).toSorted()).toEqual(["jobs", "jobs", "rare"]);
    });
  });

  it("lists runs in pages, through the waiting ones and on into the history", async () => {
    const paid = ({ orderId }) => Number(orderId) % 3 !== 0 && fail();
    const { host } = await start({ "order.paid": paid }, { tasks: { retryDelay: 600_000 } });
    await Promise.all(
      Array.from({ length: 30 }, (_, index) => host.invoke("order.paid", order(String(index)))),
    );
    const isAtRest = ({ status, error }) => status === "succeeded" || (status === "waiting" && error);
    await eventually(async () => expect((await host.tasks.runs()).filter(isAtRest)).toHaveLength(30));

    for (const status of [undefined, "waiting", "succeeded"]) {
      const paged = [];
      for (let page; page?.length !== 0; paged.push(...page))
        page = await host.tasks.runs({ status, limit: 4, before: paged.at(-1)?.id });
      expect(paged).toEqual(await host.tasks.runs({ status }));
    }
    const [{ id }] = await host.tasks.runs();
    await expect(host.tasks.runs({ tenant: "other", before: id })).rejects.toThrow(`has no run "${id}"`);
  });

  it("erases a plugin's runs with its data, even one that is under way, and no others", async () => {
    const { opened, open } = gate();
    const handler = vi.fn(({ orderId }) => (orderId === "held" ? opened : orderId === "bad" && fail()));
    const other = { id: "other", version: "1.0.0", hooks: { "order.paid": () => {} } };
    const store = await (await place()).open();
    const options = { store, plugins: [other], tasks: { attempts: 1 } };
    const { host } = await hostWith({ "order.paid": { handler, timeout: 0 } }, options);
    const tenants = ["erased", "kept"];
    for (const tenant of tenants)
      for (const id of ["good", "bad", "held"]) await host.invoke("order.paid", order(id), { tenant });
    const finished = async (tenant) => (await host.tasks.runs({ tenant })).filter((run) => run.finishedAt);
    await eventually(async () => {
      expect(handler).toHaveBeenCalledTimes(6);
      for (const tenant of tenants) expect(await finished(tenant)).toHaveLength(5);
    });

    await host.plugins.uninstall("jobs", { tenant: "erased", deleteData: true });
    const own = { tenant: "erased", plugin: "jobs" };
    expect((await host.tasks.runs(own)).filter((run) => run.data)).toEqual([]);
    await host.plugins.uninstall("jobs", { tenant: "kept" });
    open();
    await eventually(async () => {
      expect(await host.tasks.runs(own)).toEqual([]);
      expect([await finished("erased"), await finished("kept")].map(({ length }) => length)).toEqual([3, 6]);
    });
  });

  it("runs no more at once than it may, and closes only when those have ended", async () => {
    const { opened, open } = gate();
    const events = [];
    const handler = async (_, ctx) => {
      events.push("began");
      await opened;
      await ctx.kv.set("seen", true);
      events.push("ended");
    };
    const { host } = await start({ "order.paid": { handler, timeout: 0 } }, { tasks: { concurrency: 2 } });
    for (const id of "123") await host.invoke("order.paid", order(id));
    await eventually(() => expect(events).toEqual(["began", "began"]));
    expect(await statuses(host, { status: "waiting" })).toHaveLength(1);
    const closed = host.close().then(() => events.push("closed"));
    setTimeout(open, 50);
    await closed;
    expect(events.at(-1)).toBe("closed");
    expect(events.filter((event) => event === "ended")).toHaveLength((events.length - 1) / 2);
  });

  it("runs health checks again and again", async () => {
    const results = ["healthy", "degraded"];
    const { host } = await start({
      "health.list": () => [{ checkId: "db", name: "Database", intervalMs: 20 }],
      "health.run": () => ({ status: results.shift() ?? fail() }),
    });
    await eventually(async () => expect((await host.health()).status).toBe("unhealthy"));
  });
});

it("delivers what is due before a host on the memory store closes", async () => {
  const paid = vi.fn();
  const { host } = await hostWith({ "order.paid": paid }, { tasks: { concurrency: 1 } });
  for (const id of "123") await host.invoke("order.paid", order(id));
  await host.close();
  expect(paid.mock.calls.map(([{ orderId }]) => orderId)).toEqual(["1", "2", "3"]);
  await expect(host.tasks.runs()).rejects.toMatchObject({ code: "Aborted" });
});

describeDurableStores("several nodes", (place) => {
  it("leave work to the workers among them, though those start later", async () => {
    const { open } = await place();
    const [here, there] = [vi.fn(), vi.fn()];
    const web = await hostWith(
      { "order.paid": here, cron: here },
      { store: await open(), tasks: { worker: false } },
    );
    await web.host.invoke("order.paid", order());
    await (await web.cronOf()).schedule("once", { schedule: now() });
    await hostWith({ "order.paid": there, cron: there }, { store: await open() });
    await eventually(async () => expect(await statuses(web.host)).toEqual(["succeeded", "succeeded"]));
    expect([here.mock.calls.length, there.mock.calls.length]).toEqual([0, 2]);
  });

  it("install a plugin once for a tenant, and learn of its disabling with no query per dispatch", async () => {
    const { open } = await place();
    const [install, act] = [vi.fn(() => new Promise((resolve) => setTimeout(resolve, 50))), vi.fn()];
    const stores = await Promise.all([open(), open(), open()]);
    const hooks = { "plugin.install": install, "plugin.act": act };
    const hosts = await Promise.all(stores.map(async (store) => (await hostWith(hooks, { store })).host));
    await Promise.all(Array.from({ length: 21 }, (_, index) => hosts[index % 3].invoke("plugin.act")));
    expect([install.mock.calls.length, act.mock.calls.length]).toEqual([1, 21]);

    await hosts[0].plugins.disable("jobs");
    await eventually(async () => {
      act.mockClear();
      await hosts[1].invoke("plugin.act");
      expect(act).not.toHaveBeenCalled();
    });
    const reads = vi.spyOn(stores[1], "readTenant");
    for (let count = 0; count < 100; count++) await hosts[1].invoke("plugin.act");
    expect(reads.mock.calls.length).toBeLessThan(5);
  });

  it("leave a run that outlasts the lease with the node that has it", async () => {
    const { open } = await place();
    const paid = vi.fn(() => new Promise((resolve) => setTimeout(resolve, 3000)));
    const node = async () => hostWith({ "order.paid": paid }, { store: await open({ lease: 1500 }) });
    const [{ host }] = [await node(), await node()];
    await host.invoke("order.paid", order());
    await eventually(async () => expect(await statuses(host)).toEqual(["succeeded"]));
    expect(paid).toHaveBeenCalledOnce();
  });
});
