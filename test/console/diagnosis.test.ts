// The rules of the operations that say what is wrong. What the page makes of them is in failures.slow.ts.
import { createMonitor } from "hookspec/monitor";
import { describe, expect, test } from "vitest";
import { failureOf, labHost, plugin, throwing } from "../support/lab.js";
import { eventually } from "../support/stores.js";
import { consoleOf, secretKeys } from "./support.js";

const tenant = { tenant: "acme" };
const down = throwing(new Error("Down."));

async function started(options, consoleOptions = {}) {
  const host = await labHost({ secretKeys, tasks: { attempts: 1 }, ...options });
  return { host, acme: consoleOf(host, consoleOptions).as("acme") };
}

const untilFailed = (acme, count) =>
  eventually(async () => expect((await acme.get("runs.count")).failed.count).toBe(count));

test("a secret that a plugin puts into an error, a cause or a denial is in no answer", async () => {
  const keyOf = (ctx) => ctx.settings.get("key");
  async function leak(_, ctx) {
    throw new Error(`Sent ${await keyOf(ctx)}.`, { cause: new Error(`Refused ${await keyOf(ctx)}.`) });
  }
  const settings = { key: { type: "string", secret: true } };
  const deny = async (_, ctx) => ({ allow: false, reason: `Not with ${await keyOf(ctx)}.` });
  const plugins = [
    plugin("a", { "lab.durable": leak, "lab.gate": deny }, { settings }),
    plugin("b", { "plugin.activate": leak }, { settings }),
    plugin("c", { "plugin.upgrade": leak }, { settings }),
  ];
  const { host, acme } = await started({ plugins, autoEnable: false });
  for (const { id } of plugins) await acme.post("settings.save", { id, values: { key: `sk-${id}` } });
  await acme.enable("a");
  await acme.enable("c");
  await host.plugins.replace({ ...plugins[2], version: "2.0.0" });
  const { message } = await failureOf(acme.enable("b"));
  for (const hook of ["lab.durable", "lab.gate"]) await host.invoke(hook, {}, tenant);
  await untilFailed(acme, 1);
  const answers = await Promise.all(
    ["runs.list", "dispatches.list", "plugins.list", "health.get"].map((name) => acme.get(name)),
  );
  for (const answer of [...answers, message]) {
    expect(JSON.stringify(answer)).toContain("Sent [secret].");
    expect(JSON.stringify(answer)).not.toContain("sk-");
  }
});

test("a change of all runs keeps to its filter, and spares a required plugin's", async () => {
  const plugins = ["audit", "a", "b"].map((id) => plugin(id, { "lab.durable": down }));
  const { host, acme } = await started({ plugins, requiredPlugins: ["audit"] });
  await host.invoke("lab.durable", {}, tenant);
  await untilFailed(acme, 3);
  expect(await acme.post("runs.retryAll", { hook: "lab.task" })).toEqual({ count: 0, skipped: 0 });
  expect(await acme.post("runs.retryAll", { plugin: "a" })).toEqual({ count: 1, skipped: 0 });
  await untilFailed(acme, 3);
  const [{ id }] = await acme.get("runs.list", { plugin: "b" });
  await expect(acme.post("runs.discard", { id })).rejects.toThrow("not among those that wait");
  await expect(host.tasks.discard(id, tenant)).rejects.toThrow("has no waiting run");
  expect(await acme.post("runs.discardAll", { status: "failed" })).toEqual({ count: 2, skipped: 1 });
  expect(await acme.get("runs.list")).toMatchObject([{ plugin: "audit" }]);
});

test("names what is wrong with a request", async () => {
  const { host, acme } = await started({ plugins: [plugin("a")], requiredPlugins: ["a"] });
  await expect(acme.get("runs.list", { limit: "many" })).rejects.toThrow("from 1 to 1000");
  await expect(acme.post("runs.discardAll", { status: "running" })).rejects.toThrow("waiting or failed");
  await expect(acme.get("logs.list")).rejects.toThrow("has no monitor");
  await expect(acme.post("plugins.pin", { id: "a", version: "1.0.0" })).rejects.toMatchObject({
    status: 403,
  });
  await expect(acme.post("data.delete", { id: "a" })).rejects.toThrow("is installed, or has left no data");
  expect(() => consoleOf(host, { signInUrl: "javascript:void 0" })).toThrow("signInUrl must be a path");
});

test("logs and counts are those of the administrator's own tenant", async () => {
  const { host, acme } = await started({
    plugins: [plugin("a", { "lab.gate": down })],
    monitor: createMonitor(),
  });
  await failureOf(host.invoke("lab.gate", {}, { tenant: "globex" }));
  expect([await acme.get("logs.list"), await acme.get("stats.list")]).toEqual([{ items: [] }, []]);
  expect((await consoleOf(host).as("globex").get("logs.list")).items).toHaveLength(1);
});

describe("the dispatches", () => {
  test("keep a nested failure, however many calls came before it and dispatches after", async () => {
    let calls = 0;
    async function busy(_, ctx) {
      for (let n = 0; n < 100; n++) await ctx.client.notes.count().catch(() => {});
    }
    const { host, acme } = await started(
      {
        plugins: [plugin("a", { "lab.action": busy, "lab.other": () => {} }, { calls: ["notes.count"] })],
        handlers: { "notes.count": () => (++calls === 90 ? down() : 1) },
      },
      { keepDispatches: 2 },
    );
    await host.invoke("lab.action", {}, tenant);
    for (let n = 0; n < 10; n++) await host.invoke("lab.other", {}, tenant);
    const list = await acme.get("dispatches.list");
    const parent = list.find(({ hook }) => hook === "lab.action");
    const nested = list.filter(({ parentId }) => parentId === parent.id);
    expect(nested.length + parent.omitted).toBe(100);
    expect(nested.filter(({ handlers }) => handlers[0].error)).toMatchObject([{ caller: "a" }]);
    expect(list.filter(({ hook }) => hook === "lab.other")).toHaveLength(2);
  });

  test("include a gate that is closed for lack of a plugin", async () => {
    const { host, acme } = await started({
      plugins: [plugin("a", { "lab.gate": () => true, "plugin.install": down })],
    });
    await failureOf(host.invoke("lab.gate", {}, tenant));
    expect((await acme.get("dispatches.list"))[0]).toMatchObject({
      hook: "lab.gate",
      error: { code: "PluginUnavailable" },
    });
    expect(await acme.plugin("a")).toMatchObject({
      running: false,
      failedRole: "install",
      blocks: ["lab.gate"],
    });
  });
});
