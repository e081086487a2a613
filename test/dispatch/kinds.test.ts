import { HookError } from "hookspec/runtime";
import { describe, expect, test } from "vitest";
import { failureOf, labHost, latch, plugin, throwing, unimplemented } from "../support/lab.js";

const hostWith = (hook, ...handlers) =>
  labHost({ plugins: handlers.map((handler, index) => plugin(`p${index + 1}`, { [hook]: handler })) });

describe("a call", () => {
  test("gives its handler's result, and nothing where it has no output", async () => {
    const host = await labHost({
      handlers: { "notes.get": ({ id }) => ({ title: id }), "notes.purge": () => 7 },
    });
    expect(await host.invoke("notes.get", { id: "n1" })).toEqual({ title: "n1" });
    expect(await host.client().notes.purge()).toBeUndefined();
  });

  test("without a handler, or with its stub, is NotImplemented", async () => {
    for (const handlers of [{}, unimplemented]) {
      const host = await labHost({ handlers });
      expect(await failureOf(host.invoke("notes.count"))).toMatchObject({
        code: "NotImplemented",
        hook: "notes.count",
      });
    }
  });

  test("takes one handler, and a stub leaves the place free", async () => {
    const plugins = [plugin("counter", { "notes.count": () => 2 })];
    const error = await failureOf(labHost({ handlers: { "notes.count": () => 1 }, plugins }));
    expect(error).toMatchObject({
      code: "InvalidPlugin",
      plugin: "counter",
      message: expect.stringMatching(/host already does/),
    });
    expect(await (await labHost({ handlers: unimplemented, plugins })).invoke("notes.count")).toBe(2);
  });

  test("may leave out an input in which nothing is required, and may not bring one that is not taken", async () => {
    const host = await labHost({
      handlers: { "notes.listRecent": ({ limit = 0 }) => Array(limit), "notes.count": () => 1 },
    });
    expect(await host.invoke("notes.listRecent")).toEqual([]);
    expect(await host.invoke("notes.count", {})).toBe(1);
    expect((await failureOf(host.invoke("notes.count", { limit: 1 }))).code).toBe("InvalidParams");
  });

  test("has its result checked", async () => {
    const host = await labHost({ handlers: { "notes.get": () => ({ title: 5 }) } });
    const error = await failureOf(host.invoke("notes.get", { id: "n1" }));
    expect(error).toMatchObject({ code: "InvalidResult", plugin: "host", issues: [{ path: "/title" }] });
  });
});

describe("an action", () => {
  test("runs every handler in turn, and ignores what they return", async () => {
    const seen = [];
    const host = await hostWith(
      "lab.action",
      async (n) => seen.push(await n),
      (n) => (seen.push(n + 1), Number.NaN),
    );
    expect(await host.invoke("lab.action", 1)).toBeUndefined();
    expect(seen).toEqual([1, 2]);
  });

  test("that is detached outlives its caller, who can no longer cancel it or change its input", async () => {
    const { open, opened } = latch();
    const seen = [];
    const waited: Promise<void>[] = [];
    const host = await labHost({
      handlers: {
        "lab.detached": async (input, ctx) => seen.push(await opened, input.n, ctx.signal.aborted),
      },
      waitUntil: (work) => waited.push(work),
    });
    const controller = new AbortController();
    const input = { n: 1 };
    await host.invoke("lab.detached", input, { signal: controller.signal });
    input.n = 2;
    controller.abort();

    const closed = host.close().then(() => seen.push("closed"));
    await new Promise(setImmediate);
    expect(seen).toEqual([]);
    open("opened");
    await Promise.all([...waited, closed]);
    expect(waited).toHaveLength(1);
    expect(seen).toEqual(["opened", 1, false, "closed"]);
  });

  test("that is detached has its refusal logged", async () => {
    const host = await hostWith("lab.detached", throwing(new HookError("Rejected", "No.")));
    await host.invoke("lab.detached", {});
    await host.close();
    expect(host.logs).toMatchObject([{ level: "error", message: "No.", plugin: "p1" }]);
  });
});

describe("a filter", () => {
  test("chains its handlers", async () => {
    const host = await hostWith(
      "lab.filter",
      async (n) => n + 1,
      async (n) => n * 2,
    );
    expect(await host.invoke("lab.filter", 2)).toBe(6);
  });

  test("with no handler gives the first value", async () => {
    const host = await labHost();
    expect(await host.invoke("lab.filter", 0)).toBe(0);
    expect(await host.invoke("lab.field", { note: { title: "a" } })).toEqual({ title: "a" });
  });

  test("of one field passes the rest along, and leaves the caller's input alone", async () => {
    const sign = ({ note, author }) => ({ title: `${note.title} by ${author}` });
    const host = await hostWith("lab.field", sign, sign);
    const input = { note: { title: "a" }, author: "b" };
    expect(await host.invoke("lab.field", input)).toEqual({ title: "a by b by b" });
    expect(input).toEqual({ note: { title: "a" }, author: "b" });
  });

  test("keeps the value when nothing is returned, unless onVoid is error", async () => {
    expect(await (await hostWith("lab.filter", () => {})).invoke("lab.filter", 3)).toBe(3);
    const error = await failureOf((await hostWith("lab.strict", () => {})).invoke("lab.strict", 3));
    expect(error).toMatchObject({ code: "InvalidResult", plugin: "p1" });
  });

  test("checks a value that was changed in place", async () => {
    const host = await hostWith("lab.field", ({ note }) => void (note.title = 5));
    expect((await failureOf(host.invoke("lab.field", { note: { title: "a" } }))).code).toBe("InvalidResult");
  });

  test("that is cancellable says who cancelled", async () => {
    const host = await hostWith(
      "lab.cancellable",
      (n) => n > 0 && n + 1,
      (n) => n * 10,
    );
    expect(await host.invoke("lab.cancellable", 1)).toEqual({ cancelled: false, value: 20 });
    expect(await host.invoke("lab.cancellable", 0)).toEqual({ cancelled: true, by: "p1" });
  });
});

describe("a gate", () => {
  test("allows unless someone denies, and the first denial ends it", async () => {
    const deny = (input) => input.verdict;
    const host = await hostWith(
      "lab.gate",
      () => true,
      () => {},
      () => ({ allow: true }),
      deny,
      (input) => !input.verdict,
    );
    expect(await host.invoke("lab.gate", {})).toEqual({ allow: true });
    expect(await host.invoke("lab.gate", { verdict: false })).toEqual({ allow: false, blockedBy: "p4" });
    const verdict = { allow: false, reason: "Too short.", details: { words: 3 } };
    expect(await host.invoke("lab.gate", { verdict })).toEqual({ ...verdict, blockedBy: "p4" });
  });

  test.each([["no"], [0], [null], [{}], [{ allow: "yes" }], [{ allow: false, reason: 5 }], [[]]])(
    "never reads %j as allowed",
    async (verdict) => {
      const host = await hostWith("lab.gate", () => verdict);
      expect((await failureOf(host.invoke("lab.gate", {}))).code).toBe("InvalidResult");
    },
  );

  test("fails when a handler throws", async () => {
    const host = await hostWith("lab.gate", throwing(new Error("Down.")));
    expect((await failureOf(host.invoke("lab.gate", {}))).code).toBe("HandlerError");
  });
});

describe("a first", () => {
  test.each([0, "", false])("takes %j as the answer", async (answer) => {
    const host = await hostWith(
      "lab.first",
      () => null,
      () => {},
      () => answer,
      () => "late",
    );
    expect(await host.invoke("lab.first", {})).toBe(answer);
  });

  test("gives undefined when all pass", async () => {
    expect(await (await hostWith("lab.first", () => null)).invoke("lab.first", {})).toBeUndefined();
  });
});

describe("a collect", () => {
  test("joins the lists, and keeps the last of the items that share a key", async () => {
    const host = await hostWith(
      "lab.collect",
      () => [{ n: 1, key: "" }, { n: 2 }],
      () => {},
      () => [{ n: 3 }, { n: 4, key: "" }],
    );
    expect(await host.invoke("lab.collect", {})).toEqual([{ n: 2 }, { n: 3 }, { n: 4, key: "" }]);
  });

  test("names the item at fault, and takes nothing from that handler", async () => {
    const bad = () => [{ n: 1 }, { n: "two" }];
    const error = await failureOf((await hostWith("lab.collect", bad)).invoke("lab.collect", {}));
    expect(error).toMatchObject({ code: "InvalidResult", issues: [{ path: "/1/n" }] });
    const host = await hostWith("lab.collect", { handler: bad, errorPolicy: "continue" });
    expect(await host.invoke("lab.collect", {})).toEqual([]);
  });
});

describe("a task", () => {
  test("runs the plugin that is addressed", async () => {
    const host = await hostWith(
      "lab.task",
      () => "one",
      () => "two",
      undefined,
    );
    const run = (id) => host.invoke("lab.task", {}, { plugin: id });
    expect(await run("p2")).toBe("two");
    expect((await failureOf(run("p3"))).code).toBe("NotImplemented");
    expect((await failureOf(run(undefined))).message).toMatch(/plugin option/);
    await host.plugins.disable("p2");
    expect((await failureOf(run("p2"))).code).toBe("TargetNotAvailable");
  });
});

describe("values that JSON cannot carry", () => {
  const circular = { self: {} };
  circular.self = circular;

  test.each([
    [{ n: Number.NaN }, "/n", /NaN/],
    [{ "a/b": [new Date(0)] }, "/a~1b/0", /Date/],
    [{ list: [undefined] }, "/list/0", /undefined/],
    [{ big: 1n }, "/big", /BigInt/],
    [{ run() {} }, "/run", /Function/],
    [new Map(), "", /Map/],
    [circular, "/self".repeat(128), /circular/],
  ])("are refused as input and as result: %o", async (value, path, message) => {
    const host = await hostWith("lab.gate", () => ({ allow: false, details: value }));
    expect(await failureOf(host.invoke("lab.gate", value))).toMatchObject({
      code: "InvalidParams",
      issues: [{ path, message: expect.stringMatching(message) }],
    });
    expect((await failureOf(host.invoke("lab.gate", {}))).code).toBe("InvalidResult");
  });

  test("do not include an undefined field, a class's instance or a key named constructor", async () => {
    const host = await labHost();
    const note = new (class {
      title = "a";
      tags = undefined;
    })();
    expect(await host.invoke("lab.field", { note, constructor: "x" })).toBe(note);
  });
});
