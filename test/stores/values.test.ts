import fc from "fast-check";
import { memoryStore } from "hookspec/runtime";
import { describe, expect, it } from "vitest";
import { fail, hostWith } from "../support/background.js";
import { describeDurableStores, describeStores } from "../support/stores.js";
import { allPages, contextOn, hostWithContext, range } from "./contexts.js";

const increment = (count = 0) => count + 1;
const sorted = (numbers) => numbers.toSorted((a, b) => a - b);
const scope = { tenant: "default", plugin: "jobs", space: "kv" };

describeStores("plugins' values", (place) => {
  it("take 200 concurrent updates from two nodes, and give each its own result", async () => {
    const { open } = await place();
    const nodes = [await contextOn(await open()), await contextOn(await open())];
    const results = await Promise.all(range(200, (index) => nodes[index % 2].kv.update("n", increment)));
    expect(sorted(results)).toEqual(range(200, increment));
    expect(await nodes[0].kv.get("n")).toBe(200);
  });

  it("are updated in settings and collections too, and an update sees a write that overtakes it", async () => {
    const { host, inside } = await hostWithContext({ store: await (await place()).open() });
    const ctx = await inside((ctx) => ctx);
    await Promise.all([
      ctx.settings.update("n", increment),
      host.plugins.settings("jobs").update("n", increment),
    ]);
    expect(await ctx.settings.get("n")).toBe(2);

    const notes = ctx.storage.collection("notes");
    const seen = [];
    const stored = await notes.update("a", async (note) => {
      if (seen.push(note) === 1) await notes.put("a", { title: "first" });
      return { ...note, open: true };
    });
    expect(seen).toEqual([undefined, { title: "first" }]);
    expect([stored, await notes.get("a")]).toEqual(range(2, () => ({ title: "first", open: true })));
  });

  it("are not updated for a plugin that another node has uninstalled", async () => {
    const store = await (await place()).open();
    const { kv } = await contextOn(store);
    await kv.set("old", 1);
    await store.setStatus("default", "jobs", "uninstalled");
    for (const key of ["old", "new"])
      await expect(kv.update(key, increment)).rejects.toMatchObject({ code: "PluginUnavailable" });
    expect(await kv.list()).toEqual([{ key: "old", value: 1 }]);
  });

  it("are read a page at a time, under a prefix", async () => {
    const { kv } = await contextOn(await (await place()).open());
    for (const key of ["", "a", "b:", "b:1", "b:2", "b:😀", "c"]) await kv.set(key, { key });
    expect(await allPages((cursor) => kv.page({ limit: 1, cursor }))).toEqual(await kv.list());
    expect(await allPages((cursor) => kv.page({ prefix: "b:", limit: 2, cursor }))).toEqual(
      await kv.list("b:"),
    );
    expect(await kv.page({ prefix: "c" })).toEqual({ items: [{ key: "c", value: { key: "c" } }] });
    await expect(kv.page({ limit: 1001 })).rejects.toThrow("In kv, the limit must be");
  });

  it("are refused over the host's limit in bytes, and still read if they were stored before", async () => {
    const store = await (await place()).open();
    await store.set(scope, "old", JSON.stringify("x".repeat(500)));
    const { host, inside } = await hostWithContext({ store, maxValueBytes: 100 });
    await inside((ctx) => ctx.kv.set("fits", "é".repeat(49)));
    const large = "é".repeat(50);
    for (const write of [
      () => inside((ctx) => ctx.kv.set("k", large)),
      () => inside((ctx) => ctx.kv.update("k", () => large)),
      () => inside((ctx) => ctx.storage.collection("notes").put("k", large)),
      () => host.plugins.settings("jobs").set("k", large),
    ]) {
      await expect(write()).rejects.toMatchObject({
        code: "LimitExceeded",
        message: expect.stringContaining(`"k" takes 102 bytes as JSON, and the host's maxValueBytes is 100`),
      });
    }
    expect(await inside((ctx) => ctx.kv.get("k"))).toBeUndefined();
    expect(await inside((ctx) => ctx.kv.get("old"))).toHaveLength(500);
  });
});

describeDurableStores("a store without compareAndSet", (place) => {
  it("still loses no update between nodes", async () => {
    const { open } = await place();
    const node = async () => contextOn({ ...(await open()), compareAndSet: undefined });
    const nodes = [await node(), await node()];
    await Promise.all(range(40, (index) => nodes[index % 2].kv.update(`n${(index % 4) >> 1}`, increment)));
    expect([await nodes[0].kv.get("n0"), await nodes[0].kv.get("n1")]).toEqual([20, 20]);
  });
});

describe("update", () => {
  it("stores nothing if its function throws or gives no JSON, and the next one goes ahead", async () => {
    const { kv } = await contextOn(memoryStore());
    await kv.set("n", 1);
    await expect(kv.update("n", () => fail("no"))).rejects.toThrow("no");
    await expect(kv.update("n", () => {})).rejects.toThrow("In kv, the value is refused");
    await expect(kv.update("n", 2)).rejects.toThrow("must be a function");
    expect(await kv.update("n", increment)).toBe(2);
  });

  it("is not held up for good by a function that never answers", async () => {
    const { kv } = await contextOn(memoryStore());
    void kv.update("n", () => new Promise(() => {}));
    expect(await kv.update("n", increment)).toBe(1);
  });

  it("fails on a store whose get and compareAndSet disagree", async () => {
    const { kv } = await contextOn({ ...memoryStore(), get: async () => "1" });
    await expect(kv.update("n", increment)).rejects.toThrow("keeps refusing the value that its get gives");
  });
});

it("a value has no limit by default, and a limit must be a number", async () => {
  const { kv } = await contextOn(memoryStore());
  await kv.set("k", "x".repeat(17 * 2 ** 20));
  expect(await kv.get("k")).toHaveLength(17 * 2 ** 20);
  await expect(hostWith({}, { maxValueBytes: "1 MB" })).rejects.toThrow("maxValueBytes must be a number");
});

it("the memory store keeps thousands of keys in order through writes and removals", async () => {
  const [store, model] = [memoryStore(), new Set<string>()];
  for (const [index, number] of fc
    .sample(fc.nat(4000), { numRuns: 12_000, seed: 1, unbiased: true })
    .entries()) {
    const key = String(number);
    if (index > 6000 && key < "3") await store.delete(scope, key).then(() => model.delete(key));
    else await store.set(scope, key, "0").then(() => model.add(key));
  }
  const keys = async (scan) => (await store.scan(scope, scan)).map(({ key }) => key);
  const wanted = [...model].sort();
  expect(await keys({})).toEqual(wanted);
  expect(await keys({ prefix: "3", after: "35" })).toEqual(
    wanted.filter((key) => key.startsWith("3") && key > "35"),
  );
  for (const key of wanted) await store.delete(scope, key);
  await store.set(scope, "last", "0");
  expect(await keys({})).toEqual(["last"]);
});
