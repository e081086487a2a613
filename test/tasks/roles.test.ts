import { memoryStore } from "hookspec/runtime";
import { describe, expect, it, vi } from "vitest";
import { fail, fakeClock, gate, hostWith, hour, minute, second } from "../support/background.js";

const start = "2031-01-01T00:00:00Z";
const inputs = (handler) => handler.mock.calls.map(([input]) => input);
const task = (taskId, cron = "@hourly") => ({ taskId, name: `The ${taskId}`, schedule: { cron } });
const names = async (host) => (await host.tasks.schedules()).map(({ plugin, name }) => `${plugin} ${name}`);

describe("declared tasks", () => {
  it("run from a tenant's first use, and are reported to taskFailed and taskCompleted", async () => {
    const pass = fakeClock(start);
    const run = vi.fn(({ attempt }) =>
      attempt === 1 ? { success: false, errorMessage: "busy" } : { success: true, data: 7 },
    );
    const handlers = { "tasks.failed": vi.fn(), "tasks.completed": vi.fn() };
    const { cronOf } = await hostWith(
      { "tasks.list": () => [task("sweep")], "tasks.run": run },
      { handlers },
    );
    await cronOf("acme");
    await pass(hour + minute);

    const [about, scheduledAt] = [{ plugin: "jobs", taskId: "sweep" }, "2031-01-01T01:00:00.000Z"];
    expect(inputs(run)).toEqual([1, 2].map((attempt) => ({ taskId: "sweep", scheduledAt, attempt })));
    expect(inputs(handlers["tasks.failed"])).toEqual([{ ...about, attempt: 1, error: "busy" }]);
    expect(inputs(handlers["tasks.completed"])).toEqual([
      { ...about, result: { success: true, data: 7, durationMs: 0 } },
    ]);
  });

  it("belong each to its own declarer, the host included", async () => {
    const pass = fakeClock(start);
    const ran: string[] = [];
    const hooks = {
      "tasks.list": () => [task("sweep")],
      "tasks.run": (_, ctx) => ({ success: ran.push(ctx.plugin.id) > 0 }),
    };
    const { host } = await hostWith(hooks, { handlers: hooks });
    expect(await names(host)).toEqual(["host sweep", "jobs sweep"]);
    await pass(hour + minute);
    expect(ran.toSorted()).toEqual(["host", "jobs"]);
  });

  it("follow what the plugin declares, and stand while it cannot say", async () => {
    let declare = () => [task("a"), task("b")];
    const { host, logs } = await hostWith({ "tasks.list": () => declare() });
    expect(await names(host)).toEqual(["jobs a", "jobs b"]);
    declare = () => fail();
    expect(await names(host)).toEqual(["jobs a", "jobs b"]);
    expect(logs.at(-1)).toMatchObject({ level: "error", plugin: "jobs" });
    declare = () => [task("b", "@daily")];
    expect(await host.tasks.schedules()).toMatchObject([{ name: "b", title: "The b", schedule: "@daily" }]);
  });

  it("go when a new version of the plugin declares none, but not because a node lacks the plugin", async () => {
    const store = memoryStore();
    const plugins = [{ id: "extra", version: "1.0.0", hooks: { "tasks.list": () => [task("kept")] } }];
    const old = await hostWith({ "tasks.list": () => [task("dropped")] }, { store, plugins });
    expect(await names(old.host)).toEqual(["extra kept", "jobs dropped"]);
    await old.host.close();
    expect(await names((await hostWith({}, { store })).host)).toEqual(["extra kept"]);
  });

  it("are refused one by one, with a log line that says why", async () => {
    const { host, logs } = await hostWith({ "tasks.list": () => [task("bad", "99 * * * *"), task("good")] });
    expect(await names(host)).toEqual(["jobs good"]);
    expect(logs[0].err.message).toMatch(/"bad".*not a cron expression/);
  });

  it("log no failure for a plugin that is disabled before its turn to be asked", async () => {
    const [asked, disabled] = [gate(), gate()];
    const slow = async () => (asked.open(), await disabled.opened, []);
    const late = { id: "late", version: "1.0.0", hooks: { "tasks.list": () => [task("sweep")] } };
    const { host, logs } = await hostWith({ "tasks.list": slow }, { plugins: [late] });
    await host.plugins.list();
    await asked.opened;
    await host.plugins.disable("late");
    disabled.open();
    expect(await names(host)).toEqual([]);
    expect(logs).toEqual([]);
  });

  it("are not listed under a misspelt tenant option", async () => {
    const { host } = await hostWith({});
    await expect(host.tasks.schedules("acme")).rejects.toMatchObject({ code: "InvalidParams" });
    await expect(host.tasks.runs({ tenantId: "acme" })).rejects.toThrow("no option tenantId");
  });

  it("are out of reach of ctx.cron", async () => {
    const { host, cronOf } = await hostWith({ "tasks.list": () => [task("sweep")], cron: () => {} });
    await host.tasks.schedules();
    const cron = await cronOf();
    expect([await cron.list(), await cron.cancel("sweep")]).toEqual([[], false]);
    await expect(cron.schedule("sweep", { schedule: "@daily" })).rejects.toThrow(
      "declares a task of that id",
    );
  });

  it("are not read over and over where the cache is too small for the tenants", async () => {
    const pass = fakeClock(start);
    const list = vi.fn(() => []);
    const { cronOf } = await hostWith({ "tasks.list": list }, { maxCachedTenants: 1 });
    await Promise.all(["a", "b", "c"].map((tenant) => cronOf(tenant)));
    await pass(second);
    list.mockClear();
    await pass(hour);
    expect(list).not.toHaveBeenCalled();
  });
});

describe("health checks", () => {
  async function checked(checks, options = {}) {
    const pass = fakeClock(start);
    const hooks = {
      "health.list": () =>
        Object.keys(checks).map((checkId) => ({ checkId, name: checkId, intervalMs: minute })),
      "health.run": ({ checkId }, ctx) => checks[checkId](ctx),
    };
    const [changed, anomaly] = [vi.fn(), vi.fn()];
    const handlers = { "health.changed": changed, "health.anomaly": anomaly };
    const { host } = await hostWith(hooks, { handlers, ...options });
    return { host, pass, changed, anomaly, first: await host.health() };
  }

  it("are unknown at first, then run at their interval; the worst is the tenant's status", async () => {
    const db = vi.fn(() => ({ status: "healthy" }));
    const disk = () => ({ status: "degraded", message: "90% full", details: { free: 10 } });
    const { host, pass, first } = await checked({ db, disk });
    expect(first).toMatchObject({
      status: "unknown",
      checks: [{ status: "unknown" }, { status: "unknown" }],
    });
    await pass(2 * minute + second);
    expect(db).toHaveBeenCalledTimes(3);
    const run = { plugin: "jobs", checkedAt: "2031-01-01T00:02:00.000Z", durationMs: 0 };
    expect(await host.health()).toEqual({
      status: "degraded",
      checks: [
        { ...run, checkId: "db", name: "db", status: "healthy" },
        { ...run, checkId: "disk", name: "disk", ...disk() },
      ],
    });
  });

  it("are unhealthy if they throw, time out or answer nonsense", async () => {
    const { host, pass } = await checked({
      a: () => fail("no route"),
      b: () => new Promise(() => {}),
      c: () => ({ status: "fine" }),
    });
    await pass(10 * second);
    const unhealthy = (message) => ({ status: "unhealthy", message: expect.stringContaining(message) });
    expect(await host.health()).toMatchObject({
      status: "unhealthy",
      checks: [unhealthy("no route"), unhealthy("within 5000 ms"), unhealthy("status must be")],
    });
  });

  it("are each tenant's own", async () => {
    const { host, pass } = await checked({
      db: (ctx) => (ctx.tenant.id === "acme" ? fail() : { status: "healthy" }),
    });
    await host.health({ tenant: "acme" });
    await pass(second);
    expect((await host.health()).status).toBe("healthy");
    expect((await host.health({ tenant: "acme" })).status).toBe("unhealthy");
  });

  it("announce each change, and flapping once", async () => {
    const statuses = ["healthy", "healthy", "degraded", "healthy", "degraded", "healthy", "degraded"];
    const { pass, changed, anomaly } = await checked({ db: () => ({ status: statuses.shift() }) });
    await pass(4 * minute + second);
    expect(inputs(changed).map(({ previous, current }) => `${previous} ${current}`)).toEqual([
      "unknown healthy",
      "healthy degraded",
      "degraded healthy",
      "healthy degraded",
    ]);
    expect(anomaly).not.toHaveBeenCalled();
    await pass(2 * minute);
    expect(inputs(anomaly)).toMatchObject([{ plugin: "jobs", checkId: "db", kind: "flapping" }]);
  });

  it("announce slowness once", async () => {
    const db = () => new Promise((resolve) => setTimeout(resolve, 1500, { status: "healthy" }));
    const { pass, anomaly } = await checked({ db });
    await pass(5.5 * minute);
    expect(inputs(anomaly)).toMatchObject([{ kind: "slow", message: expect.stringContaining("1500 ms") }]);
  });

  it("stop, and stop counting, while their plugin is disabled", async () => {
    const db = vi.fn(() => fail());
    const { host, pass } = await checked({ db });
    await pass(second);
    await host.plugins.disable("jobs");
    await pass(hour);
    expect([await host.health(), db.mock.calls.length]).toEqual([{ status: "healthy", checks: [] }, 1]);
    await host.plugins.enable("jobs");
    await pass(second);
    expect(db).toHaveBeenCalledTimes(2);
  });

  it("turn unknown when no worker is left to run them", async () => {
    const [store, checks] = [memoryStore(), { db: () => ({ status: "healthy" }) }];
    const worker = await checked(checks, { store });
    await worker.pass(second);
    await worker.host.close();
    const { host, pass, first } = await checked(checks, { store, tasks: { worker: false } });
    await pass(hour);
    expect([first.status, (await host.health()).status]).toEqual(["healthy", "unknown"]);
  });
});
