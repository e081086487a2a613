import { expect, it } from "vitest";
import { describeStores } from "../support/stores.js";
import { probeHost } from "./probe.js";
import { callingGuest } from "./scripted-guest.js";

const times = (length, make) => Array.from({ length }, (_, index) => make(index));
const records = 4200;

describeStores("a guest's reads of many rows", (place) => {
  it("give the same results in slices, and let the event loop turn between those", async () => {
    const store = await (await place()).open();
    const { plugin, run } = callingGuest();
    const host = await probeHost([plugin], { store });
    const keyOf = (index) => String(index).padStart(4, "0");
    const entries = (space, length) =>
      times(length, (index) => ({
        plugin: "guest",
        space,
        key: keyOf(index),
        json: `{"n":${index % 1000}}`,
      }));
    for (const entry of [entries("storage:c", records), entries("kv", 1100)]) {
      if (store.setStatuses) await store.setStatuses("acme", new Map([["other", "disabled"]]), entry);
      else
        for (const { key, json, ...scope } of entry) await store.set({ ...scope, tenant: "acme" }, key, json);
    }

    const found = await run(host, async (call) => {
      const ids = async (n, limit?) =>
        (await call("storage.query", { collection: "c", where: { n }, limit })).items.map(({ id }) => id);
      const count = await call("storage.count", { collection: "c", where: { n: 1 } });
      return [await ids(0), await ids(999, 3), count, (await call("kv.list")).length];
    });
    expect(found).toEqual([["0000", "1000", "2000", "3000", "4000"], ["0999", "1999", "2999"], 5, 1100]);

    let passes = 0;
    let next = setImmediate(function count() {
      passes++;
      next = setImmediate(count);
    });
    const flood = (call) =>
      Promise.all(times(10, () => call("storage.query", { collection: "c", where: { n: -1 } })));
    await Promise.all(times(4, () => run(host, flood)));
    clearImmediate(next);
    // Each of the 40 queries has three slices or more, and a pass has at most two.
    expect(passes).toBeGreaterThanOrEqual(60);
  });
});
