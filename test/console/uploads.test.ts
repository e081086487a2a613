import { uploadedPlugins } from "hookspec/console";
import { memoryStore } from "hookspec/runtime";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { failureOf, labHost, latch, plugin } from "../support/lab.js";
import { describeDurableStores, eventually } from "../support/stores.js";
import { consoleOf, secretKeys } from "./support.js";

// These tests are about keeping and loading uploads, so a file is only the name of a plugin here. The journey in the
// browser uploads real packed files.
const plugins = new Map();
const running = { count: 0 };

function fileOf(id, hooks = {}, rest = {}) {
  const name = `file ${plugins.size} é`;
  plugins.set(name, plugin(id, hooks, rest));
  return name;
}

function load(file) {
  const found = plugins.get(new TextDecoder().decode(file));
  if (!found) throw new Error("It is not a plugin.");
  running.count++;
  return { ...found, teardown: () => running.count-- };
}

async function node({ uploads = {}, ...options } = {}) {
  const host = await labHost({ secretKeys, uploads: uploadedPlugins({ load, ...uploads }), ...options });
  const { as } = consoleOf(host);
  const fire = (hook, tenant = "acme", input = {}) => host.invoke(hook, input, { tenant });
  return { host, as, fire, acme: as("acme"), globex: as("globex") };
}

const deny = { "lab.gate": () => false };
const keeper = { "lab.first": async (_, ctx) => (await ctx.settings.get("key")) ?? "none" };
const secret = { settings: { key: { type: "string", secret: true } } };
const closed = { code: "PluginUnavailable" };

describe("an upload", () => {
  test("is not there for any other tenant, in the console or in the host's own API", async () => {
    const { host, acme, globex, fire } = await node();
    const id = await acme.upload(fileOf("guard", deny, secret));
    expect(await fire("lab.gate")).toEqual({ allow: false, blockedBy: "guard@acme" });
    expect(await fire("lab.gate", "globex")).toEqual({ allow: true });
    expect(await globex.get("plugins.list")).toEqual([]);
    expect(await globex.get("hooks.explain", { hook: "lab.gate" })).toMatchObject({
      handlers: [],
      skipped: [],
    });
    const tenant = "globex";
    const { consent } = await acme.get("plugins.review", { id });
    const attempts = [
      globex.get("plugins.review", { id }),
      globex.get("settings.list", { id }),
      globex.post("settings.save", { id, values: { key: "x" } }),
      globex.post("plugins.enable", { id, consent }),
      globex.post("plugins.disable", { id }),
      globex.post("plugins.uninstall", { id, deleteData: true }),
      host.plugins.enable(id, { tenant }),
    ];
    const refusals = await Promise.all(attempts.map(failureOf));
    expect(new Set(refusals.map(({ message }) => message))).toEqual(
      new Set([`No plugin with the id "${id}" is registered.`]),
    );
    expect(() => host.plugins.settings(id, { tenant })).toThrow("No plugin");
    expect((await fire("lab.gate")).allow).toBe(false);
  });

  test("shares neither code, secrets nor a call with another tenant's of the same id", async () => {
    const { acme, globex, fire, host } = await node();
    const counting = (count) => ({ ...keeper, "notes.count": () => count });
    const id = await acme.upload(fileOf("keeper", counting(1), secret));
    await acme.post("settings.save", { id, values: { key: "acme's" } });
    const other = await globex.upload(fileOf("keeper", counting(2), secret));
    expect([await fire("lab.first"), await fire("lab.first", "globex")]).toEqual(["acme's", "none"]);
    const counts = ["acme", "globex"].map((tenant) => host.invoke("notes.count", undefined, { tenant }));
    expect(await Promise.all(counts)).toEqual([1, 2]);
    await globex.post("plugins.uninstall", { id: other, deleteData: true });
    expect(await fire("lab.first")).toBe("acme's");
  });

  test("gets an id of its own, whatever it and its tenant are called", async () => {
    const { as } = await node();
    const pairs = [
      ["a", "b@c"],
      ["a@b", "c"],
      ["a@c", "b"],
      ["a", "c"],
      ["a", "Zoë / 1"],
    ];
    const ids = await Promise.all(pairs.map(([id, tenant]) => as(tenant).upload(fileOf(id))));
    expect(new Set(ids).size).toBe(pairs.length);
  });

  test.each([
    ["has the id of a built-in plugin", fileOf("seo"), "one of the host's own"],
    ["would get the id of one", fileOf("odd"), "one of the host's own"],
    [
      "requires another tenant's upload",
      fileOf("p", {}, { requires: { "guard@globex": "*" } }),
      "not one of the host's own",
    ],
    [
      "requires one that nobody has",
      fileOf("p", {}, { requires: { "guard@nobody": "*" } }),
      "not one of the host's own",
    ],
    ["handles a trusted hook", fileOf("p", { "lab.trusted": () => {} }), "only in-process plugins"],
    ["lacks a hook's capability", fileOf("p", { "lab.guarded": () => {} }), "it lacks listen"],
    ["asks for an unknown capability", fileOf("p", {}, { capabilities: ["root"] }), "does not declare"],
    ["takes a call that the host serves", fileOf("p", { "notes.count": () => 2 }), "host already does"],
    ["the host refuses", fileOf("p", {}, { allowedHosts: ["*"] }), "acme may not reach every site."],
    ["is no plugin", "junk", "The file cannot be loaded: It is not a plugin."],
    ["is too large", "x".repeat(101), "limit of 100 bytes"],
  ])("that %s is refused, and leaves nothing behind", async (_, file, message) => {
    const refuse = ({ allowedHosts }, tenant) =>
      allowedHosts?.includes("*") ? `${tenant} may not reach every site.` : undefined;
    const { acme, globex } = await node({
      plugins: [plugin("seo"), plugin("odd@acme")],
      handlers: { "notes.count": () => 1 },
      uploads: { refuse, maxBytes: 100 },
    });
    await globex.upload(fileOf("guard"));
    const before = running.count;
    await expect(acme.upload(file)).rejects.toThrow(message);
    expect((await acme.get("plugins.list")).map(({ id }) => id)).toEqual(["seo", "odd@acme"]);
    expect(running.count).toBe(before);
  });

  test("runs no handler before consent, and only with the consent to that file", async () => {
    const { acme, fire } = await node();
    const { consent } = await acme.sendFile("uploads.review", fileOf("guard"));
    await expect(acme.sendFile("uploads.install", fileOf("guard", deny), { consent })).rejects.toMatchObject({
      status: 409,
    });
    expect([await acme.get("plugins.list"), await fire("lab.gate")]).toEqual([[], { allow: true }]);
  });

  test("counts against its own tenant's limit, also when several come at once", async () => {
    const { acme, globex } = await node({ uploads: { maxPlugins: 1 } });
    const results = await Promise.allSettled(["a", "b"].map((id) => acme.upload(fileOf(id))));
    expect(results.map(({ status }) => status).sort()).toEqual(["fulfilled", "rejected"]);
    const [{ name }] = await acme.get("plugins.list");
    await acme.upload(fileOf(name, {}, { version: "2.0.0" }));
    expect(await globex.upload(fileOf("c"))).toBe("c@globex");
  });

  test("does not make the host read other tenants again", async () => {
    const store = memoryStore();
    const { acme, fire } = await node({ store });
    await fire("lab.gate", "globex");
    const reads = vi.spyOn(store, "readTenant");
    await acme.upload(fileOf("guard", deny));
    await fire("lab.gate", "globex");
    expect(new Set(reads.mock.calls.flat())).toEqual(new Set(["acme"]));
  });
});

describe.each([true, false])("an update, with requireConsent: %s", (requireConsent) => {
  test("shows what is new, upgrades first, keeps the secret, and fails no dispatch", async () => {
    const { acme, fire } = await node({ requireConsent });
    const id = await acme.upload(fileOf("p", { ...keeper, ...deny }, secret));
    await acme.post("settings.save", { id, values: { key: "k" } });
    const hooks = {
      ...keeper,
      "plugin.upgrade": ({ from }, ctx) => ctx.kv.set("from", from),
      "lab.gate": async (_, ctx) => ({ allow: false, reason: (await ctx.kv.get("from")) ?? "not upgraded" }),
    };
    const next = fileOf("p", hooks, { ...secret, version: "2.0.0", capabilities: ["listen"] });
    expect(await acme.sendFile("uploads.review", next)).toMatchObject({
      replaces: { version: "1.0.0" },
      asks: { capabilities: [{ isNew: true }], handles: [{ isNew: false }, { isNew: false }] },
    });
    let isDone = false;
    const updating = acme.upload(next).finally(() => (isDone = true));
    const reasons = new Set();
    do {
      const { allow, reason } = await fire("lab.gate");
      reasons.add(allow || reason);
      await new Promise(setImmediate);
    } while (!isDone);
    await updating;
    expect([...reasons.add((await fire("lab.gate")).reason)]).toEqual([undefined, "1.0.0"]);
    expect(await fire("lab.first")).toBe("k");
  });

  test("leaves a disabled plugin disabled", async () => {
    const { acme } = await node({ requireConsent });
    const id = await acme.upload(fileOf("p"));
    await acme.post("plugins.disable", { id });
    await acme.upload(fileOf("p", deny, { version: "2.0.0" }));
    expect(await acme.plugin(id)).toMatchObject({ version: "2.0.0", status: "disabled" });
  });
});

test("a store that fails during an update leaves the old version running", async () => {
  const store = memoryStore();
  const { acme, fire } = await node({ store });
  await acme.upload(fileOf("p", { "lab.first": () => 1 }));
  vi.spyOn(store, "set").mockRejectedValueOnce(new Error("The disk is full."));
  await expect(acme.upload(fileOf("p", { "lab.first": () => 2 }, { version: "2.0.0" }))).rejects.toThrow(
    "disk is full",
  );
  expect(await fire("lab.first")).toBe(1);
});

test("a file that fails to load closes its tenant's gate only, and is tried again after 30 s", async () => {
  const store = memoryStore();
  const id = await (
    await node({ store })
  ).acme.upload(fileOf("guard", { ...deny, "lab.provider": () => "" }));
  vi.useFakeTimers({ toFake: ["setTimeout"] });
  onTestFinished(() => void vi.useRealTimers());
  const flaky = vi.fn(load).mockRejectedValueOnce(new Error("No threads left."));
  const { acme, globex, fire } = await node({ store, uploads: { load: flaky } });
  await expect(fire("lab.gate")).rejects.toMatchObject(closed);
  expect(await acme.plugin(id)).toMatchObject({
    status: "missing",
    error: expect.stringContaining("No threads left."),
  });
  expect([await fire("lab.gate", "globex"), await globex.get("plugins.list")]).toEqual([{ allow: true }, []]);
  expect(flaky).toHaveBeenCalledOnce();
  vi.advanceTimersByTime(31_000);
  vi.useRealTimers();
  expect(await fire("lab.gate")).toEqual({ allow: false, blockedBy: id });
});

test("a damaged file is never loaded, and uploading it again mends it", async () => {
  const store = memoryStore();
  const file = fileOf("guard", deny);
  await (await node({ store })).acme.upload(file);
  const files = { tenant: "acme", plugin: "host", space: "upload-files" };
  const [{ key }] = await store.scan(files, {});
  await store.set(files, key, JSON.stringify(Buffer.from(fileOf("guard")).toString("base64")));
  const { acme, fire } = await node({ store });
  await expect(fire("lab.gate")).rejects.toMatchObject(closed);
  expect((await acme.get("health.get")).checks).toMatchObject([
    { message: expect.stringContaining("is damaged") },
  ]);
  await acme.upload(file);
  expect((await fire("lab.gate")).allow).toBe(false);
});

test("a failure of the host's own load is logged", async () => {
  const logged = [];
  const logger = { ...console, error: ({ err }) => logged.push(err.message) };
  const { acme } = await node({ logger, uploads: { load: () => Promise.reject(new Error("No engine.")) } });
  await expect(acme.upload(fileOf("guard"))).rejects.toMatchObject({ code: "InvalidPlugin" });
  expect(logged).toEqual(["No engine."]);
});

test("options that are wrong are refused", async () => {
  expect(() => uploadedPlugins({})).toThrow("load is required");
  expect(() => uploadedPlugins({ load, maxPlugins: NaN })).toThrow("maxPlugins");
  await expect(labHost({ uploads: true })).rejects.toThrow("must come from uploadedPlugins");
});

describeDurableStores("uploads on several nodes", (place) => {
  test("outlive a restart, and a dispatch waits until they have loaded", async () => {
    const { open } = await place();
    const first = await node({ store: await open() });
    const id = await first.acme.upload(fileOf("guard", { ...deny, ...keeper }, secret));
    await first.acme.post("settings.save", { id, values: { key: "k" } });
    await first.host.close();

    const [asked, held] = [latch(), latch()];
    const slow = async (file) => (asked.open(), await held.opened, load(file));
    const { fire } = await node({ store: await open(), uploads: { load: slow } });
    const verdict = fire("lab.gate");
    await asked.opened;
    expect(await fire("lab.gate", "globex")).toEqual({ allow: true });
    held.open();
    expect([await verdict, await fire("lab.first")]).toEqual([{ allow: false, blockedBy: id }, "k"]);
  });

  test("get their stored work after a restart, in a tenant that nothing else has used", async () => {
    const { open } = await place();
    const delivered = latch();
    const first = await node({ store: await open(), tasks: { worker: false } });
    await first.acme.upload(fileOf("p", { "lab.durable": (input) => delivered.open(input) }));
    await first.fire("lab.durable", "acme", { n: 1 });
    await first.host.close();
    await node({ store: await open() });
    expect(await delivered.opened).toEqual({ n: 1 });
  });

  test("reach a running node, as do an update and an uninstall", async () => {
    const { open } = await place();
    const store = await open();
    const [a, b] = [
      await node({ store, requireConsent: true }),
      await node({ store: await open(), requireConsent: true }),
    ];
    const before = running.count;
    await b.fire("lab.gate");
    const id = await a.acme.upload(fileOf("p", { "lab.first": () => 1 }));
    await eventually(async () => expect(await b.fire("lab.first")).toBe(1));
    await b.acme.upload(fileOf("p", deny, { version: "2.0.0" }));
    await eventually(async () => expect((await a.fire("lab.gate")).allow).toBe(false));
    const files = () => store.scan({ tenant: "acme", plugin: "host", space: "upload-files" }, {});
    expect(await files()).toHaveLength(2);
    await a.acme.post("plugins.uninstall", { id });
    await eventually(async () =>
      expect([await b.acme.get("plugins.list"), running.count]).toEqual([[], before]),
    );
    expect([await b.fire("lab.gate"), await files()]).toEqual([{ allow: true }, []]);
  });

  test("close a new gate on a node that takes no uploads, or cannot load the new version", async () => {
    const { open } = await place();
    const next = fileOf("p", deny, { version: "2.0.0" });
    const refuse = ({ version }) => (version === "2.0.0" ? "Too new." : undefined);
    const [a, b] = [
      await node({ store: await open() }),
      await node({ store: await open(), uploads: { refuse } }),
    ];
    const without = await labHost({ store: await open() });
    await a.acme.upload(fileOf("p", { "lab.first": () => 1 }));
    await eventually(async () => expect(await b.fire("lab.first")).toBe(1));
    await a.acme.upload(next);
    for (const host of [b.host, without]) {
      await eventually(() =>
        expect(host.invoke("lab.gate", {}, { tenant: "acme" })).rejects.toMatchObject(closed),
      );
      expect(await host.invoke("lab.gate", {}, { tenant: "globex" })).toEqual({ allow: true });
    }
  });
});
