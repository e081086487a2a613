import fc from "fast-check";
import { memoryStore } from "hookspec/runtime";
import { describe, expect, it, vi } from "vitest";
import { hostWith } from "../support/background.js";
import { describeDurableStores, describeStores, eventually } from "../support/stores.js";
import { allPages, range } from "./contexts.js";

// oxlint-disable vitest/expect-expect -- `inOneOrder` makes the assertions of two tests.

const scope = { tenant: "default", plugin: "seo", space: "storage:links" };
const idsOf = (items) => items.map(({ id }) => id);
const all = async (links, query) => idsOf(await allPages((cursor) => links.query({ ...query, cursor })));

/** The `ctx.storage` of a plugin that declares these indexes, on a new host. */
async function storageOn(store, indexes, tenant = "default") {
  let storage;
  const hooks = { "plugin.act": (_, ctx) => void ({ storage } = ctx) };
  const seo = { id: "seo", version: "1.0.0", storage: { links: { indexes } }, hooks };
  const { host } = await hostWith({}, { store, plugins: [seo] });
  await host.invoke("plugin.act", undefined, { tenant });
  return { ...storage, host };
}

/** Waits until a query is answered without reading through the collection. */
async function untilIndexed(store, links, field) {
  const scan = vi.spyOn(store, "scan");
  await eventually(async () => {
    scan.mockClear();
    await links.query({ orderBy: field, limit: 1 });
    expect(scan.mock.calls.filter(([{ space }]) => space === scope.space)).toEqual([]);
  });
  return scan.mockClear();
}

/** A store as a user might write it, with only the methods that it must have. */
function plainStore() {
  const { compareAndSet: _, ...methods } = Object.fromEntries(Object.entries(memoryStore()));
  return methods;
}

const long = "😀".repeat(256);
const ascending = [
  {},
  { v: [1] },
  { v: { v: 1 } },
  "no object",
  ...[null, false, true, -1e300, -2, -0.5, 0, 5e-324, 2, 10, 2 ** 53, 2 ** 63, 1e21].map((v) => ({ v })),
  ...["", "\0", "\n", '"', "10", "2", "B", "\\u0000", "\\ud800", "a", "é", "\ud800", "\ufeff"].map((v) => ({
    v,
  })),
  // These agree in their first 256 characters, so their ids decide.
  ...[`${long}b`, `${long}a`].map((v) => ({ v })),
];

const inOneOrder = (open) => async () => {
  const store = await open();
  const { links } = await storageOn(store, ["v"]);
  const ids = ascending.map((_, index) =>
    index < 4 || index >= ascending.length - 2 ? `${index}` : `r${99 - index}`,
  );
  for (const [index, id] of [...ids.entries()].toReversed()) await links.put(id, ascending[index]);
  expect(await all(links, { orderBy: "v", limit: 1 })).toEqual(ids);
  expect(await all(links, { orderBy: { v: "desc" }, limit: 3 })).toEqual(ids.toReversed());
  for (const [index, where] of [...ascending.entries()].slice(4))
    expect([await all(links, { where }), await links.count({ where })]).toEqual([[ids[index]], 1]);
};

describeStores("a declared index", (place) => {
  it(
    "puts all values in one order, and finds each by itself alone",
    inOneOrder(async () => (await place()).open()),
  );

  it("answers queries and counts as reading through the collection would", async () => {
    const store = await (await place()).open();
    const fields = ["a", "0", `'); DROP TABLE state; -- $1 "é.x[0]\\`];
    const [{ links }, { links: model }] = [
      await storageOn(store, fields),
      await storageOn(plainStore(), fields),
    ];
    const few = fc.constantFrom(null, true, 0, -0, 1, "1", "\0", "\x01", `${long}a`, `${long}b`);
    const record = (value, maxKeys) => fc.dictionary(fc.constantFrom(...fields, "other"), value, { maxKeys });
    const number = fc.double({ noNaN: true, noDefaultInfinity: true });
    const value = fc.oneof({ weight: 5, arbitrary: record(fc.oneof(few, number), 4) }, fc.array(few));
    for (const [id, next, step] of fc.sample(fc.tuple(fc.nat(80), value, fc.nat(9)), 150)) {
      for (const each of [links, model]) {
        if (step === 0) await each.delete(`${id}`);
        else await (step === 1 ? each.update(`${id}`, () => next) : each.put(`${id}`, next));
      }
    }

    const scan = await untilIndexed(store, links, "a");
    const order = fc.tuple(fc.constantFrom(...fields), fc.constantFrom("asc", "desc"));
    const orderBy = fc.option(
      order.map((pair) => Object.fromEntries([pair])),
      { nil: undefined },
    );
    const queries = fc.record({ where: record(few, 2), orderBy, limit: fc.constantFrom(2, 40) });
    const agrees = async (query) => {
      scan.mockClear();
      expect(await all(links, query)).toEqual(await all(model, query));
      expect(await links.count(query)).toBe(await model.count(query));
      const isIndexed = fields.some((field) => field in query.where);
      expect(isIndexed && scan.mock.calls.some(([{ space }]) => space === scope.space)).toBe(false);
    };
    await fc.assert(fc.asyncProperty(queries, agrees), { numRuns: 40 });
  });

  it("finds what was stored before it was declared, and what a node without it writes later", async () => {
    const { open } = await place();
    const [old, store] = [await open(), await open()];
    const put = (id, value) => old.set(scope, id, JSON.stringify(value));
    const records = range(1200, (rank) => [
      `k${rank}`,
      JSON.stringify({ target: rank < 1100 ? "many" : "few", rank }),
    ]);
    const entries = records.map(([key, json]) => ({ ...scope, key, json }));
    if (old.setStatuses) await old.setStatuses("default", new Map([["seo", "enabled"]]), entries);
    else for (const [key, json] of records) await old.set(scope, key, json);

    const { links } = await storageOn(store, ["target", "rank"]);
    expect(await links.count({ where: { target: "many" } })).toBe(1100);
    const scan = await untilIndexed(store, links, "rank");
    await put("new", { target: "many", rank: 5000 });
    await put("k1099", { target: "few", rank: -1 });
    await old.delete(scope, "k1098");
    const top = async (target) =>
      idsOf((await links.query({ where: { target }, orderBy: { rank: "desc" }, limit: 2 })).items);
    expect([await top("many"), await top("few")]).toEqual([
      ["new", "k1097"],
      ["k1199", "k1198"],
    ]);
    expect(await all(links, { where: { target: "few", rank: -1 } })).toEqual(["k1099"]);
    expect(await all(links, { where: { target: "many" }, limit: 1000 })).toHaveLength(1099);
    expect(await links.count()).toBe(1200);
    expect(scan.mock.calls.filter(([{ space }]) => space === scope.space)).toEqual([]);
  });

  it("keeps tenants apart, and goes with the plugin's data", async () => {
    const { open } = await place();
    const [acme, globex] = [
      await storageOn(await open(), ["v"], "acme"),
      await storageOn(await open(), ["v"], "globex"),
    ];
    for (const { links } of [acme, globex]) await links.put("a", { v: 1 });
    await globex.links.put("b", { v: 1 });
    expect(await acme.collection("links").count({ where: { v: 1 } })).toBe(1);
    await acme.host.plugins.uninstall("seo", { tenant: "acme", deleteData: true });
    expect(await all(acme.links, { orderBy: "v" })).toEqual([]);
    expect(await all(globex.links, { orderBy: "v" })).toEqual(["a", "b"]);
  });
});

describeDurableStores("two versions of a plugin with different indexes", (place) => {
  it("each find what the other writes", async () => {
    const { open } = await place();
    const stores = [await open(), await open()];
    const [one, two] = [await storageOn(stores[0], ["a", "b"]), await storageOn(stores[1], ["c", "b"])];
    await Promise.all([one.links.put("x", { a: 1, c: 2 }), two.links.put("y", { a: 0, c: 3 })]);
    await Promise.all([untilIndexed(stores[0], one.links, "a"), untilIndexed(stores[1], two.links, "c")]);
    await one.links.put("z", { a: 2, c: 1 });
    expect(await all(one.links, { orderBy: "a" })).toEqual(["y", "x", "z"]);
    expect(await all(two.links, { orderBy: "c" })).toEqual(["z", "x", "y"]);
  });
});

describe("orderBy", () => {
  it("gives the same order on a store without indexes", inOneOrder(plainStore));

  it("is refused on a field that is not indexed, in another form, or with another query's cursor", async () => {
    const { links } = await storageOn(memoryStore(), ["a", "b"]);
    for (const id of ["x", "y"]) await links.put(id, { a: 1 });
    await expect(links.query({ orderBy: "c" })).rejects.toThrow(
      'the orderBy field "c" must be among the indexes',
    );
    for (const orderBy of [{ a: "up" }, { a: "asc", b: "asc" }, {}, ["a"], null])
      await expect(links.query({ orderBy })).rejects.toThrow("must be one field's name");
    const { cursor } = await links.query({ orderBy: "a", limit: 1 });
    for (const query of [
      { cursor },
      { cursor, orderBy: "b" },
      { cursor, orderBy: { a: "desc" } },
      { cursor: ">x", orderBy: "a" },
    ])
      await expect(links.query(query)).rejects.toThrow(
        "the cursor must come from a query with the same orderBy",
      );
  });
});
