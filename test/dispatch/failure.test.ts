import { getEventListeners } from "node:events";
import { HookError } from "hookspec/runtime";
import { afterEach, describe, expect, test, vi } from "vitest";
import { caller, failureOf, labHost, latch, never, plugin, throwing } from "../support/lab.js";

afterEach(() => vi.useRealTimers());

describe("a failure", () => {
  test.each([
    [() => Promise.reject(undefined), "The handler failed without a message."],
    [throwing("Plain text."), "Plain text."],
    [throwing(Object.create(null)), "The handler failed without a message."],
    [() => new Proxy({}, { get: throwing(new Error("Revoked.")) }), "Revoked."],
  ])("of any shape is a HandlerError", async (handler, message) => {
    const host = await labHost({ plugins: [plugin("p", { "lab.filter": handler })] });
    const error = await failureOf(host.invoke("lab.filter", 1));
    expect(error).toBeInstanceOf(HookError);
    expect(error).toMatchObject({ code: "HandlerError", message, hook: "lab.filter", plugin: "p" });
  });

  test("in an action is logged, and the rest still run", async () => {
    const third = vi.fn();
    const hooks = [throwing(new Error("One.")), () => Promise.reject(new Error("Two.")), third];
    const host = await labHost({
      plugins: hooks.map((handler, n) => plugin(`p${n}`, { "lab.action": handler })),
    });
    await host.invoke("lab.action", {}, { tenant: "acme" });
    expect(third).toHaveBeenCalledOnce();
    expect(host.logs).toMatchObject([
      { level: "error", message: "One.", plugin: "p0", hook: "lab.action", tenant: "acme" },
      { level: "error", message: "Two.", plugin: "p1" },
    ]);
  });

  test("follows the handler's own policy over the hook's", async () => {
    const host = await labHost();
    host.on("lab.action", throwing(new Error("Stop.")), { errorPolicy: "abort" });
    host.on("lab.filter", throwing(new Error("Go on.")), { errorPolicy: "continue" });
    expect((await failureOf(host.invoke("lab.action", {}))).message).toBe("Stop.");
    expect(await host.invoke("lab.filter", 1)).toBe(1);
  });

  test("on purpose is Rejected under any policy, also from a nested dispatch", async () => {
    const host = await labHost({
      handlers: { "lab.other": (_, ctx) => ctx.client.lab.action({}) },
      plugins: [plugin("p", { "lab.action": throwing(new HookError("Rejected", "Too large.")) })],
    });
    for (const name of ["lab.action", "lab.other"]) {
      expect(await failureOf(host.invoke(name, {}))).toMatchObject({
        code: "Rejected",
        message: "Too large.",
        plugin: "p",
      });
    }
  });

  test("of a handler's own call is not blamed on its caller", async () => {
    const host = await labHost({ handlers: { "notes.count": (_, ctx) => ctx.client.notes.get({}) } });
    const error = await failureOf(host.invoke("notes.count"));
    expect(error).toMatchObject({
      code: "HandlerError",
      hook: "notes.count",
      cause: { code: "InvalidParams" },
    });
  });

  test("under maskErrors is logged, and hidden from the caller", async () => {
    const host = await labHost({
      maskErrors: true,
      handlers: { "notes.count": throwing(new Error("password=1")) },
    });
    const error = await failureOf(host.invoke("notes.count"));
    expect(error.code).toBe("HandlerError");
    expect(`${JSON.stringify(error)} ${error.stack} ${error.cause}`).not.toContain("password");
    expect(host.logs).toMatchObject([{ message: "password=1" }]);
  });

  test.each([
    ["throws", () => Promise.reject(new Error("Half done."))],
    ["times out", never],
  ])("leaves no trace of a filter that changes the value and then %s", async (_, ending) => {
    const host = await labHost();
    const spoil = ({ note }) => (note.tags.push("spoilt"), ending());
    host.on("lab.field", spoil, { errorPolicy: "continue", timeout: 10 });
    host.on("lab.field", ({ note }) => void note.tags.push("kept"), { errorPolicy: "continue" });
    const note = { title: "a", tags: [] };
    expect(await host.invoke("lab.field", { note })).toEqual({ title: "a", tags: ["kept"] });
    expect(note.tags).toEqual([]);
  });
});

describe("a timeout", () => {
  test("comes after the hook's 5 s and within 50 ms more, for each handler anew", async () => {
    vi.useFakeTimers();
    const host = await labHost();
    let signal;
    host.on("lab.filter", (n) => new Promise((resolve) => setTimeout(resolve, 4000, n)));
    host.on("lab.filter", (_, ctx) => ((signal = ctx.signal), never()));
    const failure = failureOf(host.invoke("lab.filter", 1));
    await vi.advanceTimersByTimeAsync(8999);
    expect(signal.aborted).toBe(false);
    await vi.advanceTimersByTimeAsync(51);
    expect(signal.aborted).toBe(true);
    expect((await failure).code).toBe("HandlerTimeout");
    expect(vi.getTimerCount()).toBe(0);
  });

  test("of 0 is none", async () => {
    vi.useFakeTimers();
    const host = await labHost();
    host.on("lab.filter", () => new Promise((resolve) => setTimeout(resolve, 60_000, 2)), { timeout: 0 });
    const result = host.invoke("lab.filter", 1);
    await vi.advanceTimersByTimeAsync(60_000);
    expect(await result).toBe(2);
  });

  test("drops the late result, even while the next handler is awaited", async () => {
    const late = latch();
    const host = await labHost();
    host.on("lab.filter", () => late.opened, { timeout: 10, errorPolicy: "continue" });
    host.on("lab.filter", async (n) => (late.open(99), await new Promise(setImmediate), n + 1));
    expect(await host.invoke("lab.filter", 1)).toBe(2);
  });

  test("cannot be lifted by an outside caller", async () => {
    const host = await labHost();
    await host.client({ caller: caller() }).hooks.addFilter("lab.filter", (n) => n, { timeout: 0 });
    expect((await host.explain("lab.filter")).handlers).toMatchObject([{ timeout: 5000 }]);
  });
});

describe("cancellation", () => {
  test("fails the dispatch under any policy, and reaches nested handlers", async () => {
    const started = latch();
    const later = vi.fn();
    const host = await labHost();
    host.on("lab.action", (_, ctx) => ctx.client.lab.other({}));
    host.on("lab.action", later);
    host.on("lab.other", (_, ctx) => (started.open(ctx.signal), never()));
    const controller = new AbortController();
    const failure = failureOf(host.invoke("lab.action", {}, { signal: controller.signal }));
    const inner = await started.opened;
    controller.abort("enough");
    expect(await failure).toMatchObject({ code: "Aborted", cause: "enough" });
    expect(inner).toMatchObject({ aborted: true });
    expect(later).not.toHaveBeenCalled();
  });

  test.each(["lab.action", "lab.detached", "lab.gate"])("beforehand runs no handler of %s", async (name) => {
    const handler = vi.fn();
    const host = await labHost({ handlers: { [name]: handler } });
    expect((await failureOf(host.client({ signal: AbortSignal.abort() }).invoke(name, {}))).code).toBe(
      "Aborted",
    );
    await host.close();
    expect(handler).not.toHaveBeenCalled();
  });

  test("refuses a controller in the place of its signal", async () => {
    const host = await labHost({ handlers: { "lab.action": async () => {} } });
    const error = await failureOf(host.invoke("lab.action", {}, { signal: new AbortController() }));
    expect(error).toMatchObject({
      code: "InvalidParams",
      message: "The option signal must be an AbortSignal.",
    });
  });

  test("by a handler that then waits is noticed at once", async () => {
    const controller = new AbortController();
    const host = await labHost();
    host.on("lab.action", async () => {});
    host.on("lab.action", () => (controller.abort(), never()), { timeout: 0 });
    expect((await failureOf(host.invoke("lab.action", {}, { signal: controller.signal }))).code).toBe(
      "Aborted",
    );
  });

  test("leaves no timer and no listener once dispatches have ended", async () => {
    vi.useFakeTimers();
    const { open, opened } = latch();
    const { signal } = new AbortController();
    const host = await labHost({ handlers: { "lab.filter": async (n) => (await opened, n || "wrong") } });
    const all = Promise.allSettled(
      Array.from({ length: 30 }, (_, n) => host.invoke("lab.filter", n, { signal })),
    );
    await vi.advanceTimersByTimeAsync(1);
    expect([vi.getTimerCount(), getEventListeners(signal, "abort").length]).toEqual([30, 1]);
    open();
    await all;
    expect([vi.getTimerCount(), getEventListeners(signal, "abort").length]).toEqual([0, 0]);
  });
});

describe("dispatches that trigger each other without end", () => {
  test.each([
    ["ctx.client", (_, ctx, name) => Promise.resolve().then(() => ctx.client.invoke(name, {}))],
    ["the host", (host, _, name) => host.invoke(name, {})],
  ])("through %s are stopped, with the chain named", async (_, fire) => {
    const host = await labHost();
    host.on("lab.action", (_, ctx) => fire(host, ctx, "lab.other"));
    host.on("lab.other", (_, ctx) => fire(host, ctx, "lab.action"));
    const error = await failureOf(host.invoke("lab.action", {}));
    expect(error.code).toBe("LimitExceeded");
    expect(error.message).toContain("lab.action → lab.other → lab.action");
  });

  test("are stopped even if they branch and swallow the error", async () => {
    let runs = 0;
    const host = await labHost();
    host.on("lab.action", async (_, ctx) => {
      runs++;
      for (const _ of [1, 2]) await ctx.client.lab.action({}).catch(() => {});
    });
    await host.invoke("lab.action", {});
    expect(runs).toBe(32);
  });

  test("are stopped when detached", async () => {
    const host = await labHost({ handlers: { "lab.detached": (_, ctx) => ctx.client.lab.detached({}) } });
    await host.invoke("lab.detached", {});
    await host.close();
    expect(host.logs).toMatchObject([{ err: { code: "LimitExceeded" } }]);
  });
});

test("close waits for a running dispatch and what it still starts, and then refuses work", async () => {
  const [started, gate] = [latch(), latch()];
  const host = await labHost({
    handlers: {
      "notes.count": async (_, ctx) => (started.open(), await gate.opened, ctx.client.lab.filter(4)),
    },
  });
  const result = host.invoke("notes.count");
  await started.opened;
  const closed = host.close();
  await new Promise(setImmediate);
  expect((await failureOf(host.invoke("lab.filter", 1))).code).toBe("Aborted");
  gate.open();
  await closed;
  expect(await result).toBe(4);
});
