import { expect, it } from "vitest";
import { memoryQueueOf } from "../../runtime/tasks/memory-queue.js";
import { hostWith } from "../support/background.js";
import { describeStores } from "../support/stores.js";

// Every operation is made on one plugin of one tenant, while others hold the same keys, ids and values. What those
// hold must not change, and what the operation gives must be what it gives in a store that has nothing else.
const own = { tenant: "acme", plugin: "notes" };
const others = [
  { tenant: "acme", plugin: "other" },
  { tenant: "acm", plugin: "notes" },
  { tenant: "acme2", plugin: "notes" },
];
const spaces = ["kv", "storage:links"];
const shelves = ["failed", "delivery"];

const queueOf = (store) => store.queue ?? memoryQueueOf(store);
const entryOf = ({ tenant, plugin }, shelf, name, revision = "1") => ({
  tenant,
  shelf,
  id: `${plugin} ${name}`,
  plugin,
  revision,
  json: JSON.stringify(tenant),
  alarm: undefined,
});

async function fill(store, at) {
  await store.setStatus(at.tenant, at.plugin, "enabled");
  await store.setProvider(at.tenant, `${at.plugin}.send`, at.plugin);
  for (const space of spaces)
    for (const key of at === own ? "ab" : "abc") await store.set({ ...at, space }, key, '{"n":1}');
  for (const shelf of shelves)
    for (const name of "abc")
      await queueOf(store).commit([{ before: undefined, after: entryOf(at, shelf, name) }]);
}

async function heldBy(store, { tenant, plugin }) {
  const { plugins, providers } = await store.readTenant(tenant);
  return Promise.all([
    plugins.get(plugin),
    providers.get(`${plugin}.send`),
    ...spaces.map((space) => store.scan({ tenant, plugin, space }, {})),
    ...shelves.map((shelf) => queueOf(store).list(tenant, shelf, { plugin })),
  ]);
}

const kv = { ...own, space: "kv" };
const guarded = { ...kv, whileInstalled: true };
const keysOf = (rows) => rows.map(({ key, id }) => key ?? id).join();
async function all(items) {
  const found = [];
  for await (const item of items) found.push(item);
  return found;
}
const [first, second] = ["a", "b"].map((name) => entryOf(own, "delivery", name));

/** In order, each with what it must give. */
const operations = [
  ["get", (store) => store.get(kv, "c"), undefined],
  ["scan", async (store) => keysOf(await store.scan(kv, {})), "a,b"],
  ["scan with where", async (store) => keysOf(await store.scan(kv, { where: { n: 1 }, after: "a" })), "b"],
  ["scanTenant", async (store) => keysOf(await all(store.scanTenant("acm"))), "a,b,c,a,b,c"],
  [
    "the queue's scan",
    async (store) => keysOf(await all(queueOf(store).scan("acm", "failed"))),
    "notes a,notes b,notes c",
  ],
  ["compareAndSet of another's value", (store) => store.compareAndSet(guarded, "c", '{"n":1}', "2"), false],
  ["delete of another's key", (store) => store.delete(kv, "c"), false],
  ["compareAndSet of a new key", (store) => store.compareAndSet(guarded, "c", undefined, "2"), true],
  ["compareAndSet", (store) => store.compareAndSet(guarded, "a", '{"n":1}', "2"), true],
  ["set", (store) => store.set(guarded, "b", "2"), undefined],
  ["delete", (store) => store.delete(kv, "a"), true],
  ["setProvider", (store) => store.setProvider(own.tenant, "notes.send", "third"), undefined],
  ["the queue's get", (store) => queueOf(store).get(first), first],
  [
    "list",
    async (store) => keysOf(await queueOf(store).list(own.tenant, "failed", { plugin: own.plugin })),
    "notes c,notes b,notes a",
  ],
  [
    "a change",
    (store) => queueOf(store).commit([{ before: first, after: { ...first, revision: "2" } }]),
    true,
  ],
  ["a stale change", (store) => queueOf(store).commit([{ before: first, after: undefined }]), false],
  ["a removal", (store) => queueOf(store).commit([{ before: second, after: undefined }]), true],
  [
    "trim",
    async (store) => {
      await queueOf(store).trim(own.tenant, "failed", 1, own.plugin);
      return keysOf(await queueOf(store).list(own.tenant, "failed", { plugin: own.plugin }));
    },
    "notes c",
  ],
  [
    "setStatuses",
    (store) =>
      store.setStatuses?.(own.tenant, new Map([[own.plugin, "disabled"]]), [{ ...kv, key: "b", json: "3" }]),
    undefined,
  ],
  ["setStatus", (store) => store.setStatus(own.tenant, own.plugin, "uninstalled"), undefined],
  [
    "a write beside an uninstalled one",
    (store) => Promise.all(others.map((at) => store.set({ ...guarded, ...at }, "a", '{"n":1}'))),
    [undefined, undefined, undefined],
  ],
  ["deleteData", (store) => store.deleteData(own.tenant, own.plugin), undefined],
  ["deleteTenant", (store) => store.deleteTenant("ac"), undefined],
];

describeStores("beside another tenant and another plugin", (place) => {
  it("each operation of a store reads and changes only its own", async () => {
    const store = await (await place()).open();
    for (const at of [others[0], own, ...others.slice(1)]) await fill(store, at);
    const held = () => Promise.all(others.map((at) => heldBy(store, at)));
    const before = await held();
    expect(before.flat(2)).toHaveLength(3 * 14);
    for (const [name, operation, result] of operations) {
      expect({ [name]: await operation(store) }).toEqual({ [name]: result });
      expect({ [name]: await held() }).toEqual({ [name]: before });
    }
  });

  it("each use of an index reads and changes only its own", async () => {
    const storage = { links: { indexes: ["n"] } };
    const { open } = await place();
    const collections = [];
    for (const { tenant, plugin } of [own, ...others]) {
      const hooks = { "plugin.act": (_, ctx) => void collections.push(ctx.storage.links) };
      const plugins = [{ id: plugin, version: "1.0.0", storage, hooks }];
      const { host } = await hostWith({}, { store: await open(), plugins });
      await host.invoke("plugin.act", undefined, { tenant });
    }
    const [links, ...neighbours] = collections;
    const seen = async (each) => [
      keysOf((await each.query({ where: { n: 1 } })).items),
      keysOf((await each.query({ orderBy: { n: "desc" } })).items),
      await each.count({ where: { n: 1 } }),
      await each.count(),
    ];
    for (const each of collections) for (const id of "abc") await each.put(id, { n: 1 });
    await links.delete("a");
    await links.put("b", { n: 2 });
    expect(await seen(links)).toEqual(["c", "b,c", 1, 2]);
    await (await open()).deleteData(own.tenant, own.plugin);
    expect(await seen(links)).toEqual(["", "", 0, 0]);
    for (const each of neighbours) expect(await seen(each)).toEqual(["a,b,c", "c,b,a", 3, 3]);
  });
});
