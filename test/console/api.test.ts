import { createHash } from "node:crypto";
import { createConsoleHandler } from "hookspec/console";
import { memoryStore } from "hookspec/runtime";
import { describe, expect, test } from "vitest";
import { failureOf, labHost, latch, plugin, throwing } from "../support/lab.js";
import { eventually } from "../support/stores.js";
import { bundle } from "../transports/support/bundle.js";
import { authorize, consoleOf, secretKeys } from "./support.js";

const settings = {
  apiKey: { type: "string", secret: true, required: true },
  score: { type: "integer", default: 70, maximum: 100 },
  "a/b": { type: "string", format: "email" },
};

async function started(options = {}, consoleOptions = {}) {
  const host = await labHost({ plugins: [plugin("seo", {}, { settings })], secretKeys, ...options });
  const { handler, as } = consoleOf(host, consoleOptions);
  const send = (path, { headers = {}, ...init } = {} as RequestInit) =>
    handler(
      new Request(`http://localhost${path}`, {
        ...init,
        headers: { cookie: "admin=acme", ...(headers as object) },
      }),
    );
  return { host, as, send, acme: as("acme") };
}

describe("the handler", () => {
  test("refuses options that would leave it open or are misspelt", async () => {
    const host = await labHost();
    expect(() => createConsoleHandler(host, {})).toThrow("authorize is required");
    expect(() => createConsoleHandler(host, { authorize, authorise: 1 })).toThrow("no option authorise");
    expect(() => createConsoleHandler(host, { authorize, keepDispatches: -1 })).toThrow("keepDispatches");
    expect(() => createConsoleHandler(Promise.resolve(host), { authorize })).toThrow("needs a host");
  });

  test.each(["", "/admin", "/api/console", "/a/api/b.c/d"])(
    "serves its page and API under '%s'",
    async (prefix) => {
      const { send } = await started();
      for (const path of [prefix, `${prefix}/`])
        expect(await (await send(path)).text()).toMatch(/^<!doctype html>/);
      expect(await (await send(`${prefix}/api/session.get`)).json()).toEqual({
        catalog: { name: "lab", version: "2.0.0" },
        tenants: [{ id: "acme", name: "acme" }],
        uploads: false,
      });
    },
  );

  test("allows its page one script and one style, and nothing from elsewhere", async () => {
    const response = await (await started()).send("/admin");
    const html = await response.text();
    const hash = (tag) =>
      createHash("sha256")
        .update(new RegExp(`<${tag}[^>]*>(.*?)</${tag}>`, "s").exec(html)[1])
        .digest("base64");
    const policy = response.headers.get("content-security-policy");
    expect(policy.split("; ")).toEqual(
      expect.arrayContaining([
        "default-src 'none'",
        "frame-ancestors 'none'",
        `script-src 'sha256-${hash("script")}'`,
        `style-src 'sha256-${hash("style")}'`,
      ]),
    );
    expect(policy).not.toMatch(/unsafe|http|\*/);
  });

  test.each([
    [undefined, 401],
    [null, 401],
    [false, 401],
    [[], 403],
    [true, 500],
    ["acme", 500],
    [[{ name: "Acme" }], 500],
  ])("gives neither page nor data where authorize returns %j", async (given, status) => {
    const { send } = await started({}, { authorize: async () => given });
    for (const path of ["/admin", "/admin/api/session.get", "/admin/api/plugins.list?tenant=acme"])
      expect((await send(path)).status).toBe(status);
  });

  test("logs a failure of authorize, and does not repeat it", async () => {
    const { send, host } = await started({}, { authorize: throwing(new Error("db password")) });
    const response = await send("/api/session.get");
    expect([response.status, await response.text()]).toEqual([500, expect.not.stringContaining("password")]);
    expect(host.logs[0].err.message).toBe("db password");
  });

  test("lets * administer any tenant, and hands a tenant's fields to its plugins", async () => {
    expect(await (await started({}, { authorize: () => "*" })).as("x", "any").plugin("seo")).toBeDefined();
    const seen = [];
    const plugins = [plugin("p", { "plugin.activate": (_, ctx) => void seen.push(ctx.tenant.plan) })];
    const { acme } = await started({ plugins }, { authorize: () => [{ id: "acme", plan: "pro" }] });
    await acme.get("plugins.list");
    expect(seen).toEqual(["pro"]);
  });

  test.each([
    [{ "sec-fetch-site": "cross-site" }, 403],
    [{ "sec-fetch-site": "same-site", origin: "http://localhost" }, 403],
    [{ origin: "http://localhost:81" }, 403],
    [{ origin: "null" }, 403],
    [{ "content-type": "text/plain" }, 415],
    [{ "content-type": "text/plain; application/json" }, 415],
    [{ "content-type": "application/x-www-form-urlencoded" }, 415],
    [{ origin: "http://localhost" }, 200],
    // Behind a proxy, the URL that the handler sees is not the page's.
    [{ "sec-fetch-site": "same-origin", origin: "https://app.example.com" }, 200],
  ])("answers a change with the headers %j by %i", async (given, status) => {
    const { send, acme } = await started();
    const init = {
      method: "POST",
      body: '{"id":"seo"}',
      headers: { "content-type": "application/json", ...given },
    };
    expect((await send("/api/plugins.disable?tenant=acme", init)).status).toBe(status);
    expect((await acme.plugin("seo")).status).toBe(status === 200 ? "disabled" : "enabled");
  });

  test("names what is wrong with a request", async () => {
    const { send, acme } = await started();
    expect((await send("/api/plugins.disable?tenant=acme&id=seo")).status).toBe(405);
    expect((await send("/api/plugins.list")).status).toBe(400);
    await expect(acme.get("plugins.explode")).rejects.toMatchObject({ status: 404 });
    await expect(acme.post("plugins.disable", { id: 1 })).rejects.toThrow("id must be a string");
    await expect(acme.post("plugins.disable", [])).rejects.toThrow("must be a JSON object");
    await expect(acme.post("plugins.disable", { id: "seo", tenant: "other" })).rejects.toThrow(
      "no field tenant",
    );
    await expect(acme.post("plugins.disable", { id: "x".repeat(2 ** 20) })).rejects.toMatchObject({
      status: 413,
    });
    await expect(acme.sendFile("uploads.review", "x")).rejects.toThrow("takes no uploaded plugins");
  });

  test("bundles for a platform without Node, with no sandbox and no eval", async () => {
    const code = await bundle('export * from "hookspec/console";', { format: "iife" });
    expect(code).toContain("<!doctype html>");
    // Reading `Buffer` from `globalThis` only looks whether there is one.
    expect(code).not.toMatch(
      /["']node:|\bBuffer\b(?!: \w+ \} = globalThis)|\beval\(|\bFunction\(|runtime\/sandbox|quickjs/,
    );
    expect(await bundle('export * from "hookspec/runtime";')).not.toContain("runtime/console");
  });
});

describe("an administrator of one tenant", () => {
  test("is refused every operation in another", async () => {
    const { as, acme } = await started();
    const { queries, commands, fileCommands } = await import("../../runtime/console/operations.js");
    const other = as("globex", "acme");
    const refusals = await Promise.all([
      ...Object.keys(queries).map((name) => failureOf(other.get(name))),
      ...Object.keys(commands).map((name) => failureOf(other.post(name, { id: "seo" }))),
      ...Object.keys(fileCommands).map((name) => failureOf(other.sendFile(name, "x"))),
    ]);
    expect(refusals.map(({ status }) => status)).toEqual(Array(34).fill(403));
    expect((await acme.plugin("seo")).status).toBe("enabled");
  });

  test("finds none of another's settings, runs or dispatches in its own", async () => {
    const plugins = [plugin("seo", { "lab.durable": throwing(new Error("Down.")) }, { settings })];
    const { host, as, acme } = await started({ plugins, tasks: { attempts: 1 } });
    await acme.post("settings.save", { id: "seo", values: { score: 1 } });
    await host.invoke("lab.durable", {}, { tenant: "acme" });
    const [{ id }] = await eventually(async () => {
      const runs = await acme.get("runs.list", { status: "failed" });
      expect(runs).toHaveLength(1);
      return runs;
    });
    const globex = as("globex");
    expect((await globex.get("settings.list", { id: "seo" }))[1].value).toBe(70);
    expect([await globex.get("runs.list"), await globex.get("dispatches.list")]).toEqual([[], []]);
    await expect(globex.post("runs.retry", { id })).rejects.toThrow("has no failed run");
  });
});

describe("consent", () => {
  const asking = { capabilities: ["notes:read"], calls: ["notes.get"], allowedHosts: ["*.example.com"] };
  const newIn = ({ asks }) =>
    Object.values(asks).flatMap((list) => list.filter(({ isNew }) => isNew).map(({ name }) => name));

  test("is asked in the catalog's words, for a plugin and for all that it brings along", async () => {
    const plugins = [
      plugin("base", {}, { capabilities: ["listen"] }),
      plugin("middle", {}, { requires: { base: "*" } }),
      plugin(
        "seo",
        { "lab.gate": () => true, "plugin.install": () => {} },
        { ...asking, calls: ["notes.get", "notes.*"], requires: { middle: "*" } },
      ),
    ];
    const { acme } = await started({ plugins, autoEnable: false });
    const { asks, along } = await acme.get("plugins.review", { id: "seo" });
    expect(asks).toMatchObject({
      capabilities: [{ name: "notes:read", description: "Read notes." }],
      calls: [
        { description: "Fetch one note." },
        { description: expect.stringContaining("`notes.listRecent`") },
      ],
      allowedHosts: [{ description: "Send data to any site under example.com." }],
      handles: [{ name: "lab.gate", kind: "gate", description: "A gate." }],
    });
    expect(asks.calls[1].description).not.toContain("notes.purge");
    expect(along.map(({ id }) => id)).toEqual(["middle", "base"]);
  });

  test("marks what is new, and does not pass for a version that was not reviewed", async () => {
    const { host, acme } = await started({ plugins: [plugin("seo", {}, asking)], requireConsent: true });
    const { consent } = await acme.get("plugins.review", { id: "seo" });
    await host.plugins.replace(
      plugin(
        "seo",
        { "lab.gate": () => true },
        { ...asking, version: "2.0.0", allowedHosts: ["a.example.com", "b.test"] },
      ),
    );
    await expect(acme.post("plugins.enable", { id: "seo", consent })).rejects.toMatchObject({ status: 409 });
    expect((await acme.plugin("seo")).status).toBe("needsConsent");
    expect(newIn(await acme.get("plugins.review", { id: "seo" }))).toEqual(["b.test", "lab.gate"]);
    await acme.enable("seo");
    expect((await acme.plugin("seo")).status).toBe("enabled");
    expect(newIn(await acme.get("plugins.review", { id: "seo" }))).toEqual([]);
  });

  test("cannot be withdrawn from a required plugin", async () => {
    const { acme } = await started({ requiredPlugins: ["seo"] });
    expect((await acme.plugin("seo")).required).toBe(true);
    await expect(acme.post("plugins.uninstall", { id: "seo" })).rejects.toMatchObject({ status: 422 });
  });
});

describe("settings", () => {
  test("come back with every error, and none is saved", async () => {
    const { acme } = await started();
    const values = { apiKey: "sk-1", score: 101, "a/b": "nobody", other: 1 };
    expect((await failureOf(acme.post("settings.save", { id: "seo", values }))).issues).toEqual([
      { path: "/score", message: "must be at most 100" },
      { path: "/a~1b", message: "must be a valid email" },
      { path: "/other", message: "is not a setting of this plugin" },
    ]);
    expect((await acme.plugin("seo")).unsetSettings).toEqual(["apiKey"]);
  });

  test("take a secret that only the plugin reads, and null deletes", async () => {
    const plugins = [plugin("seo", { "lab.first": (_, ctx) => ctx.settings.get("apiKey") }, { settings })];
    const { host, acme } = await started({ plugins });
    const saved = await acme.post("settings.save", { id: "seo", values: { apiKey: "sk-1", score: 5 } });
    expect(saved).toMatchObject([{ key: "apiKey", isHidden: true }, { value: 5 }, { isHidden: false }]);
    expect(JSON.stringify([saved, await acme.get("settings.list", { id: "seo" })])).not.toContain("sk-1");
    expect(await host.invoke("lab.first", {}, { tenant: "acme" })).toBe("sk-1");
    const cleared = await acme.post("settings.save", { id: "seo", values: { apiKey: null, score: null } });
    expect(cleared).toMatchObject([{ isHidden: false }, { value: 70 }, {}]);
  });

  test("say beside a secret that the host has no key for it", async () => {
    const { acme } = await started({ secretKeys: undefined, store: { ...memoryStore(), ephemeral: false } });
    const { issues } = await failureOf(acme.post("settings.save", { id: "seo", values: { apiKey: "sk-1" } }));
    expect(issues).toEqual([{ path: "/apiKey", message: expect.stringContaining("secretKeys") }]);
  });

  test("mark a secret that the host's keys no longer decrypt", async () => {
    const store = memoryStore();
    const save = { id: "seo", values: { apiKey: "sk-1" } };
    await (await started({ store })).acme.post("settings.save", save);
    const { acme } = await started({ store, secretKeys: [Buffer.alloc(32, 9).toString("base64")] });
    expect((await acme.get("settings.list", { id: "seo" }))[0]).toMatchObject({ isUnreadable: true });
    expect((await acme.post("settings.save", save))[0]).not.toHaveProperty("isUnreadable");
  });

  test("that a plugin does not declare stay out", async () => {
    const { host, acme } = await started({ plugins: [plugin("old")] });
    await host.plugins.settings("old", { tenant: "acme" }).set("token", "t");
    expect(await acme.get("settings.list", { id: "old" })).toEqual([]);
  });
});

test("a provider is chosen among the enabled plugins and the host", async () => {
  const plugins = ["a", "b"].map((id) => plugin(id, { "lab.provider": () => id }));
  const { host, acme } = await started({ plugins, handlers: { "lab.provider": () => "own" } });
  expect(await acme.get("providers.list")).toMatchObject([
    { candidates: ["a", "b", "host"], selected: "host" },
  ]);
  await acme.post("providers.select", { hook: "lab.provider", plugin: "b" });
  expect(await host.invoke("lab.provider", {}, { tenant: "acme" })).toBe("b");
});

test("a schedule is run now and its run discarded, and neither shows its data", async () => {
  const schedule = { schedule: "0 0 1 1 *", hook: "lab.task", data: { card: "4242" } };
  const hooks = {
    "plugin.activate": (_, ctx) => ctx.cron.schedule("yearly", schedule),
    "lab.task": () => "",
  };
  const { acme } = await started({ plugins: [plugin("p", hooks)], tasks: { worker: false } });
  await acme.get("plugins.list");
  const { id } = await acme.post("schedules.run", { plugin: "p", name: "yearly" });
  const shown = [await acme.get("schedules.list"), await acme.get("runs.list")];
  expect(shown).toMatchObject([[{ name: "yearly" }], [{ id, status: "waiting" }]]);
  expect(JSON.stringify(shown)).not.toContain("card");
  await acme.post("runs.discard", { id });
  expect(await acme.get("runs.list")).toEqual([]);
});

test("the runs of the host and of a required plugin cannot be discarded", async () => {
  const handlers = { "lab.durable": () => {} };
  const plugins = [plugin("audit", handlers)];
  const { host, acme } = await started({
    plugins,
    handlers,
    requiredPlugins: ["audit"],
    tasks: { worker: false },
  });
  await host.invoke("lab.durable", {}, { tenant: "acme" });
  const runs = await acme.get("runs.list");
  expect(runs).toMatchObject([{ required: true }, { required: true }]);
  for (const { id } of runs)
    await expect(acme.post("runs.discard", { id })).rejects.toMatchObject({ status: 403 });
  expect(await acme.get("runs.list")).toEqual(runs);
});

test.each([false, true])(
  "maskErrors: %s also holds for failed runs and failed installs",
  async (maskErrors) => {
    const failing = throwing(new Error("db password"));
    const plugins = [plugin("a", { "lab.durable": failing }), plugin("b", { "plugin.install": failing })];
    const { host, acme } = await started({ plugins, maskErrors, tasks: { attempts: 1 } });
    await host.invoke("lab.durable", {}, { tenant: "acme" });
    await eventually(async () => expect(await acme.get("runs.list", { status: "failed" })).toHaveLength(1));
    const answers = [
      ...(await Promise.all(["runs.list", "plugins.list", "health.get"].map((name) => acme.get(name)))),
      (await failureOf(acme.enable("b"))).message,
    ];
    expect(answers.map((each) => JSON.stringify(each).includes("db password"))).toEqual(
      Array(4).fill(!maskErrors),
    );
  },
);

describe("recent dispatches", () => {
  const plugins = [
    plugin("a", { "lab.gate": () => true, "lab.filter": throwing(new Error("db password")) }),
    plugin("b", { "lab.gate": () => false }),
  ];

  test("have their handlers in order, newest first, and the host's observer still hears them", async () => {
    const heard = [];
    const { host, acme } = await started(
      { plugins, observe: ({ plugin }) => heard.push(plugin) },
      { keepDispatches: 2 },
    );
    for (let n = 0; n < 5; n++) await host.invoke("lab.gate", {}, { tenant: "acme", correlationId: `c${n}` });
    const handlers = [
      { plugin: "a", outcome: "ok" },
      { plugin: "b", outcome: "stopped" },
    ];
    const list = await acme.get("dispatches.list");
    expect(list).toMatchObject([
      { correlationId: "c4", hook: "lab.gate", handlers },
      { correlationId: "c3" },
    ]);
    expect(list[0].duration).toBeGreaterThanOrEqual(
      list[0].handlers[0].duration + list[0].handlers[1].duration,
    );
    expect(heard).toHaveLength(10);
  });

  test.each([
    [false, "db password"],
    [true, "The host's log has the cause."],
  ])("under maskErrors: %s say '%s'", async (maskErrors, message) => {
    const { host, acme } = await started({ plugins, maskErrors });
    await failureOf(host.invoke("lab.filter", 1, { tenant: "acme" }));
    expect((await acme.get("dispatches.list"))[0].handlers[0].error.message).toContain(message);
  });

  test("are shared by a console that is made later", async () => {
    const { host } = await started({ plugins });
    await host.invoke("lab.gate", {}, { tenant: "acme" });
    expect(await consoleOf(host).as("acme").get("dispatches.list")).toHaveLength(1);
  });

  test("leave out a handler that began before the console did", async () => {
    const [begun, held] = [latch(), latch()];
    const host = await labHost({
      plugins: [plugin("a", { "lab.action": () => (begun.open(), held.opened) })],
    });
    const running = host.invoke("lab.action", {}, { tenant: "acme" });
    await begun.opened;
    const acme = consoleOf(host).as("acme");
    held.open();
    await running;
    expect(await acme.get("dispatches.list")).toEqual([]);
  });
});
