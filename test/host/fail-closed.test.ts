import { setTimeout as sleep } from "node:timers/promises";
import { httpTransport } from "hookspec/client";
import { createHttpHandler } from "hookspec/http";
import { memoryStore } from "hookspec/runtime";
import { afterEach, describe, expect, test, vi } from "vitest";
import {
  caller,
  createHooksProxy,
  failureOf,
  labHost,
  latch,
  never,
  plugin,
  throwing,
} from "../support/lab.js";
import { acme, policy, verdict } from "../support/plugins.js";
import { describeStores, eventually } from "../support/stores.js";

afterEach(() => vi.useRealTimers());

const broken = throwing(new Error("No licence."));

describe("a plugin that fails on a tenant's first use", () => {
  test.each(["install", "activate"])("closes its gate when %s throws, until it recovers", async (role) => {
    vi.useFakeTimers({ toFake: ["Date"] });
    const handler = vi.fn().mockImplementationOnce(broken);
    const host = await labHost({
      plugins: [policy({ [`plugin.${role}`]: handler, "lab.filter": (n) => n + 1 })],
    });
    expect(await failureOf(host.invoke("lab.gate", {}, acme))).toMatchObject({
      code: "PluginUnavailable",
      hook: "lab.gate",
      plugin: "policy",
      message: "lab.gate cannot be decided without policy, which could not be enabled: No licence.",
      cause: { message: "No licence." },
    });
    expect(await host.invoke("lab.filter", 0, acme)).toBe(0);
    expect(await host.health(acme)).toMatchObject({
      status: "degraded",
      checks: [{ plugin: "policy", status: "degraded", message: expect.stringContaining("No licence.") }],
    });
    expect([await verdict(host), await verdict(host, "globex")]).toEqual(["PluginUnavailable", "denied"]);

    vi.setSystemTime(Date.now() + 30_000);
    expect(await verdict(host)).toBe("denied");
    expect(await host.health(acme)).toEqual({ status: "healthy", checks: [] });
  });

  test("is a 503 over HTTP, and its cause stays in the log under maskErrors", async () => {
    const host = await labHost({ maskErrors: true, plugins: [policy({ "plugin.install": broken })] });
    const serve = createHttpHandler(host, { authenticate: () => caller() });
    let status;
    const fetch = async (url, init) => {
      const response = await serve(new Request(url, init));
      status = response.status;
      return response;
    };
    const error = await failureOf(
      createHooksProxy(httpTransport({ url: "http://localhost", fetch })).lab.check({}),
    );
    expect([status, error.code]).toEqual([503, "PluginUnavailable"]);
    expect(error.message).not.toContain("licence");
  });

  test("is skipped where its handler only advises", async () => {
    const advice = { handler: () => false, errorPolicy: "continue" };
    const host = await labHost({ plugins: [policy({ "lab.gate": advice, "plugin.install": broken })] });
    expect(await verdict(host)).toBe("allowed");
  });

  test("keeps its gate closed after a failed enable, and opens it once it is disabled", async () => {
    const host = await labHost({ plugins: [policy({ "plugin.activate": broken })] });
    expect((await failureOf(host.plugins.enable("policy", acme))).message).toBe("No licence.");
    expect(await verdict(host)).toBe("PluginUnavailable");
    await host.plugins.disable("policy", acme);
    expect([await verdict(host), (await host.health(acme)).status]).toEqual(["allowed", "healthy"]);
  });

  test("does not lose its claim to be the provider for good", async () => {
    vi.useFakeTimers({ toFake: ["Date"] });
    const smtp = plugin("smtp", {
      "lab.provider": () => "smtp",
      "plugin.install": vi.fn().mockImplementationOnce(broken),
    });
    const host = await labHost({ plugins: [smtp, plugin("console", { "lab.provider": () => "console" })] });
    expect(await host.invoke("lab.provider", {})).toBe("console");
    vi.setSystemTime(Date.now() + 30_000);
    expect((await failureOf(host.invoke("lab.provider", {}))).message).toContain(
      "Select one of smtp, console",
    );
  });
});

describe("a gate that is asked while plugins are being enabled", () => {
  test("does not allow for want of a plugin that comes later", async () => {
    const answers = [];
    const install = async (_, ctx) => void answers.push((await ctx.client.lab.check({})).allow);
    const host = await labHost({
      plugins: [plugin("seed", { "plugin.install": install, "lab.check": () => true }), policy()],
    });
    expect(await host.plugins.list()).toMatchObject([{ status: "enabled" }, { status: "enabled" }]);
    expect([answers, host.logs]).toEqual([[false], []]);
  });

  test("waits for a plugin that was registered during the load", async () => {
    const store = memoryStore();
    const { open, opened } = latch();
    const host = await labHost({ store });
    const read = store.readTenant.bind(store);
    await host.invoke("lab.filter", 0, { tenant: "other" });
    vi.spyOn(store, "readTenant").mockImplementationOnce((tenant) => read(tenant).finally(() => opened));
    const early = verdict(host);
    await sleep(1);
    await host.plugins.register(policy());
    const late = verdict(host);
    open();
    expect([await early, await late]).toEqual(["denied", "denied"]);
  });

  test("waits for a plugin that another host enabled during the load", async () => {
    const store = memoryStore();
    const watch = vi.spyOn(store, "watch");
    const { open, opened } = latch();
    const host = await labHost({ store, autoEnable: false, plugins: [policy()] });
    const read = store.readTenant.bind(store);
    vi.spyOn(store, "readTenant").mockImplementationOnce((tenant) => read(tenant).finally(() => opened));
    const early = verdict(host);
    await sleep(1);
    await store.setStatus("acme", "policy", "enabled");
    watch.mock.calls[0][0]("acme");
    const late = verdict(host);
    open();
    await early;
    expect(await late).toBe("denied");
  });
});

describe("a failure of the store", () => {
  const writing = (handler = (_, ctx) => ctx.settings.set("mode", "strict")) =>
    policy({ "plugin.install": handler, "lab.filter": (n) => n + 1 });

  test.each([
    ["passes on", undefined],
    ["wraps", (_, ctx) => ctx.settings.set("mode", "strict").catch(broken)],
    ["meets in a call that it makes", (_, ctx) => ctx.client.lab.action({})],
  ])("that an install handler %s fails that dispatch alone", async (_, handler) => {
    const store = memoryStore();
    vi.spyOn(store, "set").mockRejectedValueOnce(new Error("The disk is full."));
    const handlers = { "lab.action": { handler: (_, ctx) => ctx.kv.set("k", 1), errorPolicy: "abort" } };
    const host = await labHost({ store, handlers, plugins: [writing(handler)] });
    expect(await failureOf(host.invoke("lab.filter", 0, acme))).toMatchObject({
      code: "HandlerError",
      message: "The disk is full.",
    });
    expect([await host.invoke("lab.filter", 0, acme), await verdict(host)]).toEqual([1, "denied"]);
  });

  test("is tried again at once, even if another plugin has failed by itself", async () => {
    const store = memoryStore();
    vi.spyOn(store, "set").mockRejectedValueOnce(new Error("The disk is full."));
    const host = await labHost({ store, plugins: [plugin("bad", { "plugin.install": broken }), writing()] });
    await failureOf(host.invoke("lab.filter", 0));
    expect(await host.invoke("lab.filter", 0)).toBe(1);
  });
});

describe("a lifecycle handler's timeout", () => {
  async function slowStoreHost(handler) {
    vi.useFakeTimers();
    const store = memoryStore();
    vi.spyOn(store, "get").mockImplementation(() => new Promise((resolve) => setTimeout(resolve, 1000)));
    const host = await labHost({
      store,
      tasks: { worker: false },
      plugins: [policy({ "plugin.install": { handler, timeout: 300 } })],
    });
    const answer = verdict(host);
    await vi.advanceTimersByTimeAsync(400_000);
    return answer;
  }

  test("does not count the wait for the store", async () => {
    const install = async (_, ctx) => ctx.kv.get("a").then(() => ctx.settings.get("b"));
    expect(await slowStoreHost(install)).toBe("denied");
  });

  test("counts the rest", async () => {
    expect(await slowStoreHost((_, ctx) => ctx.kv.get("a").then(never))).toBe("PluginUnavailable");
  });

  test("ends a handler that polls the store for ever", async () => {
    const install = async (_, ctx) => {
      while (!ctx.signal.aborted) await ctx.kv.get("a");
    };
    expect(await slowStoreHost(install)).toBe("PluginUnavailable");
  });
});

describeStores("tenants", (place) => {
  test("that arrive together are all denied, though each waits for the store past its install's timeout", async () => {
    const handler = async (_, ctx) => {
      for (let n = 0; n < 20; n++) await ctx.settings.set(`key${n}`, n);
    };
    const store = await (await place()).open();
    const host = await labHost({ store, plugins: [policy({ "plugin.install": { handler, timeout: 250 } })] });
    const verdicts = await Promise.all(Array.from({ length: 60 }, (_, n) => verdict(host, `t${n}`)));
    expect(new Set(verdicts)).toEqual(new Set(["denied"]));
  });
});

describeStores("a plugin whose code is missing", (place) => {
  const mailer = (id) => plugin(id, { "lab.provider": () => id });

  async function afterDeploy() {
    const { open } = await place();
    const advice = plugin("advice", { "lab.gate": { handler: () => false, errorPolicy: "continue" } });
    const before = await labHost({
      store: await open(),
      plugins: [policy(), advice, mailer("smtp"), mailer("console")],
    });
    for (const tenant of ["acme", "globex"])
      await before.providers.select("lab.provider", "smtp", { tenant });
    await before.plugins.settings("policy", acme).set("mode", "strict");
    await before.close();
    const store = await open();
    return { store, host: await labHost({ store, plugins: [mailer("console")] }) };
  }

  test("closes its gates, keeps its place as provider, is listed, and is logged once", async () => {
    const { host } = await afterDeploy();
    for (const tenant of ["acme", "globex"]) {
      expect(await failureOf(host.invoke("lab.gate", {}, { tenant }))).toMatchObject({
        code: "PluginUnavailable",
        plugin: "policy",
      });
      expect(await failureOf(host.invoke("lab.provider", {}, { tenant }))).toMatchObject({
        code: "NoProvider",
        plugin: "smtp",
      });
    }
    expect((await host.plugins.list(acme)).map(({ id, status }) => `${id} ${status}`)).toEqual([
      "console enabled",
      "advice missing",
      "policy missing",
      "smtp missing",
    ]);
    expect((await host.health(acme)).status).toBe("degraded");
    expect(host.logs.map((line) => line.plugin).sort()).toEqual(["advice", "policy", "smtp"]);
    expect(await verdict(host, "newcomer")).toBe("allowed");
  });

  test("can be disabled and uninstalled, but not enabled", async () => {
    const { host, store } = await afterDeploy();
    expect((await failureOf(host.plugins.enable("policy", acme))).code).toBe("InvalidPlugin");
    expect((await failureOf(host.plugins.disable("unheard-of", acme))).code).toBe("InvalidPlugin");
    await host.plugins.uninstall("policy", { ...acme, deleteData: true });
    expect(await store.scan({ ...acme, plugin: "policy", space: "settings" }, {})).toEqual([]);
    expect(await verdict(host)).toBe("allowed");

    for (const id of ["smtp", "advice"]) await host.plugins.disable(id, acme);
    expect(await host.invoke("lab.provider", {}, acme)).toBe("console");
    expect((await host.plugins.list(acme)).map(({ status }) => status)).toEqual([
      "enabled",
      "disabled",
      "disabled",
    ]);
    expect((await host.health(acme)).status).toBe("healthy");
  });

  test("runs again once it is registered", async () => {
    const { host } = await afterDeploy();
    expect(await verdict(host)).toBe("PluginUnavailable");
    await host.plugins.register(policy());
    expect(await verdict(host)).toBe("denied");
  });
});

describe("a required plugin", () => {
  const requiredPlugins = ["policy"];

  test("must be there", async () => {
    expect(await failureOf(labHost({ requiredPlugins }))).toMatchObject({
      code: "InvalidPlugin",
      plugin: "policy",
    });
    await expect(labHost({ requiredPlugins: "policy" })).rejects.toThrow("must be a list");
  });

  test("is enabled in every tenant, and stays so", async () => {
    const store = memoryStore();
    await (await labHost({ store, plugins: [policy()] })).plugins.disable("policy", acme);
    const host = await labHost({
      store,
      requiredPlugins,
      autoEnable: false,
      plugins: [policy(), plugin("other")],
    });
    for (const change of ["disable", "uninstall"])
      expect((await failureOf(host.plugins[change]("policy", acme))).message).toContain("required");
    expect([await verdict(host), await verdict(host, "globex")]).toEqual(["denied", "denied"]);
    expect(await host.plugins.list()).toMatchObject([{ status: "enabled" }, { status: "uninstalled" }]);
  });
});

describeStores("a handler that is running when its plugin is uninstalled", (place) => {
  async function crmHosts() {
    const { open, kind } = await place();
    const [started, refreshed] = [latch(), latch()];
    const handler = async (_, ctx) => {
      started.open(ctx);
      await refreshed.opened;
      await ctx.settings.set("token", "abc");
    };
    const plugins = [plugin("crm", { "lab.action": { handler, errorPolicy: "abort", timeout: 0 } })];
    const host = await labHost({ store: await open(), plugins });
    const other = await labHost({ store: await open(), plugins });
    const done = failureOf(host.invoke("lab.action", {}, acme));
    const finish = async () => {
      refreshed.open();
      return [(await done).code, await host.plugins.settings("crm", acme).list()];
    };
    return { host, other, kind, ctx: await started.opened, finish };
  }

  test("is aborted, and leaves nothing, even if the plugin is installed again", async () => {
    const { host, ctx, finish } = await crmHosts();
    const { signal } = ctx;
    await host.plugins.uninstall("crm", { tenant: "globex", deleteData: true });
    expect(signal.aborted).toBe(false);
    await host.plugins.uninstall("crm", { ...acme, deleteData: true });
    expect(signal.reason).toMatchObject({ code: "PluginUnavailable", plugin: "crm" });
    await host.plugins.enable("crm", acme);
    for (const write of [
      ctx.kv.set("k", 1),
      ctx.storage.collection("c").put("k", 1),
      ctx.cron.cancel("job"),
    ].map(failureOf))
      expect((await write).message).toContain("has been uninstalled");
    expect(await finish()).toEqual(["PluginUnavailable", []]);
  });

  test("leaves nothing when another host uninstalls it", async () => {
    const { other, finish } = await crmHosts();
    await other.plugins.uninstall("crm", { ...acme, deleteData: true });
    expect(await finish()).toEqual(["PluginUnavailable", []]);
  });

  test("is aborted when another host tells of the uninstall", async () => {
    const { other, kind, ctx, finish } = await crmHosts();
    const { signal } = ctx;
    await other.plugins.uninstall("crm", acme);
    // The memory store serves one host, and tells no other.
    await eventually(() => expect(signal.aborted).toBe(kind !== "memory"));
    expect(await finish()).toEqual(["PluginUnavailable", []]);
  });
});

test("deleteData waits for a write that is under way, on a store that knows nothing of uninstalls", async () => {
  const inner = memoryStore();
  const set = async ({ tenant, plugin, space }, key, json) =>
    inner.set({ tenant, plugin, space }, key, await sleep(30, json));
  const host = await labHost({
    store: { ...inner, set },
    plugins: [plugin("crm", { "lab.action": (_, ctx) => void ctx.settings.set("token", 1) })],
  });
  await host.invoke("lab.action", {});
  await host.plugins.uninstall("crm", { deleteData: true });
  await sleep(60);
  expect(await host.plugins.settings("crm").list()).toEqual([]);
});
