import fc from "fast-check";
import { memoryStore } from "hookspec/runtime";
import { describe, expect, it, vi } from "vitest";
import { hostWith } from "../support/background.js";
import { describeDurableStores, describeStores, eventually } from "../support/stores.js";
import { allPages, range } from "./contexts.js";

// oxlint-disable vitest/expect-expect -- `inOneOrder` and `withOperators` make the assertions of their tests.

const scope = { tenant: "default", plugin: "seo", space: "storage:links" };
const idsOf = (items) => items.map(({ id }) => id);
const all = async (links, query) => idsOf(await allPages((cursor) => links.query({ ...query, cursor })));

/** The `ctx.storage` of a plugin that declares these indexes, on a new host. */
async function storageOn(store, indexes, tenant = "default", unique?) {
  let storage;
  const hooks = { "plugin.act": (_, ctx) => void ({ storage } = ctx) };
  const seo = { id: "seo", version: "1.0.0", storage: { links: { indexes, unique } }, hooks };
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

/** What `where` means, written from the manual. */
function matches(record, where) {
  const bytes = (text) =>
    Array.from(text, (character) => character.codePointAt(0).toString(16).padStart(6, "0")).join("");
  const comparable = (value) => (typeof value === "string" ? bytes(value) : value);
  return Object.entries(where).every(([field, wanted]) => {
    const value = record[field];
    if (wanted === null || typeof wanted !== "object") return value === wanted;
    return Object.entries(wanted).every(([name, operand]) => {
      if (name === "in") return operand.some((each) => each === value);
      if (typeof value !== typeof operand) return false;
      const [a, b] = [comparable(value), comparable(operand)];
      return name === "startsWith"
        ? value.startsWith(operand)
        : { gt: a > b, gte: a >= b, lt: a < b, lte: a <= b }[name];
    });
  });
}

const withOperators = (open) => async () => {
  const { links } = await storageOn(await open(), [["a", "b"]]);
  const unit = fc.constantFrom("a", "b", "\0", "\x01", "\ud800", "\ue000", "\uf900", "😀", "\u{10ffff}");
  const text = fc
    .tuple(fc.constantFrom("", "", long.slice(2)), fc.string({ unit, maxLength: 2 }))
    .map((parts) => parts.join(""));
  const number = fc.constantFrom(-Number.MAX_VALUE, -1, 0, 0.1, 1, 2, 2 ** 53, Number.MAX_VALUE);
  const scalar = fc.oneof(text, number, fc.constantFrom(null, true));
  const fields = fc.constantFrom("a", "b", "unindexed");
  const records = fc.sample(fc.dictionary(fields, scalar, { minKeys: 2 }), 120);
  await Promise.all(records.map((record, id) => links.put(`${id}`, record)));

  const bounds = (operand) =>
    fc.dictionary(fc.constantFrom("gt", "gte", "lt", "lte"), operand, { minKeys: 1, maxKeys: 2 });
  const listed = fc.record({ in: fc.array(scalar, { maxLength: 6 }) });
  const prefix = fc.record({ startsWith: text });
  const both = (one, other) => fc.tuple(one, other).map(([first, second]) => ({ ...first, ...second }));
  const wanted = fc.oneof(
    scalar,
    bounds(text),
    bounds(number),
    listed,
    prefix,
    both(listed, bounds(number)),
    both(prefix, bounds(text)),
  );
  const wheres = fc.dictionary(fields, wanted, { minKeys: 1, maxKeys: 2 });
  const orders = [undefined, "a", { a: "desc" }];
  const inOrder = await Promise.all(orders.map((orderBy) => all(links, { orderBy, limit: 1000 })));
  const agrees = async (where, order) => {
    const expected = inOrder[order].filter((id) => matches(records[id], where));
    expect(await all(links, { where, orderBy: orders[order], limit: 7 })).toEqual(expected);
    expect(await links.count({ where })).toBe(expected.length);
  };
  await fc.assert(fc.asyncProperty(wheres, fc.nat(2), agrees), { numRuns: 100 });

  const where = { a: { gte: 0 } };
  const kept = inOrder[0].filter((id) => !matches(records[id], where));
  expect(await links.deleteMany({ where })).toBe(records.length - kept.length);
  expect(await all(links, {})).toEqual(kept);
};

describeStores("ranges, lists and prefixes", (place) => {
  it(
    "find what the manual says, in any order and page by page",
    withOperators(async () => (await place()).open()),
  );

  it("page through thousands of records, and delete them in batches", async () => {
    const store = await (await place()).open();
    const entries = range(2600, (at) => ({
      ...scope,
      key: `k${10_000 + at}`,
      json: JSON.stringify({ form: at % 2, at }),
    }));
    if (store.setStatuses) await store.setStatuses("default", new Map([["seo", "enabled"]]), entries);
    else for (const { key, json } of entries) await store.set(scope, key, json);
    const { links } = await storageOn(store, [["form", "at"]]);
    await untilIndexed(store, links, "at");

    const late = { at: { gte: 1500 } };
    expect(await all(links, { where: late, limit: 500 })).toEqual(entries.slice(1500).map(({ key }) => key));
    const where = { form: 1, ...late };
    const newest = await links.query({ where, orderBy: { at: "desc" }, limit: 2 });
    expect([idsOf(newest.items), await links.count({ where })]).toEqual([["k12599", "k12597"], 550]);
    expect([await links.deleteMany({ where }), await links.count({ where })]).toEqual([550, 0]);
    expect([await links.deleteMany({ where: {} }), await links.count()]).toEqual([2050, 0]);
  });

  it("delete no record that has changed since it matched, and none of another tenant", async () => {
    const store = await (await place()).open();
    const [{ links }, other] = [await storageOn(store, []), await storageOn(store, [], "other")];
    for (const each of [links, other.links]) for (const id of "ab") await each.put(id, { isOld: true });
    const scan = store.scan.bind(store);
    vi.spyOn(store, "scan").mockImplementationOnce((...args) =>
      scan(...args).finally(() => links.put("a", { isOld: false })),
    );
    expect(await links.deleteMany({ where: { isOld: true } })).toBe(1);
    expect([await all(links, {}), await all(other.links, {})]).toEqual([["a"], ["a", "b"]]);
  });
});

describe("where", () => {
  it("gives the same on a store without indexes", withOperators(plainStore));

  it.each([
    [{ where: { a: {} } }, "where.a must be a string, number, boolean or null, or have some of: gt"],
    [{ where: { a: { after: 1 } } }, "or have some of"],
    [{ where: { a: { gte: undefined } } }, "where.a.gte must be a string or a number"],
    [{ where: { a: { lt: new Date() } } }, "where.a.lt must be a string or a number"],
    [{ where: { a: { in: [[1]] } } }, "where.a.in must be a list of up to 1000"],
    [{ where: { a: { gt: 1, lt: "z" } } }, "both a string and a number"],
    [{}, "must be an object. To delete every record"],
    [{ where: true }, "must be an object"],
    [{ where: new Map([["a", 2]]) }, "must be an object"],
    [{ where: {}, limit: 1 }, "the option limit of deleteMany does not exist"],
  ])("refuses %j, and deletes nothing", async (query, fault) => {
    const { links } = await storageOn(memoryStore(), []);
    await links.put("x", { a: 1 });
    await expect(links.deleteMany(query)).rejects.toThrow(fault);
    expect(await links.count()).toBe(1);
  });
});

describeStores("a unique index", (place) => {
  const duplicate = (name) => ({
    code: "InvalidParams",
    message: expect.stringContaining(`unique index on ${name} has`),
  });

  it("refuses a second record with its values, until the first lets go of them", async () => {
    const { open } = await place();
    const unique = ["email", ["form", "slot"]];
    const { links } = await storageOn(await open(), [], "acme", unique);
    await links.put("a", { email: "x", form: 1, slot: 1 });
    await links.put("a", { email: "x", form: 1, slot: 1, seen: true });
    await expect(links.put("b", { email: "x" })).rejects.toMatchObject(duplicate("email"));
    await links.put("b", { email: "y", form: 1, slot: 2 });
    await expect(links.update("b", (link) => ({ ...link, slot: 1 }))).rejects.toMatchObject(
      duplicate("form, slot"),
    );
    for (const id of "cd") await links.put(id, { email: null, form: 1 });
    await (await storageOn(await open(), [], "globex", unique)).links.put("z", { email: "x" });

    await links.put("a", { email: "z" });
    await links.delete("b");
    for (const email of "xy") await links.put(email, { email });
    expect(await all(links, { orderBy: "email" })).toEqual(["c", "d", "x", "y", "a"]);
  });

  it("lets one of many writes win, when nodes race", async () => {
    const { open } = await place();
    const nodes = await Promise.all(range(3, async () => storageOn(await open(), [], "acme", ["email"])));
    const writes = range(36, (id) => nodes[id % 3].links.put(`${id}`, { email: Math.floor(id / 9) }));
    const refused = (await Promise.allSettled(writes)).flatMap(({ reason }) => reason ?? []);
    expect(refused).toMatchObject(range(32, () => duplicate("email")));
    const { items } = await nodes[0].links.query({ orderBy: "email" });
    expect(items.map(({ value }) => value.email)).toEqual([0, 1, 2, 3]);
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
