import fc from "fast-check";
import { memoryStore } from "hookspec/runtime";
import { expect, it } from "vitest";
import { describeDurableStores, describeStores, eventually } from "../support/stores.js";

const scope = { tenant: "acme", plugin: "notes", space: "kv" };
const keysOf = (rows) => rows.map((row) => row.key);

async function filled(place, values: Record<string, unknown>) {
  const store = await (await place()).open();
  for (const [key, value] of Object.entries(values)) await store.set(scope, key, JSON.stringify(value));
  return store;
}

describeStores("a store", (place) => {
  it("keeps each tenant's statuses and provider choices", async () => {
    const store = await (await place()).open();
    await store.setStatus("acme", "__proto__", "installed");
    await store.setStatus("acme", "__proto__", "enabled");
    await store.setProvider("acme", "email:deliver", "smtp");
    await store.setProvider("acme", "email:deliver", "relay");
    await store.setStatus("other", "notes", "disabled");

    const decisionsOf = (tenant) =>
      store.readTenant(tenant).then(({ plugins, providers }) => ({ plugins, providers }));
    expect(await decisionsOf("acme")).toEqual({
      plugins: new Map([["__proto__", "enabled"]]),
      providers: new Map([["email:deliver", "relay"]]),
    });
    expect(await decisionsOf("nobody")).toEqual({ plugins: new Map(), providers: new Map() });
  });

  it("sets, replaces and deletes a key", async () => {
    const store = await filled(place, { a: 1 });
    await store.set(scope, "a", "2");
    expect(await store.get(scope, "a")).toBe("2");
    expect([await store.delete(scope, "a"), await store.delete(scope, "a")]).toEqual([true, false]);
    expect(await store.get(scope, "a")).toBeUndefined();
  });

  it("gives JSON text back unchanged", async () => {
    const values = {
      nul: "before\0after",
      surrogates: ["\ud800", "\udc00x", "😀"],
      order: { z: 1, a: 2, m: { y: 1, b: 2 } },
      numbers: [1e21, 1e-7, 0.1, 2 ** 53 + 2],
      number: 1e21,
      sql: "'); DROP TABLE state; -- $1 ?1",
      large: "é".repeat(1_000_000),
    };
    const store = await filled(place, values);
    for (const [key, value] of Object.entries(values)) {
      expect(await store.get(scope, key)).toBe(JSON.stringify(value));
    }
  });

  it("never mixes up scopes or keys that would read the same if joined", async () => {
    const store = await (await place()).open();
    const places = [
      ["a", "p", "kv", "b:c"],
      ["a:b", "p", "kv", "c"],
      ["a", "p:kv", "b", "c"],
      ["A", "p", "kv", "b:c"],
      ["a", "p", "kv", "b:c "],
      ["1", "p", "kv", "1"],
      ["1.0", "p", "kv", "01"],
      ["constructor", "__proto__", "kv", "__proto__"],
      ["a", "p", "kv", ""],
    ].map(([tenant, plugin, space, key]) => ({ at: { tenant, plugin, space }, key }));
    for (const [index, { at, key }] of places.entries()) await store.set(at, key, String(index));
    for (const [index, { at, key }] of places.entries()) expect(await store.get(at, key)).toBe(String(index));
  });

  it("holds the longest ids and keys that a host lets through", async () => {
    const store = await (await place()).open();
    const noise = (length) =>
      Buffer.from(crypto.getRandomValues(new Uint8Array(length)))
        .toString("base64")
        .slice(0, length);
    const [at, key] = [
      { tenant: noise(256), plugin: noise(256), space: `storage:${noise(256)}` },
      noise(1024),
    ];
    await store.set(at, key, "1");
    expect(await store.scan(at, {})).toEqual([{ key, json: "1" }]);
  });

  it("reads a prefix as plain text", async () => {
    const keys = ["50%", "50%off", "500", "a_b", "axb", "A_b", "a\\b", "a*", "a[b]"];
    const store = await filled(place, Object.fromEntries(keys.map((key) => [key, 0])));
    const under = async (prefix) => keysOf(await store.scan(scope, { prefix }));
    expect(await under("50%")).toEqual(["50%", "50%off"]);
    expect(await under("a_")).toEqual(["a_b"]);
    expect(await under("a\\")).toEqual(["a\\b"]);
    expect(await under("a*")).toEqual(["a*"]);
    expect(await under("%")).toEqual([]);
  });

  it("lists keys in the order of their code points", async () => {
    const keys = ["B", "_", "a", "é", "\uffff", "😀"];
    const store = await filled(place, Object.fromEntries(keys.toReversed().map((key) => [key, 0])));
    expect(keysOf(await store.scan(scope, {}))).toEqual(keys);
    expect(keysOf(await store.scan(scope, { after: "_", limit: 2 }))).toEqual(["a", "é"]);
  });

  it("matches top-level fields by type and value", async () => {
    const store = await filled(place, {
      one: { v: 1 },
      ten: { v: 10 },
      text: { v: "1" },
      yes: { v: true },
      nothing: { v: null },
      missing: {},
      nested: { inner: { v: 1 } },
      list: [{ v: 1 }],
      nul: { v: "a\0b", "odd.key": "\ud800" },
    });
    const where = async (where) => keysOf(await store.scan(scope, { where }));
    expect(await where({ v: 1 })).toEqual(["one"]);
    expect(await where({ v: "1" })).toEqual(["text"]);
    expect(await where({ v: true })).toEqual(["yes"]);
    expect(await where({ v: null })).toEqual(["nothing"]);
    expect(await where({ v: "a" })).toEqual([]);
    expect(await where({ v: "a\0b", "odd.key": "\ud800" })).toEqual(["nul"]);
  });

  it("finds matches beyond many near misses", async () => {
    const near = Array.from({ length: 520 }, (_, index) => [`k${index}`, { v: 10 }]);
    const store = await filled(place, { ...Object.fromEntries(near), y: { v: 1 }, z: { v: 1 } });
    expect(keysOf(await store.scan(scope, { where: { v: 1 }, limit: 1 }))).toEqual(["y"]);
    expect(await store.scan(scope, {})).toHaveLength(522);
  });

  it("deletes the data of one plugin in one tenant", async () => {
    const store = await (await place()).open();
    const scopes = [
      scope,
      { ...scope, space: "settings" },
      { ...scope, plugin: "x" },
      { ...scope, tenant: "x" },
    ];
    for (const each of scopes) await store.set(each, "k", "1");
    await store.deleteData("acme", "notes");
    expect(await Promise.all(scopes.map((each) => store.get(each, "k")))).toEqual([
      undefined,
      undefined,
      "1",
      "1",
    ]);
  });

  it("lists the tenants that it holds anything of, in pages, or those that know one plugin", async () => {
    const store = await (await place()).open();
    await store.setStatus("😀", "notes", "enabled");
    await store.setStatus("B", "notes", "uninstalled");
    await store.setStatus("B", "other", "enabled");
    await store.setStatus("\uffff", "other", "enabled");
    await store.setProvider("a", "email:deliver", "notes");
    for (const tenant of ["", "B", "c"]) await store.set({ ...scope, tenant }, "k", "1");

    await store.set({ ...scope, tenant: "gone" }, "k", "1");
    await store.delete({ ...scope, tenant: "gone" }, "k");

    expect(await store.listTenants({ after: "", limit: 10 })).toEqual(["B", "a", "c", "\uffff", "😀"]);
    expect(await store.listTenants({ after: "B", limit: 2 })).toEqual(["a", "c"]);
    expect(await store.listTenants({ after: "😀", limit: 2 })).toEqual([]);
    expect(await store.listTenants({ after: "", limit: 10, plugin: "notes" })).toEqual(["B", "😀"]);
    expect(await store.listTenants({ after: "B", limit: 1, plugin: "other" })).toEqual(["\uffff"]);
  });

  it("lets the holders of many tenants' locks use it at once", async () => {
    const store = await (await place()).open({ poolSize: 1 });
    const tenants = Array.from({ length: 40 }, (_, index) => `t${index}`);
    let holders = 0;
    const hold = (tenant) =>
      store.withTenantLock(tenant, async () => {
        holders++;
        await eventually(() => expect(holders).toBe(tenants.length));
        await store.setStatus(tenant, "notes", "enabled");
        return tenant;
      });
    expect(await Promise.all(tenants.map(hold))).toEqual(tenants);
  });
});

describeDurableStores("a shared store", (place) => {
  it("answers any scan as the memory store does", async () => {
    const [store, model] = [await (await place()).open(), memoryStore()];
    const unit = fc.constantFrom(
      "a",
      "B",
      "%",
      "_",
      "'",
      "é",
      "\ud7ff",
      "\ue000",
      "\ufeff",
      "😀",
      "\u{10ffff}",
    );
    const text = (maxLength) => fc.string({ unit, maxLength });
    const scalar = fc.constantFrom(null, true, false, 0, -0, 1, 10, 1e21, "1", "", "\0", "\ud800", '"a":1');
    const record = (value, maxKeys) =>
      fc.dictionary(fc.constantFrom("a", "0", "\0", '"', "__proto__"), value, { maxKeys });
    const value = fc.oneof(scalar, fc.array(scalar), record(scalar, 4), record(record(scalar, 2), 2));
    for (const [key, json] of fc.sample(fc.tuple(text(3), value), 300)) {
      for (const each of [store, model]) await each.set(scope, key, JSON.stringify(json));
    }

    const scans = fc.record(
      { prefix: text(2), after: text(2), limit: fc.nat(20), where: record(scalar, 1) },
      { requiredKeys: [] },
    );
    const agrees = async (scan) => {
      expect(await store.scan(scope, scan)).toEqual(await model.scan(scope, scan));
    };
    await fc.assert(fc.asyncProperty(scans, agrees), { numRuns: 300 });
  });

  it("sets several statuses and entries together, or none of them", async () => {
    const store = await (await place()).open();
    const statuses = new Map([
      ["notes", "enabled"],
      ["$1", "disabled"],
    ]);
    const entry = { plugin: "notes", space: "kv", key: "k", json: "1" };
    await expect(store.setStatuses("acme", statuses, [{ ...entry, json: null }])).rejects.toThrow("failed");
    expect((await store.readTenant("acme")).plugins.size).toBe(0);
    await store.setStatuses("acme", statuses, [entry]);
    expect((await store.readTenant("acme")).plugins).toEqual(statuses);
    expect(await store.get(scope, "k")).toBe("1");
  });

  it("keeps its state when it is closed and opened again", async () => {
    const { open } = await place();
    const first = await open();
    await first.set(scope, "k", "1");
    await first.close();
    await expect(first.get(scope, "k")).rejects.toThrow(/The (SQLite|Postgres) store .*failed/);
    expect(await (await open()).get(scope, "k")).toBe("1");
  });

  it("tells a node of the other nodes' changes, and not of its own", async () => {
    const { open } = await place();
    const [here, there] = [await open(), await open()];
    const heard = [];
    here.watch((tenant) => heard.push(tenant));
    await here.setStatus("own", "notes", "enabled");
    await there.setStatus("both", "notes", "enabled");
    await here.setStatus("both", "other", "enabled");
    await there.setProvider("last", "email:deliver", "smtp");
    await eventually(() => expect(heard).toEqual(["both", "last"]));
  });

  it("renews a lock while its node works through a long line of writes", async () => {
    const { open } = await place();
    const [busy, rival] = [await open({ lease: 1000, poolSize: 1 }), await open({ lease: 1000 })];
    const events = [];
    let waiting;
    await busy.withTenantLock("acme", async () => {
      waiting = rival.withTenantLock("acme", async () => void events.push("rival"));
      const json = JSON.stringify("x".repeat(20_000));
      // Twice as many each time, until one burst has outlasted the lease.
      for (let count = 100, began = Date.now(); Date.now() - began < 1200; count *= 2) {
        began = Date.now();
        await Promise.all(Array.from({ length: count }, () => busy.set(scope, "k", json)));
      }
      events.push("busy");
    });
    await waiting;
    expect(events).toEqual(["busy", "rival"]);
  });

  it("gives a tenant's lock to one node at a time, however long it is held, and frees it on failure", async () => {
    const { open } = await place();
    const [first, second] = [await open({ lease: 1000 }), await open({ lease: 1000 })];
    const events = [];
    let waiting;
    const holding = first.withTenantLock("acme", async () => {
      waiting = second.withTenantLock("acme", async () => void events.push("second"));
      await new Promise((resolve) => setTimeout(resolve, 1500));
      events.push("first");
      throw new Error("install failed");
    });
    await expect(holding).rejects.toThrow("install failed");
    await waiting;
    expect(events).toEqual(["first", "second"]);
  });
});
