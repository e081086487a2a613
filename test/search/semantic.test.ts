import { semanticSearch } from "hookspec/search";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { createHost } from "../../generated/server.js";

/** A model that knows three topics. `npm run measure:search` uses a real one. */
const topics = [/spam|junk/i, /screenshot|photo/i, /./];
const embed = (texts) => texts.map((text) => topics.map((topic) => Number(topic.test(text))));

async function searching(search, caller?) {
  const warn = vi.fn();
  const host = await createHost({ search, logger: { debug() {}, info() {}, warn, error: warn } });
  onTestFinished(() => host.close());
  const { hooks } = host.client({ caller });
  return { warn, found: async (query) => (await hooks.search(query)).map(({ name }) => name) };
}

describe("semanticSearch", () => {
  test("finds a hook that shares no word with the query, and keeps what keywords find", async () => {
    const { found } = await searching(semanticSearch({ embed }));
    const byKeywords = (await searching(undefined)).found;
    expect(await byKeywords("junk")).toEqual([]);
    expect((await found("junk"))[0]).toBe("comment:moderate");
    expect(await found("junk")).toHaveLength(10);
    expect(await found("page")).toEqual(expect.arrayContaining(await byKeywords("page")));
  });

  test("embeds the catalog once, in batches, however many searches start together", async () => {
    const counted = vi.fn(async (texts) => embed(texts).map((vector) => Float32Array.from(vector)));
    const { found } = await searching(semanticSearch({ embed: counted }));
    await Promise.all([found("junk"), found("photo")]);
    const texts = counted.mock.calls.flatMap(([batch]) => batch);
    expect(new Set(texts).size).toBe(texts.length);
    expect(Math.max(...counted.mock.calls.map(([batch]) => batch.length))).toBe(64);
    counted.mockClear();
    await found("junk");
    expect(counted.mock.calls).toEqual([[["junk"]]]);
  });

  test.each([
    ["throws", () => Promise.reject(new Error("No quota.")), "No quota."],
    ["never answers", () => new Promise(() => {}), "more than 200 ms"],
    ["gives too few vectors", () => [[1]], "one for each text"],
    ["gives NaN", (texts) => texts.map(() => [NaN]), "finite numbers"],
    ["gives objects", (texts) => texts.map(() => ({ embedding: [1] })), "finite numbers"],
    ["changes its length", (texts) => texts.map(() => Array(texts.length).fill(1)), "same length"],
  ])("answers by keywords, and says why, if embed %s", async (what, broken, reason) => {
    const timeout = what === "never answers" ? 200 : 30_000;
    const { found, warn } = await searching(semanticSearch({ embed: broken, timeout }));
    expect(await found("spam")).toEqual(["comment:moderate"]);
    expect(warn.mock.calls[0][0].err.message).toContain(reason);
  });

  test("goes on from where a failure stopped it", async () => {
    const flaky = vi.fn(embed).mockImplementationOnce(embed).mockRejectedValueOnce(new Error("Busy."));
    const { found } = await searching(semanticSearch({ embed: flaky }));
    expect(await found("junk")).toEqual([]);
    expect((await found("junk"))[0]).toBe("comment:moderate");
    expect(flaky.mock.calls[2]).toEqual(flaky.mock.calls[1]);
  });

  test("never gives a hook that the caller may not use, nor does any other ranking", async () => {
    const capabilities = ["hooks:consume", "browser:read"];
    const caller = { id: "agent", apiVersion: 1, capabilities, hooks: { calls: ["browser.screenshot"] } };
    const usable = ["browser.screenshot", "theme:render_header", "weather:format_temp"];
    for (const search of [semanticSearch({ embed }), async ({ hooks }) => hooks])
      expect((await (await searching(search, caller)).found("junk spam")).sort()).toEqual(usable);
  });

  test("refuses wrong options at once", async () => {
    expect(() => semanticSearch()).toThrow("embed must be a function");
    expect(() => semanticSearch({ embed, timout: 1 })).toThrow("no option timout");
    expect(() => semanticSearch({ embed, timeout: 0 })).toThrow("timeout must be");
    await expect(createHost({ search: { embed } })).rejects.toThrow("semanticSearch({ embed })");
  });
});
