import { memoryStore } from "hookspec/runtime";
import { afterEach, describe, expect, test, vi } from "vitest";
import { failureOf, labHost, latch, plugin, throwing } from "../support/lab.js";

afterEach(() => vi.useRealTimers());

function tracked(id, events, hooks = {}) {
  const roles = ["install", "activate", "deactivate", "uninstall"];
  const note = (role) => [
    `plugin.${role}`,
    async (_, ctx) => void events.push(`${id} ${role} ${ctx.tenant.id}`),
  ];
  return plugin(id, { ...Object.fromEntries(roles.map(note)), "lab.filter": (n) => n + 1, ...hooks });
}
const statuses = async (host, tenant) => (await host.plugins.list({ tenant })).map(({ status }) => status);

describe("a plugin's lifecycle", () => {
  test("fires each hook once, for its owner only, in its tenant only", async () => {
    const events = [];
    const host = await labHost({ autoEnable: false, plugins: [tracked("a", events), tracked("b", events)] });
    const seen = [];
    for (const change of [
      "install",
      "enable",
      "enable",
      "disable",
      "disable",
      "enable",
      "uninstall",
      "uninstall",
    ]) {
      await host.plugins[change]("a", { tenant: "t" });
      seen.push(`${(await statuses(host, "t"))[0]} ${await host.invoke("lab.filter", 0, { tenant: "t" })}`);
    }
    expect(events).toEqual(
      ["install", "activate", "deactivate", "activate", "deactivate", "uninstall"].map(
        (role) => `a ${role} t`,
      ),
    );
    expect([...new Set(seen)]).toEqual(["installed 0", "enabled 1", "disabled 0", "uninstalled 0"]);
    expect(await statuses(host, "other")).toEqual(["uninstalled", "uninstalled"]);
  });

  test("installs once for twenty first requests at once, and each waits for it", async () => {
    const events = [];
    const host = await labHost({ plugins: [tracked("a", events)] });
    const results = await Promise.all(
      Array.from({ length: 20 }, () => host.invoke("lab.filter", 0, { tenant: "t" })),
    );
    expect(results).toEqual(Array(20).fill(1));
    expect(events).toEqual(["a install t", "a activate t"]);
  });

  test("lets an install handler call the host", async () => {
    const install = async (_, ctx) =>
      ctx.kv.set("count", await Promise.resolve().then(() => ctx.client.notes.count()));
    const hooks = { "plugin.install": install, "lab.filter": (_, ctx) => ctx.kv.get("count") };
    const host = await labHost({
      handlers: { "notes.count": () => 42 },
      plugins: [plugin("a", hooks, { calls: ["notes.count"] })],
    });
    expect(await host.invoke("lab.filter", 0)).toBe(42);
  });

  test.each([
    ["install", "uninstalled"],
    ["activate", "installed"],
  ])("is blocked by a failing %s", async (role, status) => {
    const failing = {
      [`plugin.${role}`]: { handler: throwing(new Error("No licence.")), errorPolicy: "continue" },
    };
    const host = await labHost({ autoEnable: false, plugins: [tracked("a", [], failing)] });
    expect(await failureOf(host.plugins.enable("a"))).toMatchObject({
      code: "HandlerError",
      message: "No licence.",
    });
    expect(await statuses(host)).toEqual([status]);
  });

  test("is not blocked by a failing deactivate or uninstall", async () => {
    const fail = { handler: throwing(new Error("Stuck.")), errorPolicy: "abort" };
    const host = await labHost({
      plugins: [plugin("a", { "plugin.deactivate": fail, "plugin.uninstall": fail })],
    });
    await host.plugins.uninstall("a");
    expect(await statuses(host)).toEqual(["uninstalled"]);
    expect(host.logs).toMatchObject([{ message: "Stuck." }, { message: "Stuck." }]);
  });

  test("goes on without a plugin that fails on first use, says why, and tries it again later", async () => {
    vi.useFakeTimers({ toFake: ["Date"] });
    const install = vi.fn().mockRejectedValueOnce(new Error("Down."));
    const host = await labHost({
      plugins: [tracked("a", [], { "plugin.install": install }), tracked("b", [])],
    });
    expect(await host.invoke("lab.filter", 0)).toBe(1);
    expect(await host.plugins.list()).toMatchObject([
      { status: "uninstalled", error: "Down." },
      { status: "enabled" },
    ]);
    expect(install).toHaveBeenCalledOnce();
    vi.setSystemTime(Date.now() + 30_000);
    expect(await host.invoke("lab.filter", 0)).toBe(2);
    expect((await host.plugins.list())[0]).toEqual({ id: "a", version: "1.0.0", status: "enabled" });
  });

  test("deletes data on request, in that tenant alone", async () => {
    const told = [];
    const count = async (_, ctx) => {
      const kept = [
        await ctx.kv.get("k"),
        await ctx.settings.get("k"),
        await ctx.storage.collection("c").get("k"),
      ];
      await Promise.all([
        ctx.kv.set("k", 1),
        ctx.settings.set("k", 1),
        ctx.storage.collection("c").put("k", 1),
      ]);
      return kept.filter(Boolean).length;
    };
    const host = await labHost({
      plugins: [plugin("a", { "lab.filter": count, "plugin.uninstall": (input) => told.push(input) })],
    });
    const after = async (tenant, deleteData) => {
      await host.plugins.uninstall("a", { tenant, deleteData });
      await host.plugins.enable("a", { tenant });
      return host.invoke("lab.filter", 0, { tenant });
    };
    for (const tenant of ["x", "y"]) await host.invoke("lab.filter", 0, { tenant });
    expect([await after("x", true), await after("y", undefined)]).toEqual([0, 3]);
    expect(told).toEqual([{ deleteData: true }, { deleteData: false }]);
  });

  test("drops what a plugin added through its client when it is disabled", async () => {
    const activate = (_, ctx) => ctx.client.hooks.addFilter("lab.filter", (n) => n + 1);
    const host = await labHost({ plugins: [plugin("a", { "plugin.activate": activate })] });
    await host.plugins.disable("a");
    await host.plugins.enable("a");
    expect(await host.invoke("lab.filter", 0)).toBe(1);
  });
});

describe("the dependencies of a lifecycle handler", () => {
  const after = (id, role, events, ...dependencies) => ({
    [`plugin.${role}`]: { handler: () => void events.push(`${id} ${role}`), dependencies },
  });

  test("order each role by itself, and do not enable what they name", async () => {
    const events = [];
    const plugins = [
      plugin("a", { ...after("a", "install", events, "b", "unheard-of"), ...after("a", "activate", events) }),
      plugin("b", { ...after("b", "install", events), ...after("b", "activate", events, "c") }),
      plugin("c", { ...after("c", "install", events, "a"), ...after("c", "activate", events) }),
    ];
    await (await labHost({ plugins })).plugins.list();
    expect(events.splice(0)).toEqual([
      "b install",
      "a install",
      "a activate",
      "c install",
      "c activate",
      "b activate",
    ]);
    await (await labHost({ plugins, autoEnable: false })).plugins.enable("a");
    expect(events).toEqual(["a install", "a activate"]);
  });

  test("hold it back while one of them fails", async () => {
    const events = [];
    const install = vi.fn(throwing(new Error("Down.")));
    const host = await labHost({
      plugins: [plugin("a", after("a", "install", events, "b")), plugin("b", { "plugin.install": install })],
    });
    expect((await host.plugins.list()).map(({ error }) => error)).toEqual([
      "a's install handler depends on b, which failed: Down.",
      "Down.",
    ]);
    expect([events, install.mock.calls.length]).toEqual([[], 1]);
  });
});

describe("tenants", () => {
  test("stay in memory while they are busy, so that an install runs once", async () => {
    const { open, opened } = latch();
    const installs = [];
    const install = (_, ctx) => (ctx.tenant.id === "slow" ? (installs.push(1), opened) : undefined);
    const host = await labHost({
      maxCachedTenants: 2,
      plugins: [tracked("a", [], { "plugin.install": install })],
    });
    const use = (tenant) => host.invoke("lab.filter", 0, { tenant });
    const first = use("slow");
    for (let n = 0; n < 10; n++) await use(`t${n}`);
    const second = use("slow");
    await use("another");
    open();
    expect([await first, await second, installs.length]).toEqual([1, 1, 1]);
  });

  test("are not waited for by a caller that has cancelled", async () => {
    const { open, opened } = latch();
    const host = await labHost({ plugins: [tracked("a", [], { "plugin.install": () => opened })] });
    expect((await failureOf(host.invoke("lab.filter", 0, { signal: AbortSignal.timeout(5) }))).code).toBe(
      "Aborted",
    );
    open();
    expect(await host.invoke("lab.filter", 0)).toBe(1);
  });

  test("are not mixed up by a caller that reuses its objects", async () => {
    const seen: string[] = [];
    const note = (input, ctx) =>
      void seen.push(`${ctx.hook} ${ctx.tenant.id} ${input.n} ${ctx.metadata.at.n}`);
    const host = await labHost({ handlers: { "lab.detached": note, "lab.durable": note } });
    const hooks = ["lab.detached", "lab.durable"];
    for (const use of ["first", "second"]) {
      const [input, tenant] = [{ n: 0 }, { id: "" }];
      const sent: Promise<void>[] = [];
      for (; input.n < 3; input.n++) {
        tenant.id = `t${input.n}`;
        for (const hook of hooks) sent.push(host.invoke(hook, input, { tenant, metadata: { at: input } }));
      }
      await Promise.all(sent);
      await vi.waitFor(() => expect(seen).toHaveLength(6), { timeout: 20_000 });
      expect({ use, seen: seen.splice(0).sort() }).toEqual({
        use,
        seen: hooks.flatMap((hook) => [0, 1, 2].map((n) => `${hook} t${n} ${n} ${n}`)),
      });
    }
  });

  test("must be named under requireTenant, and with an id that can be stored", async () => {
    const host = await labHost({ requireTenant: true });
    for (const tenant of [undefined, null, "", "a\0b", "\ud800", "é".repeat(129), {}, 7]) {
      expect((await failureOf(host.invoke("lab.filter", 0, { tenant }))).code).toBe("TenantNotFound");
    }
  });

  test("that are idle leave memory, and come back as they were", async () => {
    const events = [];
    const store = memoryStore();
    const reads = vi.spyOn(store, "readTenant");
    const host = await labHost({ store, maxCachedTenants: 10, plugins: [tracked("a", events)] });
    const use = (tenant) => host.invoke("lab.filter", 0, { tenant });
    await host.plugins.disable("a", { tenant: "idle" });
    await host.client({ tenant: "idle" }).hooks.addFilter("lab.filter", (n) => n + 10);
    for (let n = 0; n < 100; n++) await Promise.all([use(`t${n}`), use("busy")]);

    reads.mockClear();
    events.length = 0;
    expect([await use("busy"), await use("idle"), await use("t0")]).toEqual([1, 10, 1]);
    expect(reads.mock.calls).toEqual([["idle"], ["t0"]]);
    expect(events).toEqual([]);
  });

  test("report a failing store as a HookError, and recover with it", async () => {
    const store = memoryStore();
    vi.spyOn(store, "setStatus").mockRejectedValueOnce(new Error("The disk is full."));
    const host = await labHost({ store, plugins: [tracked("a", [])] });
    expect(await failureOf(host.invoke("lab.filter", 0))).toMatchObject({
      code: "HandlerError",
      message: "The disk is full.",
    });
    expect(await host.invoke("lab.filter", 0)).toBe(1);
  });
});

describe("a provider", () => {
  const plugins = ["a", "b", "c"].map((id) =>
    plugin(id, { "lab.provider": { handler: () => id, exclusive: true } }),
  );
  const who = (host, tenant) => host.invoke("lab.provider", {}, { tenant }).catch(({ code }) => code);

  test("that was alone stays when another arrives, and is replaced when it is disabled", async () => {
    const host = await labHost({ autoEnable: false, plugins, handlers: { "lab.provider": () => "host" } });
    const seen = [await who(host)];
    for (const step of ["enable a", "enable b", "disable a", "enable a", "enable c", "disable b"]) {
      const [change, id] = step.split(" ");
      await host.plugins[change](id);
      seen.push(await who(host));
    }
    expect(seen).toEqual(["host", "a", "a", "b", "b", "b", "host"]);
  });

  test("must be selected among several, for each tenant", async () => {
    const host = await labHost({ plugins });
    await host.providers.select("lab.provider", "b", { tenant: "x" });
    expect([await who(host, "x"), await who(host, "y")]).toEqual(["b", "NoProvider"]);
    expect(await host.providers.list({ tenant: "x" })).toEqual([
      { hook: "lab.provider", candidates: ["a", "b", "c"], selected: "b" },
    ]);
    expect((await failureOf(host.providers.select("lab.provider", "d"))).message).toContain("a, b, c");
  });

  test("keeps its place while a host that lacks it shares the store", async () => {
    const store = memoryStore();
    await (await labHost({ store, plugins })).providers.select("lab.provider", "b");
    expect(await who(await labHost({ store, plugins: plugins.slice(0, 1) }))).toBe("NoProvider");
    expect(await who(await labHost({ store, plugins }))).toBe("b");
  });
});
