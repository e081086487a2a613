import { runInThisContext } from "node:vm";
import { HookError } from "hookspec/runtime";
import { pino } from "pino";
import { describe, expect, test, vi } from "vitest";
import { caller, failureOf, labHost, never, plugin, probeHost, throwing } from "../support/lab.js";

describe("ctx", () => {
  // As text, so that no compiler or formatter rewrites them.
  test.each([
    "(input, ctx) => see(ctx)",
    "async(input,ctx)=>see(ctx)",
    "(...all) => see(all[1])",
    "(input, ...rest) => see(rest[0])",
    "(input = 1, ctx = 2) => see(ctx)",
    "(input = (a) => a, ctx) => see(ctx)",
    "({ a }, { hook }) => see({ hook })",
    "({ a = (b) => b }, ctx) => see(ctx)",
    "({ a: { length } }, { hook }) => see({ hook })",
    "(input /* ) => */, ctx) => see(ctx)",
    "function (input) { see(arguments[1]) }",
    "({ async(input) { see(arguments[1]) } }).async",
    "((bound, input, ctx) => see(ctx)).bind(undefined, 1)",
    "new Proxy((input) => {}, { apply: (target, self, all) => see(all[1]) })",
    "Object.assign((input, ctx) => see(ctx), { toString: () => 'input => input' })",
  ])("reaches a handler that is written as %s", async (source) => {
    const see = vi.fn();
    const host = await labHost({ handlers: { "lab.action": runInThisContext(`(see) => ${source}`)(see) } });
    await host.invoke("lab.action", { a: "" });
    expect(see.mock.calls.map(([ctx]) => ctx.hook)).toEqual(["lab.action"]);
  });

  test("is each handler's own, in a long line where only some take it", async () => {
    const seen = [];
    const ids = Array.from({ length: 100 }, (_, index) => `p${index}`);
    const takes = (index) => index % 31 === 0;
    const host = await labHost({
      plugins: ids.map((id, index) =>
        plugin(id, { "lab.filter": takes(index) ? (n, ctx) => (seen.push(ctx), n + 1) : (n) => n + 1 }),
      ),
    });
    expect(await host.invoke("lab.filter", 0)).toBe(100);
    expect(seen.map((ctx) => ctx.plugin.id)).toEqual(["p0", "p31", "p62", "p93"]);
  });

  test("carries correlation, causation and metadata through nested dispatches", async () => {
    const seen = [];
    const host = await labHost({
      handlers: { "lab.other": (_, ctx) => seen.push(ctx) },
      plugins: [
        plugin("p", {
          "lab.action": (_, ctx) => (seen.push(ctx), ctx.client.lab.other({}, { metadata: { b: 2 } })),
        }),
      ],
    });
    const tenant = { id: "t", slug: "acme", plan: "pro" };
    await host
      .client({ tenant, caller: caller({ tenants: "*" }), correlationId: "c1", metadata: { a: 1 } })
      .lab.action({});
    await host.invoke("lab.action", {});

    const [outer, inner, secondOuter, secondInner] = seen;
    expect(outer).toMatchObject({
      hook: "lab.action",
      plugin: { id: "p", version: "1.0.0" },
      tenant,
      caller: { id: "applet" },
    });
    expect(inner).toMatchObject({
      hook: "lab.other",
      plugin: { id: "host", version: "2.0.0" },
      tenant,
      caller: { id: "p" },
    });
    expect([outer.causationId, inner.causationId]).toEqual([undefined, outer.dispatchId]);
    expect([outer.correlationId, inner.correlationId, secondInner.correlationId]).toEqual([
      "c1",
      "c1",
      secondOuter.dispatchId,
    ]);
    expect([outer.metadata, inner.metadata]).toEqual([{ a: 1 }, { a: 1, b: 2 }]);
    expect(new Set(seen.map(({ dispatchId }) => dispatchId)).size).toBe(4);
    expect(new Date(outer.timestamp).toISOString()).toBe(outer.timestamp);
    expect(secondOuter.caller).toBeUndefined();
  });

  test("passes nothing on to a dispatch in another tenant", async () => {
    const host = await labHost({
      handlers: { "lab.first": (_, ctx) => JSON.stringify([ctx.metadata, ctx.causationId]) },
    });
    host.on("lab.provider", () => host.invoke("lab.first", {}, { tenant: "b" }));
    expect(await host.invoke("lab.provider", {}, { tenant: "a", metadata: { secret: 1 } })).toBe("[{},null]");
  });

  test("logs to pino with its tags, which a line cannot forge", async () => {
    const lines = [];
    const logger = pino({ base: null, timestamp: false }, { write: (line) => lines.push(JSON.parse(line)) });
    const host = await probeHost({ logger });
    await host.inside(({ log }) => {
      log.info("Saved.", { id: 1, plugin: "other" });
      log.warn({ id: 2 }, "Slow.");
      log.error(new Error("Lost."), "Failed.");
    });
    const tags = { plugin: "probe", hook: "lab.task", tenant: "default" };
    expect(lines).toMatchObject([
      { level: 30, msg: "Saved.", id: 1, ...tags },
      { level: 40, msg: "Slow.", id: 2, ...tags },
      { level: 50, msg: "Failed.", err: { message: "Lost." }, ...tags },
    ]);
  });

  test("has a service only with its capability, made once and only if read", async () => {
    const create = vi.fn((ctx) => ({ tenant: ctx.tenant.id }));
    const services = {
      notes: { capability: "notes:read", create },
      vault: { capability: "notes:write", create },
      site: { create },
    };
    const host = await probeHost({ services }, { capabilities: ["notes:read"] });
    const found = await host.inside((ctx) => [ctx.notes, ctx.notes, ctx.vault, ctx.site], { tenant: "t" });
    expect(found).toEqual([{ tenant: "t" }, { tenant: "t" }, undefined, { tenant: "t" }]);
    expect(create).toHaveBeenCalledTimes(2);
    await expect(labHost({ services: { kv: { create } } })).rejects.toThrow(/own fields/);
    await expect(labHost({ services: { x: { capability: "nope", create } } })).rejects.toThrow(
      /does not declare/,
    );
  });
});

describe("a plugin's state", () => {
  test("lists by a literal prefix, and holds copies", async () => {
    const host = await probeHost();
    const found = await host.inside(async ({ kv }) => {
      const value = { n: 1 };
      for (const key of ["a%b", "a_b", "axb", "a%"]) await kv.set(key, value);
      value.n = 2;
      return [await kv.list("a%"), await kv.delete("axb"), await kv.delete("axb"), await kv.get("axb")];
    });
    expect(found).toEqual([["a%", "a%b"].map((key) => ({ key, value: { n: 1 } })), true, false, undefined]);
  });

  test("pages through a query by field", async () => {
    const host = await probeHost();
    const pages = await host.inside(async ({ storage }) => {
      const orders = storage.collection("orders");
      for (const [n, id] of ["", "b", "c", "d", "e", "f"].entries())
        await orders.put(id, { paid: n % 2 === 0 });
      const ids = [];
      let cursor;
      do {
        const page = await orders.query({ where: { paid: true }, limit: 1, cursor });
        ids.push(page.items.map(({ id }) => id));
        cursor = page.cursor;
      } while (cursor);
      return ids;
    });
    expect(pages).toEqual([[""], ["c"], ["e"]]);
  });

  test.each([
    [(ctx) => ctx.kv.set("k", { at: new Date() }), /at must be JSON, not a Date/],
    [(ctx) => ctx.kv.set("k", undefined), /not undefined/],
    [(ctx) => ctx.kv.get("a\0"), /NUL/],
    [(ctx) => ctx.kv.get("k".repeat(1025)), /1024 bytes/],
    [(ctx) => ctx.storage.collection("c").query({ where: { owner: undefined } }), /where.owner/],
    [(ctx) => ctx.storage.collection("c").query({ limit: 0 }), /limit/],
  ])("refuses what no store could keep or find (%#)", async (work, cause) => {
    await expect((await probeHost()).inside(work)).rejects.toThrow(cause);
  });

  test("has settings that the host can fill in, and that a caller of the same name cannot read", async () => {
    const host = await probeHost();
    await host.plugins.settings("probe").set("limit", 5);
    expect(await host.inside((ctx) => ctx.settings.get("limit"))).toBe(5);
    const { hooks } = host.client({ caller: caller({ id: "probe" }) });
    await hooks.addFilter("lab.filter", (_, ctx) => ctx.settings.get("limit"));
    expect(await host.invoke("lab.filter", 0)).toBe(0);
  });
});

describe("to see why something happened", () => {
  test("explain lists who would run, in order, and who would not", async () => {
    const handler = () => {};
    const plugins = [{ priority: 1, dependencies: ["p1"] }, { timeout: 10 }, {}].map((options, n) =>
      plugin(`p${n}`, { "lab.gate": { handler, ...options } }),
    );
    const host = await labHost({ plugins });
    await host.plugins.disable("p2", { tenant: "t" });
    expect(await host.explain("lab.gate", { tenant: "t" })).toEqual({
      hook: "lab.gate",
      kind: "gate",
      tenant: "t",
      handlers: [
        { plugin: "p1", priority: 100, timeout: 10, errorPolicy: "abort", dependencies: [] },
        { plugin: "p0", priority: 1, timeout: 5000, errorPolicy: "abort", dependencies: ["p1"] },
      ],
      skipped: [{ plugin: "p2", reason: "disabled" }],
    });
  });

  test("observe reports each handler, and its own fault changes nothing", async () => {
    const seen = [];
    const handlers = [
      () => {},
      throwing(new Error("x")),
      never,
      (input) => input.answer,
      throwing(new HookError("Rejected", "No.")),
    ];
    const host = await labHost({
      plugins: handlers.map((handler, n) =>
        plugin(`p${n}`, { "lab.first": { handler, timeout: 10, errorPolicy: "continue" } }),
      ),
      observe(observation) {
        seen.push(observation);
        throw new Error("The observer is broken.");
      },
    });
    expect(await host.invoke("lab.first", { answer: 1 }, { tenant: "t" })).toBe(1);
    await failureOf(host.invoke("lab.first", {}));
    expect(seen.map(({ outcome }) => outcome).join(" ")).toBe(
      "ok error timeout stopped ok error timeout ok rejected",
    );
    expect(seen[2]).toMatchObject({
      hook: "lab.first",
      plugin: "p2",
      tenant: "t",
      error: { code: "HandlerTimeout" },
    });
    expect(seen[2].duration).toBeGreaterThanOrEqual(10);
  });
});
