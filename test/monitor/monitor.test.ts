import { setTimeout as sleep } from "node:timers/promises";
import { createMonitor } from "hookspec/monitor";
import { HookError, memoryStore } from "hookspec/runtime";
import { afterEach, describe, expect, test, vi } from "vitest";
import { Histogram } from "../../runtime/monitor/histogram.js";
import { secretKeys } from "../console/support.js";
import { failureOf, labHost, latch, never, plugin, throwing } from "../support/lab.js";
import { acme, verdict } from "../support/plugins.js";
import { describeDurableStores, describeStores, eventually } from "../support/stores.js";

afterEach(() => vi.useRealTimers());

/** A monitored host whose plugins `a` and `b` each run the function that `run` is given. */
async function monitored({ pauseAfter, hooks = {}, ...options } = {}) {
  const jobs = [];
  const runner = (id) =>
    plugin(
      id,
      { "lab.task": async (at, ctx) => (await jobs[at](ctx), ""), ...(id === "a" && hooks) },
      { settings: { key: { type: "string", secret: true } } },
    );
  const monitor = createMonitor({ pauseAfter });
  const host = await labHost({ monitor, secretKeys, plugins: [runner("a"), runner("b")], ...options });
  const run = (job, options = {}) =>
    host
      .invoke("lab.task", jobs.push(job) - 1, { plugin: "a", ...acme, ...options })
      .catch(({ code }) => code);
  const messages = async (query = {}) =>
    (await monitor.logs({ ...acme, ...query })).items.map(({ message }) => message);
  return { host, monitor, run, messages };
}

const boom = throwing(new Error("Boom."));
const times = async (count, work) => {
  for (let index = 0; index < count; index++) await work(index);
};
const storedLogs = async (store, id = "a") =>
  (await store.scan({ tenant: "acme", plugin: "host", space: `logs:${id}` }, {})).flatMap(({ json }) =>
    JSON.parse(json),
  );

describeStores("logs", (place) => {
  test("have a tenant's lines and failures, newest first, filtered and in pages", async () => {
    const { monitor, run, messages } = await monitored({ store: await (await place()).open() });
    await run(({ log }) => log.info("One", { n: 1n }), { correlationId: "c1" });
    await run(({ log }) => log.warn("Two"), { plugin: "b" });
    await run(({ log }) => log.error("Not acme's"), { tenant: "globex" });
    await run(throwing(new Error("fetch failed", { cause: new Error("ECONNREFUSED") })));
    await run(throwing(new HookError("Rejected", "No.")));
    const source = { time: expect.stringMatching(/Z$/), plugin: "a", version: "1.0.0", hook: "lab.task" };
    expect(await monitor.logs({ ...acme, plugin: "a" })).toEqual({
      items: [
        {
          ...source,
          level: "error",
          message: "fetch failed",
          details: "Caused by: ECONNREFUSED",
          code: "HandlerError",
          correlationId: expect.any(String),
        },
        { ...source, level: "info", message: "One", details: '{"n":"1"}', correlationId: "c1" },
      ],
    });
    expect(await messages({ level: "warn" })).toEqual(["fetch failed", "Two"]);
    expect(await messages({ correlationId: "c1" })).toEqual(["One"]);

    await times(30, async (row) => {
      await run(({ log }) => times(9, (line) => log.info(`${row * 9 + line}`)), { plugin: "ab"[row % 2] });
      await messages({ limit: 1 });
    });
    const all = [];
    for (let page = { cursor: "" }; page.cursor !== undefined; all.push(...page.items))
      page = await monitor.logs({ ...acme, limit: 50, cursor: page.cursor });
    const numbers = Array.from({ length: 270 }, (_, index) => `${269 - index}`);
    expect(all.map(({ message }) => message)).toEqual([...numbers, "fetch failed", "Two", "One"]);
  });

  test("of a flood are bounded and counted, and push out nobody else's", async () => {
    const store = await (await place()).open();
    const { monitor, run, messages } = await monitored({ store });
    await run(boom, { plugin: "b" });
    await times(3, async () => {
      await run(({ log }) => times(5000, (line) => log.info(`${line}`)));
      await messages();
    });
    const { items } = await monitor.logs({ ...acme, plugin: "a", limit: 1000 });
    expect([items[0].message, items.at(-1).dropped]).toEqual(["4999", 5000 - 999]);
    expect((await storedLogs(store)).length).toBe(1000);
    expect(await messages({ plugin: "b" })).toEqual(["Boom."]);
  });

  test("never have a secret, however it is written or cut, and also once it has changed", async () => {
    const store = await (await place()).open();
    const { host, monitor, run } = await monitored({ store });
    const secret = 's3cr3t "&/é value';
    await host.plugins.settings("a", acme).set("key", secret);
    await run(async ({ log, settings }) => {
      const key = await settings.get("key");
      log.info(`Key ${key}`, { key, nested: JSON.stringify({ key }), url: encodeURIComponent(key) });
      log.info(`${"x".repeat(1992)}${key}`, { basic: Buffer.from(key).toString("base64") });
      await settings.set("key", "another-one");
      throw new Error(`Refused ${key}`, { cause: new Error("and another-one") });
    });
    await run(({ log }) => log.info(`Passed on: ${secret}`), { plugin: "b", correlationId: secret });
    const shown = JSON.stringify([await monitor.logs(acme), await monitor.stats(), await storedLogs(store)]);
    expect(shown).toContain("Key [secret]");
    expect(shown).not.toMatch(/s3cr|czNjcjN0|another-one/);
  });

  test("go when their plugin's data does", async () => {
    const store = await (await place()).open();
    const { host, run, messages } = await monitored({ store });
    await times(2, (index) => run(boom, { plugin: "ab"[index] }));
    await messages();
    await run(boom);
    await host.plugins.uninstall("a", { ...acme, deleteData: true });
    await host.plugins.uninstall("b", acme);
    expect([await messages(), await storedLogs(store)]).toEqual([["Boom."], []]);
  });
});

describeDurableStores("on two nodes", (place) => {
  test("logs come from both, unasked and on close", async () => {
    const { open } = await place();
    const [one, two] = [await monitored({ store: await open() }), await monitored({ store: await open() })];
    await one.run(({ log }) => log.info("First"));
    await eventually(async () => expect(await two.messages()).toEqual(["First"]));
    await one.run(({ log }) => log.info("Last"));
    await one.host.close();
    expect(await two.messages()).toEqual(["Last", "First"]);
  });

  test("a pause and its end reach both", async () => {
    const { open } = await place();
    const node = async () =>
      monitored({ store: await open(), pauseAfter: 2, hooks: { "lab.gate": () => false } });
    const [one, two] = [await node(), await node()];
    await verdict(two.host);
    await times(2, () => one.run(boom));
    await eventually(async () => expect(await verdict(two.host)).toBe("PluginUnavailable"));
    await two.host.plugins.enable("a", acme);
    await eventually(async () => expect(await verdict(one.host)).toBe("denied"));
  });
});

test("a store that hangs or fails holds up no dispatch, and its lines are stored later", async () => {
  const store = memoryStore();
  const { host, run, messages } = await monitored({ store });
  await run(() => {});
  const held = latch();
  const set = vi.spyOn(store, "set").mockImplementationOnce(() => held.opened.then(boom));
  await run(({ log }) => log.info("Kept"));
  await eventually(() => expect(set).toHaveBeenCalled());
  expect(await run(({ log }) => log.info("Too"))).toBe("");
  held.open();
  await eventually(() => expect(host.logs.at(-1).message).toBe("Could not store the plugins' logs."));
  expect(await messages()).toEqual(["Too", "Kept"]);
});

describe("stats", () => {
  test("count each release's runs and failures for an hour, by tenant or for all", async () => {
    const hooks = { "lab.first": { timeout: 20, handler: never } };
    const { host, monitor, run } = await monitored({ hooks });
    await times(3, () => run(() => {}));
    await run(() => sleep(30));
    await run(throwing(new HookError("Rejected", "No.")));
    await run(boom, { tenant: "globex" });
    await failureOf(host.invoke("lab.first", {}, acme));
    const [first, task] = await monitor.stats({ ...acme, plugin: "a" });
    expect(first).toMatchObject({
      hook: "lab.first",
      failures: 1,
      lastError: expect.stringContaining("20 ms"),
    });
    expect(task).toEqual({
      plugin: "a",
      version: "1.0.0",
      hook: "lab.task",
      runs: 5,
      failures: 0,
      p50: task.p50,
      p95: task.p95,
    });
    expect([task.p50 < task.p95, task.p95 > 25]).toEqual([true, true]);
    expect((await monitor.stats())[1]).toMatchObject({ runs: 6, failures: 1, lastError: "Boom." });
    expect(await monitor.stats({ plugin: "b" })).toEqual([]);
    vi.spyOn(performance, "now").mockReturnValueOnce(performance.now() + 3_601_000);
    expect(await monitor.stats()).toEqual([]);
  });

  test.each([0.002, 0.3, 7, 20_000])("have percentiles within 7%% at around %d ms", (scale) => {
    const [histogram, sum] = [new Histogram(), new Histogram()];
    for (let index = 1000; index > 0; index--) histogram.add((scale * index) / 500);
    sum.addAll(histogram);
    expect(Math.abs(sum.quantile(0.5) / scale - 1)).toBeLessThan(0.07);
    expect(Math.abs(sum.quantile(0.95) / (1.9 * scale) - 1)).toBeLessThan(0.07);
  });
});

test("health names a plugin while most of its recent runs fail, and nothing is paused unasked", async () => {
  const { host, run } = await monitored();
  await times(30, () => run(boom));
  expect(await host.health(acme)).toMatchObject({
    status: "degraded",
    checks: [{ plugin: "a", message: "a has failed in 20 of its last 20 runs." }],
  });
  expect((await host.health({ tenant: "globex" })).status).toBe("healthy");
  await times(10, () => run(() => {}));
  expect((await host.health(acme)).status).toBe("healthy");
});

describeStores("pauseAfter", (place) => {
  test("closes a plugin's gates in that tenant, and keeps its deliveries until it is enabled", async () => {
    const delivered = [];
    const hooks = { "lab.gate": () => false, "lab.durable": (input) => void delivered.push(input) };
    const { host, run } = await monitored({ store: await (await place()).open(), pauseAfter: 3, hooks });
    await times(2, () => run(boom));
    await run(() => {});
    await times(5, () => run(throwing(new HookError("InvalidParams", "The caller's fault."))));
    await times(2, () => run(boom));
    expect((await host.plugins.list(acme))[0].error).toBeUndefined();
    await run(boom);
    expect([await verdict(host), await verdict(host, "globex")]).toEqual(["PluginUnavailable", "denied"]);
    const paused = expect.stringContaining("paused after 3 failures in a row");
    expect((await host.plugins.list(acme))[0]).toMatchObject({ status: "enabled", error: paused });
    expect(await host.health(acme)).toMatchObject({ status: "degraded", checks: [{ message: paused }] });
    await host.invoke("lab.durable", 1, acme);
    await eventually(async () =>
      expect(JSON.stringify(await host.tasks.runs(acme))).toContain("paused after"),
    );
    expect(delivered).toEqual([]);
    await host.plugins.enable("a", acme);
    await eventually(() => expect(delivered).toEqual([1]));
  });
});

test("a paused plugin is tried again at growing intervals, until a run succeeds", async () => {
  vi.useFakeTimers({ toFake: ["Date"] });
  const { run } = await monitored({ pauseAfter: 2 });
  const after = (seconds, job) => (vi.setSystemTime(Date.now() + seconds * 1000), run(job));
  const [fine, paused] = [() => {}, "TargetNotAvailable"];
  await times(2, () => run(boom));
  expect([await after(29, fine), await after(2, boom)]).toEqual([paused, "HandlerError"]);
  expect([await after(59, fine), await after(2, fine)]).toEqual([paused, ""]);
  await sleep(10);
  expect([await run(boom), await run(fine)]).toEqual(["HandlerError", ""]);
});

test("mistakes are refused", async () => {
  expect(() => createMonitor({ pauseAfter: 0 })).toThrow("pauseAfter");
  expect(() => createMonitor({ pause: 1 })).toThrow("no option pause");
  await expect(createMonitor().logs()).rejects.toThrow("Give the monitor to a host");
  await expect(labHost({ monitor: true })).rejects.toThrow("must come from createMonitor");
  const { monitor } = await monitored();
  await expect(labHost({ monitor })).rejects.toThrow("has a host already");
  for (const query of [{ level: "loud" }, { limit: 0 }, { tennant: "acme" }])
    await expect(monitor.logs(query)).rejects.toMatchObject({ code: "InvalidParams" });
});
