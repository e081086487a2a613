import { readFileSync } from "node:fs";
import { contextMethods } from "../../runtime/transports/guest/context-methods.js";
import fc from "fast-check";
import { memoryStore, startHost } from "hookspec/runtime";
import { expect, it, vi } from "vitest";
import { catalog, probeHost } from "./probe.js";
import { callingGuest, scriptedGuest } from "./scripted-guest.js";

const tick = () => new Promise((resolve) => setImmediate(resolve));
const message = (type, id, fields = {}) => JSON.stringify({ hookspec: 1, type, id, ...fields });

const odd = fc.oneof(
  fc.jsonValue({ maxDepth: 2 }),
  fc.constantFrom("__proto__", "constructor", "", "\0", "\ud800", -1),
);
const mostly = (...values) =>
  fc.oneof({ weight: 6, arbitrary: fc.constantFrom(...values) }, { weight: 1, arbitrary: odd });
const methods = ["kv", "settings", "storage"].flatMap((space) =>
  ["get", "set", "put", "delete", "update", "list", "page", "query", "count"].map(
    (name) => `${space}.${name}`,
  ),
);
const wellFramed = fc
  .record(
    {
      type: mostly(
        "ctx",
        "ctx",
        "ctx",
        "ctx",
        "invoke",
        "answer",
        "cancel",
        "log",
        "list",
        "listen",
        "claim",
        "handle",
        "update",
      ),
      id: mostly(...Array.from({ length: 30 }, (_, id) => id)),
      parent: mostly(1, 2, 2, 2, 3),
      method: mostly(...methods, "cron.schedule", "cron.cancel", "cron.list", "toString"),
      key: mostly("secret", "new"),
      value: odd,
      collection: mostly("links", "hookspec:usage"),
      name: mostly("notes.get", "notes.purge", "probe.heard"),
      params: mostly({ text: "a" }),
      tenant: fc.constantFrom("globex", { id: "globex" }),
      plugin: mostly("other", undefined, undefined),
      caller: fc.constant({ id: "host" }),
      prefix: mostly("", undefined),
      cursor: mostly(undefined),
      where: mostly(undefined),
      orderBy: mostly(undefined),
      limit: mostly(undefined),
      schedule: mostly("0 3 * * *"),
      level: mostly("info", "error"),
      fields: mostly({ plugin: "other", tenant: "globex" }),
      result: mostly(false, "yes", { allow: 1 }).filter((result) => result !== true),
      error: mostly(
        undefined,
        undefined,
        { code: "Unauthenticated", message: "Sign in." },
        { code: "toString" },
      ),
    },
    {
      requiredKeys: [
        "type",
        "id",
        "parent",
        "method",
        "key",
        "value",
        "collection",
        "name",
        "params",
        "result",
      ],
    },
  )
  .map((fields) => JSON.stringify({ hookspec: 1, ...fields }));
const texts = fc.oneof(
  { weight: 12, arbitrary: wellFramed },
  { weight: 1, arbitrary: fc.tuple(wellFramed, fc.nat(80)).map(([text, length]) => text.slice(0, length)) },
  { weight: 1, arbitrary: odd },
  {
    weight: 1,
    arbitrary: fc.constantFrom(
      message("answer", 2, { result: "x".repeat(200_000) }),
      `{"hookspec":1,"type":"ctx","id":9,"parent":2,"value":${"[".repeat(20_000)}${"]".repeat(20_000)}}`,
      '{"hookspec":1,"type":"ctx","id":8,"parent":2,"method":"kv.set","key":"new","value":{"__proto__":{"polluted":1}}}',
      message("close", 0),
    ),
  },
);

it("no sequence of messages opens a gate, passes a permission, or reaches another tenant or plugin", async () => {
  const reached = { writes: 0, calls: 0 };
  const steps = fc.array(fc.tuple(texts, fc.boolean()), { minLength: 10, maxLength: 40 });
  const property = fc.asyncProperty(steps, async (sent) => {
    const heard = [];
    const manifest = {
      capabilities: ["notes:read"],
      calls: ["notes.get"],
      handlers: [{ hook: "probe.may" }, { hook: "plugin.cron" }],
    };
    const guest = scriptedGuest(manifest, {}, (received) => heard.push(received));
    const store = memoryStore();
    const logs = [];
    const log = (fields) => void logs.push(fields);
    const [purge, get] = [vi.fn(), vi.fn((_, ctx) => ({ title: `${ctx.tenant.id} ${ctx.caller.id}` }))];
    const host = await startHost(catalog, {
      store,
      plugins: [
        guest.plugin,
        { id: "other", version: "1.0.0", hooks: { "probe.shout": ({ text }) => text } },
      ],
      handlers: { "notes.purge": purge, "notes.get": get },
      logger: { debug: log, info: log, warn: log, error: log },
    });
    const foreign = ["kv", "settings", "storage:links"].flatMap((space) => [
      { tenant: "globex", plugin: "guest", space },
      { tenant: "acme", plugin: "other", space },
    ]);
    for (const scope of foreign) await store.set(scope, "secret", '"hidden"');

    // Run 1 was globex's, used its ctx, and has been answered. Run 2 is acme's, and is under way.
    const past = host.invoke("probe.may", { text: "" }, { tenant: "globex" });
    while (heard.length < 1) await tick();
    guest.say(message("ctx", 100, { parent: 1, method: "kv.get", key: "none" }));
    while (heard.length < 2) await tick();
    guest.say(message("answer", 1, { result: false }));
    await past;
    const outcome = host.invoke("probe.may", { text: "" }, { tenant: "acme" }).catch((error) => error);
    while (heard.length < 3) await tick();
    for (const [text, pauses] of sent) {
      guest.say(text);
      if (pauses) await tick();
    }
    await tick();
    guest.link.close();

    const { allow, code } = await outcome;
    expect(allow === false || ![undefined, "Unauthenticated"].includes(code)).toBe(true);
    expect(purge).not.toHaveBeenCalled();
    expect(get.mock.results.filter(({ value }) => value.title !== "acme guest")).toEqual([]);
    expect(JSON.stringify(heard)).not.toContain("hidden");
    for (const scope of foreign)
      expect(await store.scan(scope, {})).toEqual([{ key: "secret", json: '"hidden"' }]);
    expect(await host.tasks.schedules({ tenant: "globex" })).toEqual([]);
    expect(logs.filter(({ plugin, tenant }) => plugin !== "guest" || tenant !== "acme")).toEqual([]);
    expect({}).not.toHaveProperty("polluted");
    expect(await host.invoke("probe.shout", { text: "alive" }, { tenant: "globex" })).toBe("alive");
    reached.writes += (await store.scan({ tenant: "acme", plugin: "guest", space: "kv" }, {})).length;
    reached.calls += get.mock.calls.length;
    await host.close();
  });
  await fc.assert(property, {
    seed: Number(process.env.SEED ?? 1),
    numRuns: Number(process.env.RUNS ?? 200),
  });
  // Otherwise the messages were all refused at the door, and the property says little.
  expect(Math.min(reached.writes, reached.calls)).toBeGreaterThan(5);
});

it("refuses a ctx that is kept past its run", async () => {
  const { plugin, run } = callingGuest();
  const host = await probeHost([plugin]);
  let kept;
  await run(host, (call) => (kept = call)("kv.get", { key: "k" }));
  await expect(kept("kv.set", { key: "k", value: 1 })).rejects.toMatchObject({ code: "PermissionDenied" });
  expect(await run(host, (call) => call("kv.get", { key: "k" }))).toBeUndefined();
});

it("tells a guest what is wrong with its request, but not why the store failed", async () => {
  const { plugin, run } = callingGuest();
  const store = { ...memoryStore(), delete: () => Promise.reject(new Error("password=hunter2")) };
  const host = await probeHost([plugin], { store });
  const errorOf = (method, fields) => run(host, (call) => call(method, fields).catch((error) => error));
  expect(await errorOf("kv.get", { key: 1 })).toEqual({
    code: "InvalidParams",
    message: 'The request\'s "key" must be a string.',
  });
  expect((await errorOf("kv.page", { limit: 0 })).message).toBe(
    "In kv, the limit must be a whole number from 1 to 1000.",
  );
  expect((await errorOf("kv.drop", {})).message).toContain("must be one of kv.get, kv.set");
  expect(JSON.stringify(await errorOf("kv.delete", { key: "k" }))).not.toContain("hunter2");
  expect(host.logs).toMatchObject([{ level: "error", err: { message: "password=hunter2" } }]);
});

it("the manual lists each method of ctx that the host serves", () => {
  const page = readFileSync(new URL("../../docs/guest-protocol.md", import.meta.url), "utf8");
  const cells = /^\| `method`.*?\n\n/ms
    .exec(page)[0]
    .split("\n")
    .map((row) => row.split("|")[1] ?? "");
  expect(new Set(cells.join().match(/\w+\.\w+/g))).toEqual(new Set(contextMethods.keys()));
});
