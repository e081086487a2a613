import { describe, expect, it, vi } from "vitest";
import { catalogOf, backgroundSpec, hostWith } from "../support/background.js";
import { describeStores, eventually } from "../support/stores.js";
import { restrictedPlugin } from "../../runtime/transports/guest/restricted-plugin.js";
import { probeHost } from "./probe.js";
import { callingGuest, scriptedGuest } from "./scripted-guest.js";

const kilobyte = "x".repeat(1000);
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const exceeded = (limit) => ({
  code: "LimitExceeded",
  plugin: "guest",
  message: expect.stringContaining(limit),
});

describeStores("a quota", (place) => {
  it("storageBytes holds across nodes, spaces and racing writes, for that tenant alone", async () => {
    const { open } = await place();
    const nodes = [];
    for (const { plugin, run } of times(2, () => callingGuest({}, { storageBytes: 20_000 }))) {
      const host = await probeHost([plugin], { store: await open() });
      nodes.push((work, tenant?) => run(host, work, tenant));
    }
    const fill = (run, node) =>
      run((call) =>
        Promise.all(
          times(15, (index) => [
            call("kv.set", { key: `${node}-${index}`, value: kilobyte }),
            call("storage.put", { collection: "links", key: `${node}-${index}`, value: kilobyte }),
            call("settings.update", { key: `${node}-${index}`, next: kilobyte }),
          ]).flat(),
        ),
      ).catch((error) => error);
    expect(await Promise.all(nodes.map(fill))).toMatchObject(times(2, () => exceeded("storageBytes")));
    const [first] = nodes;
    const stored = await first(async (call) => {
      const lists = [await call("kv.list"), await call("settings.list")];
      return lists.flat().length + (await call("storage.count", { collection: "links" }));
    });
    expect(stored).toBeGreaterThan(15);
    expect(stored).toBeLessThan(30);
    await first((call) => call("kv.set", { key: "k", value: kilobyte }), "globex");
  });

  it("is not counted again for each refused write, on any node, and frees what is deleted at once", async () => {
    const { open } = await place();
    const stores = [await open(), await open()];
    const nodes = [];
    for (const store of stores) {
      const { plugin, run } = callingGuest({}, { storageBytes: 5000 });
      const host = await probeHost([plugin], { store });
      nodes.push((method, key, value?) => run(host, (call) => call(`kv.${method}`, { key, value })));
    }
    const [here, there] = nodes;
    await here("set", "tiny", 1);
    for (const key of "abcd") await here("set", key, kilobyte);
    const refused = (node) =>
      expect(node("set", "e", kilobyte)).rejects.toMatchObject(exceeded("storageBytes"));
    await refused(here);

    const scans = stores.map((store) => vi.spyOn(store, "scan"));
    await Promise.all([...nodes, ...nodes].map(refused));
    await here("delete", "tiny");
    await refused(there);
    expect(scans.flatMap(({ mock }) => mock.calls).filter(([{ space }]) => space === "kv")).toEqual([]);
    await here("set", "a", "shorter");
    await there("set", "e", kilobyte);
    await expect(there("set", "f", kilobyte)).rejects.toMatchObject(exceeded("storageBytes"));
    await here("delete", "b");
    await there("set", "f", kilobyte);
  });

  it("counts a record for what its indexes take, also those that are declared later or no longer", async () => {
    const { open } = await place();
    /** Stores records until one is refused, and gives how many the collection then has. */
    async function fill(tenant, indexes, most = 500) {
      const storage = { links: { indexes: times(indexes, (index) => `f${index}`) } };
      const { plugin, run } = callingGuest({ storage }, { storageBytes: 10_000 });
      const host = await probeHost([plugin], { store: await open() });
      const put = (call) =>
        call("storage.put", { collection: "links", key: crypto.randomUUID(), value: { f0: 1 } });
      const work = async (call) => {
        for (let count = 0; count < most; count++) await put(call);
      };
      const refusal = await run(host, work, tenant).catch((error) => error);
      expect({ refusal }).toMatchObject({ refusal: most < 500 ? undefined : exceeded("storageBytes") });
      return run(host, (call) => call("storage.count", { collection: "links" }), tenant);
    }
    expect(await fill("a", 1)).toBe(await fill("b", 0));
    expect(await fill("c", 32)).toBe(4);
    expect(await fill("c", 0)).toBe(4);
    expect(await fill("d", 0, 20)).toBe(20);
    expect(await fill("d", 32)).toBe(20);
  });
});

describe("a plugin that is not trusted", () => {
  it("gets back the room of what it deletes or overwrites, once", async () => {
    const { plugin, run } = callingGuest({}, { storageBytes: 5000 });
    const host = await probeHost([plugin]);
    await run(host, async (call) => {
      for (let round = 0; round < 50; round++) {
        await call("kv.set", { key: "kept", value: kilobyte });
        await call("kv.set", { key: "gone", value: kilobyte });
        await Promise.all(times(5, () => call("kv.delete", { key: "gone" })));
      }
    });
    const put = (key) => run(host, (call) => call("kv.set", { key, value: kilobyte }));
    for (const key of ["a", "b", "c"]) await put(key);
    await expect(put("d")).rejects.toMatchObject(exceeded("storageBytes"));
    await host.plugins.uninstall("guest", { tenant: "acme", deleteData: true });
    await host.plugins.enable("guest", { tenant: "acme" });
    await put("d");
  });

  it("cannot catch its way past a limit, or touch the record of its usage", async () => {
    const { plugin, run } = callingGuest({}, { storageBytes: 500 });
    const host = await probeHost([plugin]);
    const caught = run(host, (call) => call("kv.set", { key: "k", value: kilobyte }).catch(() => "caught"));
    await expect(caught).rejects.toMatchObject(exceeded("storageBytes"));
    const erased = run(host, (call) =>
      call("storage.delete", { collection: "hookspec:usage", key: "usage" }),
    );
    await expect(erased).rejects.toThrow("The collection hookspec:usage is the host's.");
  });

  it("has only so many schedules, and may change those", async () => {
    const { plugin, run } = callingGuest({}, { schedules: 3 });
    const host = await probeHost([plugin]);
    const schedule = (call, name) => call("cron.schedule", { name, schedule: "0 3 * * *" });
    const many = run(host, (call) => Promise.all(times(10, (index) => schedule(call, `s${index}`))));
    await expect(many).rejects.toMatchObject(exceeded("schedules"));
    await run(host, (call) => schedule(call, "s0"));
    expect(await host.tasks.schedules({ tenant: "acme" })).toHaveLength(3);
  });

  it("declares only so many tasks", async () => {
    const declaring = (id, count) => {
      const tasks = times(count, (index) => ({
        taskId: `t${index}`,
        name: "T",
        schedule: { cron: "0 3 * * *" },
      }));
      const hooks = { "tasks.list": () => tasks, "tasks.run": () => ({ success: true }) };
      return restrictedPlugin({ id, version: "1.0.0", hooks }, { schedules: 2, storageBytes: 1 });
    };
    const plugins = [declaring("many", 3), declaring("few", 2)];
    const { host, logs } = await hostWith({}, { plugins, catalog: await catalogOf(backgroundSpec) });
    await eventually(async () =>
      expect(await host.tasks.schedules()).toMatchObject(times(2, () => ({ plugin: "few" }))),
    );
    expect(logs).toContainEqual(
      expect.objectContaining({ plugin: "many", err: expect.objectContaining({ code: "LimitExceeded" }) }),
    );
  });

  it.each([
    ["requests", (call) => Promise.all(times(100, () => call("kv.get", { key: "k" })))],
    ["log lines", (_, log) => times(100, () => log("Again.")) && undefined],
  ])("fails the run that floods the host with %s, and only that", async (_, flood) => {
    const { plugin, run } = callingGuest({}, { hostCalls: 10 });
    const host = await probeHost([plugin]);
    await expect(run(host, flood)).rejects.toMatchObject(exceeded("hostCalls"));
    expect(host.logs.length).toBeLessThanOrEqual(10);
    expect(await run(host, (call) => call("kv.list"))).toEqual([]);
  });

  it("cannot give its handler more time than the hook has", async () => {
    const { plugin } = scriptedGuest({ handlers: [{ hook: "probe.may", timeout: 0 }] }, {}, () => {});
    const host = await probeHost([plugin]);
    expect((await host.explain("probe.may")).handlers).toMatchObject([{ plugin: "guest", timeout: 5000 }]);
  });

  it("cannot ask the database for any number of indexes", () => {
    const storage = { links: { indexes: times(33, String) } };
    expect(() => callingGuest({ storage })).toThrow(
      "The plugin guest declares 33 indexes, and the sandbox allows 32.",
    );
  });

  it("cannot have the host order any number of dependencies", () => {
    const handlers = times(3, () => ({ hook: "probe.may", dependencies: times(11, String) }));
    expect(() => callingGuest({ handlers })).toThrow("declares 33 dependencies, and the sandbox allows 32.");
  });

  it("cannot hang the host with a setting's pattern", async () => {
    const settings = { word: { type: "string", pattern: "^(a+)+$" } };
    const { plugin, run } = callingGuest({ settings });
    const host = await probeHost([plugin]);
    const set = (value) => run(host, (call) => call("settings.set", { key: "word", value }));
    await set("aaaa");
    await expect(set(`${"a".repeat(60)}!`)).rejects.toThrow("must match the pattern ^(a+)+$");
    await expect(set("a".repeat(90_000))).rejects.toMatchObject({ code: "LimitExceeded" });
    const withDefault = { word: { ...settings.word, default: `${"a".repeat(60)}!` } };
    await expect(probeHost([callingGuest({ settings: withDefault }).plugin])).rejects.toThrow("does not fit");
    expect(() => callingGuest({ settings: { word: { type: "string", pattern: "(a)\\1" } } })).toThrow(
      "backreference",
    );
  });
});
