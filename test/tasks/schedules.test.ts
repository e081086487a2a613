import { HookError, memoryStore } from "hookspec/runtime";
import { describe, expect, it, vi } from "vitest";
import { day, fail, fakeClock, gate, hostWith, hour, minute, second } from "../support/background.js";

const start = "2031-01-01T00:00:00Z";
const times = (handler) => handler.mock.calls.map(([input]) => input.scheduledAt.slice(11, 19));

describe("ctx.cron", () => {
  it("fires the cron role at each tick, in UTC, with the name and data", async () => {
    const pass = fakeClock(start);
    const cron = vi.fn();
    const { cronOf } = await hostWith({ cron });
    await (await cronOf()).schedule("digest", { schedule: "0 9 * * *", data: { to: "all" } });
    await pass(2 * day);
    expect(cron.mock.calls.map(([input]) => input)).toEqual([
      { name: "digest", data: { to: "all" }, scheduledAt: "2031-01-01T09:00:00.000Z" },
      { name: "digest", data: { to: "all" }, scheduledAt: "2031-01-02T09:00:00.000Z" },
    ]);
  });

  it("fires a task hook with data as its input, in the tenant that scheduled it", async () => {
    const pass = fakeClock(start);
    const send = vi.fn();
    const { cronOf, host } = await hostWith({ "report.send": send });
    await host.invoke("plugin.act", undefined, { tenant: "acme" });
    const options = { schedule: "2031-01-01T00:01:00Z", hook: "report.send", data: { to: "ops" } };
    await (await cronOf("acme")).schedule("report", options);
    await pass(hour);
    expect(send.mock.calls.map(([input, ctx]) => [input, ctx.tenant.id])).toEqual([[{ to: "ops" }, "acme"]]);
  });

  it.each([
    ["2031-01-01T05:00:00+02:00", undefined, "2031-01-01T03:00:00.000Z"],
    ["2031-01-01T05:00", undefined, "2031-01-01T05:00:00.000Z"],
    ["2031-01-01T15:00:00", "Asia/Tokyo", "2031-01-01T06:00:00.000Z"],
    ["2030-06-01T00:00:00Z", undefined, "2030-06-01T00:00:00.000Z"],
    ["2031-03-01T00:00:00.250Z", undefined, "2031-03-01T00:00:00.250Z"],
  ])("runs %s (zone %s) once, and then forgets it", async (schedule, timezone, scheduledAt) => {
    const pass = fakeClock(start);
    const ran = [];
    const { cronOf } = await hostWith({ cron: (input) => void ran.push([input.scheduledAt, Date.now()]) });
    const cron = await cronOf();
    await cron.schedule("once", { schedule, timezone });
    await pass(90 * day);
    expect(ran).toEqual([[scheduledAt, Math.max(Date.parse(scheduledAt), Date.parse(start))]]);
    expect(await cron.list()).toEqual([]);
  });

  it.each([
    [{ schedule: "61 * * * *" }, /"61 \* \* \* \*" is not a cron expression: .*minute/],
    [{ schedule: "every day" }, /not a cron expression/],
    [{ schedule: "" }, /not a cron expression/],
    [{ schedule: "0 0 30 2 *" }, /matches no time to come/],
    [{ schedule: "2031-02-30T00:00:00Z" }, /not an ISO time/],
    [{ schedule: "2031-02-03" }, /not an ISO time/],
    [{ schedule: "9:30" }, /not an ISO time/],
    [{ schedule: "@daily", timezone: "Mars/Olympus" }, /"Mars\/Olympus" is not a time zone/],
    [{ schedule: "@daily", timeZone: "UTC" }, /no option timeZone/],
    [{ schedule: "@daily", hook: "order.paid" }, /of kind action, not task/],
    [{ schedule: "@daily", hook: "report.send", data: { to: 1 } }, /to must be a string/],
    [{ schedule: "@daily", hook: "report.send", data: { to: "ops" } }, /jobs has no handler of report.send/],
    [{ schedule: "@daily", data: { count: 1n } }, /count/],
    [undefined, /schedule must be a cron expression/],
  ])("refuses %o, and keeps the schedule that was there", async (options, message) => {
    const cron = await (await hostWith({ cron: () => {} })).cronOf();
    await cron.schedule("digest", { schedule: "@yearly" });
    const refusal = { code: "InvalidParams", message: expect.stringMatching(message) };
    await expect(cron.schedule("digest", options)).rejects.toMatchObject(refusal);
    expect(await cron.list()).toMatchObject([{ schedule: "@yearly" }]);
  });

  it("lets a one-off schedule its own successor", async () => {
    const pass = fakeClock(start);
    const next = (cron) => cron.schedule("poll", { schedule: new Date(Date.now() + minute).toISOString() });
    const cron = vi.fn((_, ctx) => next(ctx.cron));
    await next(await (await hostWith({ cron })).cronOf());
    await pass(40 * minute + second);
    expect(cron).toHaveBeenCalledTimes(40);
  });

  it("holds a timer only while something is scheduled", async () => {
    const pass = fakeClock(start);
    const cron = await (await hostWith({ cron: () => {} })).cronOf();
    await pass(minute);
    expect(vi.getTimerCount()).toBe(0);
    await cron.schedule("digest", { schedule: "@daily" });
    expect(vi.getTimerCount()).toBe(1);
    await cron.cancel("digest");
    expect(vi.getTimerCount()).toBe(0);
  });
});

describe("daylight saving", () => {
  it.each([
    [
      "a skipped time runs when the gap ends",
      "America/New_York",
      "30 2 * * *",
      "2031-03-08T00:00Z",
      3 * day,
      ["03-08T07:30", "03-09T07:00", "03-10T06:30"],
    ],
    [
      "a repeated time runs once",
      "America/New_York",
      "30 1 * * *",
      "2031-11-01T00:00Z",
      3 * day,
      ["11-01T05:30", "11-02T05:30", "11-03T06:30"],
    ],
    [
      "a list of times keeps its skipped one",
      "Europe/Berlin",
      "30 2,14 * * *",
      "2031-03-30T00:00Z",
      day,
      ["03-30T01:00", "03-30T12:30"],
    ],
    [
      "a list of times does not double its repeated one",
      "Europe/Berlin",
      "30 2,14 * * *",
      "2031-10-26T00:00Z",
      day,
      ["10-26T00:30", "10-26T13:30"],
    ],
    [
      "an interval goes on through the repeated hour",
      "Europe/Berlin",
      "*/30 * * * *",
      "2031-10-26T00:00Z",
      2 * hour,
      ["10-26T00:30", "10-26T01:00", "10-26T01:30", "10-26T02:00"],
    ],
    [
      "an interval goes on across the gap",
      "Europe/Berlin",
      "0 * * * *",
      "2031-03-29T23:30Z",
      3 * hour,
      ["03-30T00:00", "03-30T01:00", "03-30T02:00"],
    ],
    [
      "a change of half an hour keeps the local time",
      "Australia/Lord_Howe",
      "0 9 * * *",
      "2031-04-04T00:00Z",
      2 * day,
      ["04-04T22:00", "04-05T22:30"],
    ],
  ])("%s", async (_, timezone, schedule, from, span, expected) => {
    const pass = fakeClock(from);
    const ran = [];
    const { cronOf } = await hostWith({ cron: () => void ran.push(new Date().toISOString().slice(5, 16)) });
    await (await cronOf()).schedule("tick", { schedule, timezone });
    await pass(span + second);
    expect(ran).toEqual(expected);
  });
});

describe("a schedule", () => {
  it("never overlaps itself, and the ticks that a slow run held up become one", async () => {
    const pass = fakeClock(start);
    const { opened, open } = gate();
    const handler = vi.fn(() => opened);
    const { cronOf } = await hostWith({ cron: { handler, timeout: 0 } });
    await (await cronOf()).schedule("tick", { schedule: "* * * * * *" });
    await pass(5500);
    expect(handler).toHaveBeenCalledOnce();
    open();
    await pass(1000);
    expect(times(handler)).toEqual(["00:00:01", "00:00:05", "00:00:06"]);
  });

  it("does not overlap a run of the schedule that it replaced", async () => {
    const pass = fakeClock(start);
    const { opened, open } = gate();
    const handler = vi.fn(() => opened);
    const cron = await (await hostWith({ cron: { handler, timeout: 0 } })).cronOf();
    await cron.schedule("tick", { schedule: start });
    await pass(second);
    await cron.cancel("tick");
    await cron.schedule("tick", { schedule: start });
    await pass(second);
    expect(handler).toHaveBeenCalledOnce();
    open();
    await pass(second);
    expect(handler).toHaveBeenCalledTimes(2);
  });

  it("loses no tick by waiting a few seconds for a free worker", async () => {
    const pass = fakeClock(start);
    const { opened, open } = gate();
    const cron = vi.fn();
    const { host, cronOf } = await hostWith(
      { cron, "order.paid": () => opened },
      { tasks: { concurrency: 1 } },
    );
    await (await cronOf()).schedule("tick", { schedule: "* * * * * *" });
    await host.invoke("order.paid", { orderId: "1" });
    await pass(3500);
    open();
    await pass(100);
    expect(times(cron)).toEqual(["00:00:01", "00:00:02", "00:00:03"]);
  });

  it("makes one run of the ticks missed in downtime, even if it is scheduled again at boot", async () => {
    const pass = fakeClock(start);
    const [store, cron] = [memoryStore(), vi.fn()];
    const before = await hostWith({ cron }, { store });
    await (await before.cronOf()).schedule("tick", { schedule: "@hourly" });
    await before.host.close();
    await pass(5.5 * hour);

    const after = await hostWith({ cron }, { store });
    await (await after.cronOf()).schedule("tick", { schedule: "@hourly" });
    await pass(hour);
    expect(times(cron)).toEqual(["05:00:00", "06:00:00"]);
  });

  it("skips the ticks of a pause, but keeps a one-off for its end", async () => {
    const pass = fakeClock(start);
    const handler = vi.fn();
    const { host, cronOf } = await hostWith({ cron: handler });
    const cron = await cronOf();
    await cron.schedule("tick", { schedule: "@hourly" });
    await cron.schedule("once", { schedule: "2031-01-01T00:10:00Z" });
    await host.plugins.disable("jobs");
    await pass(2.5 * hour);
    expect([handler.mock.calls.length, vi.getTimerCount()]).toEqual([0, 0]);
    await host.plugins.enable("jobs");
    await pass(hour);
    expect(times(handler)).toEqual(["00:10:00", "03:00:00"]);
  });

  it("loses no tick to a slow activation", async () => {
    const pass = fakeClock(start);
    const cron = vi.fn();
    const activate = async (_, ctx) => {
      await ctx.cron.schedule("tick", { schedule: "* * * * * *" });
      await new Promise((resolve) => setTimeout(resolve, 2500));
    };
    const { host } = await hostWith({ cron, "plugin.activate": activate });
    await Promise.all([host.plugins.enable("jobs"), pass(3500)]);
    expect(times(cron)).toEqual(["00:00:01", "00:00:02", "00:00:03"]);
  });

  it("loses no tick while its tenant is busy with another plugin", async () => {
    const pass = fakeClock(start);
    const cron = vi.fn();
    const install = () => new Promise((resolve) => setTimeout(resolve, 3500));
    const { host, cronOf } = await hostWith({ cron });
    await (await cronOf()).schedule("tick", { schedule: "* * * * * *" });
    await host.plugins.register({ id: "slow", version: "1.0.0", hooks: { "plugin.install": install } });
    await Promise.all([host.plugins.enable("slow"), pass(4500)]);
    expect(times(cron)).toEqual(["00:00:01", "00:00:02", "00:00:03", "00:00:04"]);
  });

  it("made during install waits for its plugin to be enabled", async () => {
    const pass = fakeClock(start);
    const cron = vi.fn();
    const install = (_, ctx) => ctx.cron.schedule("welcome", { schedule: start });
    const { host } = await hostWith({ cron, "plugin.install": install }, { autoEnable: false });
    await host.plugins.install("jobs");
    await pass(hour);
    expect(cron).not.toHaveBeenCalled();
    await host.plugins.enable("jobs");
    await pass(second);
    expect(cron).toHaveBeenCalledOnce();
  });
});

describe("a failing run", () => {
  async function failing(handler, options = {}) {
    const pass = fakeClock(start);
    const seconds = [];
    const cron = (...args) => {
      seconds.push(Math.floor((Date.now() - Date.parse(start)) / second));
      return handler(...args);
    };
    const { host, cronOf, logs } = await hostWith({ cron }, options);
    await (await cronOf()).schedule("once", { schedule: start });
    await pass(day);
    return { seconds, logs, runs: await host.tasks.runs() };
  }

  it("backs off, is given up after five attempts, and stays on record", async () => {
    const { seconds, runs, logs } = await failing(() => fail());
    expect(seconds).toEqual([0, 1, 3, 7, 15]);
    const error = { code: "HandlerError", message: "out of order" };
    expect(runs).toMatchObject([{ name: "once", status: "failed", attempts: 5, error }]);
    expect(logs.map(({ level }) => level)).toEqual(["warn", "warn", "warn", "warn", "error"]);
  });

  it("follows the host's options", async () => {
    const tasks = { attempts: 4, retryDelay: 10 * second, maxRetryDelay: 15 * second };
    expect((await failing(() => fail(), { tasks })).seconds).toEqual([0, 10, 25, 40]);
  });

  it("counts a timeout as a failure", async () => {
    const { runs } = await failing(() => new Promise(() => {}), { tasks: { attempts: 2 } });
    expect(runs).toMatchObject([{ status: "failed", attempts: 2, error: { code: "HandlerTimeout" } }]);
  });

  it("is not retried after a deliberate refusal", async () => {
    const { runs } = await failing(() => Promise.reject(new HookError("Rejected", "No such account.")));
    expect(runs).toMatchObject([{ status: "failed", attempts: 1, error: { code: "Rejected" } }]);
  });

  it.each([
    ["may end the retries", () => ({ retry: false }), [0]],
    [
      "may add some, and time them",
      ({ attempt }) => ({ retry: attempt < 7, delayMs: 2000 }),
      [0, 2, 4, 6, 8, 10, 12],
    ],
    ["may pass", () => undefined, [0, 1, 3, 7, 15]],
    ["cannot harm them by failing", () => fail(), [0, 1, 3, 7, 15]],
    [
      "cannot make them endless",
      () => ({ retry: true, delayMs: 1000 }),
      Array.from({ length: 100 }, (_, n) => n),
    ],
  ])("is put to taskFailed, which %s", async (_, ruling, expected) => {
    expect((await failing(() => fail(), { handlers: { "tasks.failed": ruling } })).seconds).toEqual(expected);
  });

  it("is not retried once its schedule is cancelled", async () => {
    const { runs } = await failing((_, ctx) => ctx.cron.cancel("once").then(() => fail()));
    expect(runs).toMatchObject([{ status: "failed", attempts: 1 }]);
  });
});

describe("the tasks option", () => {
  it.each([
    [{ attempts: 0 }, "tasks.attempts must be an integer of 1 or more"],
    [{ concurrency: 1.5 }, "tasks.concurrency must be an integer"],
    [{ worker: "no" }, "tasks.worker must be true or false"],
    [{ retries: 3 }, "tasks.retries does not exist"],
  ])("refuses %o", async (tasks, message) => {
    await expect(hostWith({}, { tasks })).rejects.toThrow(message);
  });
});
