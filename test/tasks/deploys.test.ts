import { describe, expect, it, vi } from "vitest";
import {
  backgroundSpec,
  catalogOf,
  day,
  fail,
  fakeClock,
  hostWith,
  hour,
  minute,
  second,
} from "../support/background.js";
import { describeStores, eventually, memoryPlace, sqlitePlace } from "../support/stores.js";

const range = (length) => Array.from({ length }, (_, index) => String(index));
const pay = (host, count) =>
  Promise.all(range(count).map((orderId) => host.invoke("order.paid", { orderId })));
const runs = (host, status?) => host.tasks.runs({ status, limit: 5000 });
const reasons = async (host) => (await runs(host, "waiting")).map(({ parked }) => parked);
const expectParked = (host, count, reason) =>
  eventually(async () =>
    expect(await reasons(host)).toEqual(Array(count).fill(expect.stringContaining(reason))),
  );
const idle = { tasks: { worker: false } };
const sorted = (calls: string[]) => calls.toSorted();

const stricter = await catalogOf(
  backgroundSpec
    .replace("[orderId], properties: {", "[orderId, total], properties: { total: true,")
    .replace("[to], properties: {", "[to, cc], properties: { cc: true,"),
);
const renamed = await catalogOf(backgroundSpec.replace("order.paid", "order.settled"));
const upgradable = await catalogOf(`${backgroundSpec}  plugin.upgrade: { role: upgrade }\n`);

/** The plugin `shop`, with a handler for each name. A name that begins with # is also the handler's id. */
function shop(calls, names) {
  const setup = (api) => {
    for (const name of names) {
      const handler = ({ orderId }) => void calls.push(`${name.replace("#", "")} ${orderId}`);
      api.on("order.paid", handler, name.startsWith("#") ? { id: name } : {});
    }
  };
  return { plugins: [{ id: "shop", version: "1.0.0", setup }] };
}
const each = (names, count) => names.flatMap((name) => range(count).map((id) => `${name} ${id}`)).toSorted();

/** Handlers that declare a task and a health check for each id. */
function declaring(ids, run, cron = "0 0 1 1 *") {
  return {
    "tasks.list": () => ids.map((taskId) => ({ taskId, name: taskId, schedule: { cron } })),
    "tasks.run": run,
    "health.list": () => ids.map((checkId) => ({ checkId, name: checkId, intervalMs: 60_000 })),
    "health.run": () => ({ status: "healthy" }),
  };
}

/** Starts nodes on one database. */
async function nodesOn(place) {
  const { open } = await place();
  return async (hooks, options = {}) => hostWith(hooks, { store: await open(), ...options });
}

describeStores("a deploy", (place) => {
  it("gives each delivery to the handler with its id, wherever that now stands", async () => {
    const [start, calls] = [await nodesOn(place), []];
    await pay((await start({}, { ...shop(calls, ["#charge", "#email"]), ...idle })).host, 10);
    const { host } = await start({}, shop(calls, ["#audit", "#email", "#charge"]));
    await eventually(async () => expect(await runs(host, "succeeded")).toHaveLength(20));
    expect(sorted(calls)).toEqual(each(["charge", "email"], 10));
  });

  it("parks the deliveries of handlers without ids once their number changes, until the rollback", async () => {
    const [start, calls] = [await nodesOn(place), []];
    await pay((await start({}, { ...shop(calls, ["charge", "email"]), ...idle })).host, 10);
    const next = await start({}, shop(calls, ["audit", "charge", "email"]));
    await expectParked(next.host, 20, "there were 2, and there are 3");
    expect(next.logs).toMatchObject([{ level: "warn", plugin: "shop", hook: "order.paid" }]);
    await next.host.close();

    await start({}, shop(calls, ["charge", "email"]));
    await eventually(() => expect(sorted(calls)).toEqual(each(["charge", "email"], 10)));
  });

  it("keeps more deliveries than keepFailed while their input does not fit, at no cost in attempts", async () => {
    const [start, paid] = [await nodesOn(place), vi.fn()];
    await pay((await start({ "order.paid": paid }, idle)).host, 210);
    const next = await start(
      { "order.paid": paid },
      { catalog: stricter, tasks: { keepFailed: 5, attempts: 1 } },
    );
    await expectParked(next.host, 210, "total");
    await next.host.close();

    const { host } = await start({ "order.paid": paid }, { tasks: { keepSucceeded: 210 } });
    await eventually(async () => expect(await runs(host, "succeeded")).toHaveLength(210));
    expect((await runs(host)).filter((run) => run.attempts !== 1 || "parked" in run)).toEqual([]);
    expect(paid).toHaveBeenCalledTimes(210);
  });

  it("lets a new worker take what an old one beside it has parked", async () => {
    const [start, paid] = [await nodesOn(place), vi.fn()];
    const old = await start({});
    const web = await start({ "order.paid": paid }, idle);
    await pay(web.host, 1);
    await expectParked(old.host, 1, "jobs has no handler of order.paid");
    await start({ "order.paid": paid });
    await eventually(() => expect(paid).toHaveBeenCalledOnce());
  });

  it("parks the deliveries of a renamed hook, and discards the one that it is told to", async () => {
    const [start, paid] = [await nodesOn(place), vi.fn()];
    await pay((await start({ "order.paid": paid }, idle)).host, 2);
    const { host } = await start({ "order.settled": paid }, { catalog: renamed });
    await expectParked(host, 2, 'no hook named "order.paid"');
    const [dropped, kept] = await runs(host);
    await expect(host.tasks.discard(dropped.id, { tenant: "other" })).rejects.toThrow("has no waiting run");
    await host.tasks.discard(dropped.id);
    await expect(host.tasks.discard(dropped.id)).rejects.toMatchObject({ code: "InvalidParams" });
    expect(await runs(host)).toMatchObject([{ id: kept.id, attempts: 0 }]);
  });

  it("keeps a task and a check that a later version declares, when an older node serves the tenant", async () => {
    const [start, ran] = [await nodesOn(place), vi.fn(() => ({ success: true }))];
    const [v1, v2] = [declaring([], ran), declaring(["sweep"], ran)];
    const current = await start(v2, { version: "2.0.0" });
    await Promise.all([current.host.tasks.schedules(), current.host.health()]);

    const old = await start(v1, idle);
    expect(await old.host.tasks.schedules()).toMatchObject([{ name: "sweep" }]);
    expect((await old.host.health()).checks).toMatchObject([{ checkId: "sweep" }]);
    await old.host.tasks.run("jobs", "sweep");
    await eventually(() => expect(ran).toHaveBeenCalled());
    await current.host.close();

    const later = await start(v1, { version: "3.0.0", ...idle });
    expect([await later.host.tasks.schedules(), (await later.host.health()).checks]).toEqual([[], []]);
    expect(later.logs[0].message).toBe('jobs no longer declares "sweep", so it is removed.');
  });
});

describe("which handler gets a delivery", () => {
  it.each([
    ["a", "#a", ["a"]],
    ["a b", "#a #b", ["a", "b"]],
    ["#a b", "b #a", ["a", "b"]],
    ["#a b", "#a #c b", ["a"]],
    ["#a b", "b #c", []],
    ["#a #b", "#b", ["b"]],
    ["#a", "c", []],
    ["a b", "b", []],
    ["a", "c a", []],
  ])("from %j to %j: %j, and the rest are parked", async (before, after, delivered) => {
    const [pass, start, calls] = [fakeClock("2031-01-01T00:00:00Z"), await nodesOn(memoryPlace), []];
    await pay((await start({}, { ...shop(calls, before.split(" ")), ...idle })).host, 1);
    const { host } = await start({}, shop(calls, after.split(" ")));
    await pass(second);
    await expectParked(host, before.split(" ").length - delivered.length, "shop");
    expect(sorted(calls)).toEqual(each(delivered, 1));
  });

  it("refuses an id that is taken or empty", async () => {
    await expect(hostWith({}, shop([], ["#a", "#a"]))).rejects.toThrow(
      'two handlers of order.paid with the id "#a"',
    );
    await expect(hostWith({ "order.paid": { id: "", handler() {} } })).rejects.toThrow("id must be a string");
  });
});

describe("parked work", () => {
  const clock = () => fakeClock("2031-01-01T00:00:30Z");

  it("waits for a plugin that this node lacks, and runs as soon as it is registered", async () => {
    const [pass, start, calls] = [clock(), await nodesOn(memoryPlace), []];
    const { plugins } = shop(calls, ["charge"]);
    await pay((await start({}, { plugins, ...idle })).host, 1);
    const { host } = await start({});
    await pass(day + minute);
    expect(await runs(host)).toMatchObject([
      { attempts: 0, parked: expect.stringContaining("lacks its code") },
    ]);
    await host.plugins.register(plugins[0]);
    await pass(second);
    expect(calls).toEqual(["charge 0"]);
  });

  it("waits for a plugin that could not be started on this node", async () => {
    const [pass, start, paid] = [clock(), await nodesOn(memoryPlace), vi.fn()];
    await pay((await start({ "order.paid": paid }, { catalog: upgradable, ...idle })).host, 1);
    const upgrade = vi.fn(() => fail("no disk"));
    const { host } = await start(
      { "order.paid": paid, "plugin.upgrade": upgrade },
      { catalog: upgradable, version: "2.0.0" },
    );
    await pass(hour);
    expect(await runs(host)).toMatchObject([{ attempts: 0, parked: expect.stringContaining("no disk") }]);
    upgrade.mockImplementation(() => {});
    await pass(hour);
    expect(paid).toHaveBeenCalledOnce();
  });

  it("does not hold up a schedule that is given data which fits", async () => {
    const [pass, start, send] = [clock(), await nodesOn(memoryPlace), vi.fn()];
    const schedule = async ({ cronOf }, data) =>
      (await cronOf()).schedule("report", { schedule: "@hourly", hook: "report.send", data });
    await schedule(await start({ "report.send": send }, idle), { to: "a" });
    const next = await start({ "report.send": send }, { catalog: stricter });
    await pass(3.5 * hour);
    expect(await reasons(next.host)).toEqual([expect.stringContaining("cc")]);
    await schedule(next, { to: "a", cc: "b" });
    await pass(second);
    expect(send.mock.calls[0][0]).toEqual({ to: "a", cc: "b" });
  });

  it("holds a later version's task after a rollback until it is discarded, and drops its check", async () => {
    const [pass, start, ran] = [clock(), await nodesOn(memoryPlace), vi.fn(() => ({ success: true }))];
    const v2 = await start(declaring(["both", "new"], ran, "* * * * *"), { version: "2.0.0", ...idle });
    await Promise.all([v2.host.tasks.schedules(), v2.host.health()]);
    const { host } = await start(declaring(["both"], ran, "@hourly"));
    await pass(10 * minute);
    expect(ran.mock.calls.map(([{ taskId }]) => taskId)).toEqual(["both"]);
    expect((await host.health()).checks).toMatchObject([{ checkId: "both", status: "healthy" }]);
    const [run] = await runs(host, "waiting");
    expect(run.parked).toBe('jobs 2.0.0 declared the task "new", and 1.0.0 does not.');
    await host.tasks.discard(run.id);
    expect(await host.tasks.schedules()).toMatchObject([{ name: "both", schedule: "@hourly" }]);
  });

  it("does not include a removed task that an older node declared again", async () => {
    const [pass, start, ran] = [clock(), await nodesOn(memoryPlace), vi.fn()];
    const { host } = await start(declaring([], ran), { version: "2.0.0" });
    await host.tasks.schedules();
    const old = await start(declaring(["old"], ran, "* * * * *"), idle);
    expect(await old.host.tasks.schedules()).toHaveLength(1);
    await pass(10 * minute);
    expect([ran.mock.calls, await runs(host)]).toEqual([[], []]);
  });
});

describe("deliveries in format 1", () => {
  /** Stores deliveries, and takes from them what format 1 did not have. */
  async function stored(names, count) {
    const place = await sqlitePlace();
    const store = await place.open();
    await pay((await hostWith({}, { store, ...shop([], names), ...idle })).host, count);
    const withoutIds = (key, value) => (key === "handlerIds" ? undefined : value);
    const entries = await store.queue.list("default", "delivery");
    await store.queue.commit(
      entries.map((before) => ({
        before,
        after: { ...before, json: JSON.stringify(JSON.parse(before.json), withoutIds) },
      })),
    );
    return nodesOn(async () => place);
  }

  it.each([100, 0])("reach their handlers by position, with keepSucceeded at %i", async (keepSucceeded) => {
    const [start, calls] = [await stored(["charge", "email"], 20), []];
    await start({}, { ...shop(calls, ["#charge", "#email"]), tasks: { keepSucceeded, concurrency: 3 } });
    await eventually(() => expect(sorted(calls)).toEqual(each(["charge", "email"], 20)));
  });

  it.each([[["audit", "charge", "email"]], [["email"]]])("are parked by the handlers %j", async (names) => {
    const [start, calls] = [await stored(["charge", "email"], 10), []];
    await expectParked((await start({}, shop(calls, names))).host, 20, "there were 2");
    expect(calls).toEqual([]);
  });
});
