import { memoryStore } from "hookspec/runtime";
import { deleteTenant } from "hookspec/tenants";
import { afterEach, describe, expect, test, vi } from "vitest";
import { failureOf, labHost, latch, plugin, throwing } from "../support/lab.js";
import { fakeClock, hostWith, minute } from "../support/background.js";
import { acme, verdict } from "../support/plugins.js";
import { describeDurableStores, describeStores, eventually } from "../support/stores.js";

afterEach(() => vi.useRealTimers());

const listens = { capabilities: ["listen"] };
const seo = (version, hooks = {}, rest = {}) =>
  plugin("seo", { "lab.first": () => version, "lab.gate": () => false, ...hooks }, { version, ...rest });
const running = (host, tenant = "acme") => host.invoke("lab.first", {}, { tenant });
const listed = async (host, tenant = "acme") => (await host.plugins.list({ tenant }))[0];
const noting = (events) => ({ "plugin.upgrade": ({ from, to }) => void events.push(`${from} to ${to}`) });
const failing = { "plugin.upgrade": throwing(new Error("Bad row.")) };

/** Starts nodes on one store, on which `acme` has run 1.0.0. */
async function after1(
  options = {},
  open = (
    (store) => async () =>
      store
  )(memoryStore()),
) {
  const node = async (plugins, releases = []) =>
    labHost({ store: await open(), plugins, releases, ...options });
  await running(await node([seo("1.0.0")]));
  return node;
}

describeStores("a pin", (place) => {
  test("holds in its tenant alone and after a restart, and no upgrade runs going back or twice", async () => {
    const events = [];
    const node = await after1({}, (await place()).open);
    const start = () => node([seo("1.0.0")], [seo("2.0.0", noting(events))]);
    const host = await start();
    await host.plugins.pin("seo", "2.0.0", acme);
    expect([await running(host), await running(host, "globex")]).toEqual(["2.0.0", "1.0.0"]);
    expect(await listed(await start())).toEqual({
      id: "seo",
      version: "2.0.0",
      status: "enabled",
      pinned: "2.0.0",
    });
    await host.plugins.unpin("seo", acme);
    expect(await listed(host)).toEqual({ id: "seo", version: "1.0.0", status: "enabled" });
    await host.plugins.pin("seo", "2.0.0", acme);
    expect([await running(host), events]).toEqual(["2.0.0", ["1.0.0 to 2.0.0"]]);
  });

  test("shows among the installations, which come in pages and use no tenant", async () => {
    const events = [];
    const node = await after1({}, (await place()).open);
    const old = await node([seo("1.0.0")]);
    for (const tenant of ["b", "c", "d", "e"]) await running(old, tenant);
    await old.plugins.uninstall("seo", { tenant: "b" });
    await old.plugins.disable("seo", { tenant: "d" });
    const host = await node([seo("2.0.0", noting(events))], [seo("1.0.0"), seo("3.0.0")]);
    await host.plugins.pin("seo", "3.0.0", { tenant: "c" });
    const first = await host.plugins.installations("seo", { limit: 2 });
    expect(first.items).toEqual([
      { tenant: "acme", version: "1.0.0", status: "enabled" },
      { tenant: "c", version: "3.0.0", status: "enabled" },
    ]);
    const rest = await host.plugins.installations("seo", { limit: 2, cursor: first.cursor });
    expect(rest).toEqual({
      items: [expect.objectContaining({ tenant: "d", status: "disabled" }), expect.anything()],
    });
    expect(events).toEqual([]);
  });
});

test("a tenant that is being deleted is left out of the installations", async () => {
  const store = memoryStore();
  const host = await labHost({ store, plugins: [seo("1.0.0")] });
  for (const tenant of ["acme", "globex"]) await running(host, tenant);
  const [reached, held] = [latch(), latch()];
  vi.spyOn(store, "deleteTenant").mockImplementationOnce(() => (reached.open(), held.opened));
  const deleting = deleteTenant(host, "acme");
  await reached.opened;
  expect((await host.plugins.installations("seo")).items).toMatchObject([{ tenant: "globex" }]);
  held.open();
  await deleting.catch(() => {});
});

describeDurableStores("releases on two nodes", (place) => {
  test("a pin reaches the other, and closes the gates of one that lacks the release", async () => {
    const node = await after1({}, (await place()).open);
    const [a, b] = [await node([seo("1.0.0")], [seo("2.0.0")]), await node([seo("1.0.0")])];
    await running(b);
    await a.plugins.pin("seo", "2.0.0", acme);
    await eventually(async () => expect(await verdict(b)).toBe("PluginUnavailable"));
    expect(await listed(b)).toMatchObject({
      status: "missing",
      error: expect.stringContaining("pinned to 2.0.0"),
    });
    await b.plugins.addRelease(seo("2.0.0"));
    expect(await running(b)).toBe("2.0.0");
  });
});

describe("an update that is held back", () => {
  test("for consent leaves the last release running, with no pause when consent comes", async () => {
    const upgrade = latch();
    const next = seo("2.0.0", { "plugin.upgrade": () => upgrade.opened }, listens);
    const host = await (await after1({ requireConsent: true }))([next], [seo("1.0.0"), seo("1.5.0")]);
    expect([await running(host), await running(host, "new")]).toEqual(["1.0.0", "2.0.0"]);
    expect(await listed(host)).toEqual({
      id: "seo",
      version: "1.0.0",
      status: "enabled",
      update: { version: "2.0.0", newGrants: expect.objectContaining(listens) },
    });
    expect((await host.health(acme)).status).toBe("healthy");
    const enabling = host.plugins.enable("seo", acme);
    await new Promise((resolve) => setTimeout(resolve, 50));
    const during = verdict(host);
    upgrade.open();
    await enabling;
    expect([await during, await running(host)]).toEqual(["denied", "2.0.0"]);
  });

  test("by a failed upgrade does the same, shows in health, and is tried again", async () => {
    vi.useFakeTimers({ toFake: ["Date"] });
    const upgrade = vi.fn().mockRejectedValueOnce(new Error("Bad row."));
    const host = await (await after1())([seo("2.0.0", { "plugin.upgrade": upgrade })], [seo("1.0.0")]);
    expect([await verdict(host), await running(host)]).toEqual(["denied", "1.0.0"]);
    expect((await listed(host)).update).toEqual({ version: "2.0.0", error: "Bad row." });
    expect(await host.health(acme)).toMatchObject({
      status: "degraded",
      checks: [{ plugin: "seo", message: "seo stays at 1.0.0. Its update could not be started: Bad row." }],
    });
    vi.setSystemTime(Date.now() + 31_000);
    expect([await running(host), upgrade.mock.calls.length]).toEqual(["2.0.0", 2]);
  });

  test("closes the gates if the host lacks the release that last ran", async () => {
    const host = await (await after1({ requireConsent: true }))([seo("2.0.0", {}, listens)], [seo("1.5.0")]);
    expect([await verdict(host), (await listed(host)).status]).toEqual(["PluginUnavailable", "needsConsent"]);
  });

  test("falls back to a release that the default was rolled back to, not to the newest", async () => {
    const node = await after1({ requireConsent: true });
    await running(await node([seo("2.0.0")]));
    await running(await node([seo("1.0.0")]));
    expect(await running(await node([seo("3.0.0", {}, listens)], [seo("1.0.0"), seo("2.0.0")]))).toBe(
      "1.0.0",
    );
  });

  test("may be a pinned one, since a pin grants nothing", async () => {
    const host = await (await after1({ requireConsent: true }))([seo("1.0.0")], [seo("2.0.0", {}, listens)]);
    await host.plugins.pin("seo", "2.0.0", acme);
    expect(await listed(host)).toMatchObject({
      version: "1.0.0",
      pinned: "2.0.0",
      update: { version: "2.0.0" },
    });
    await host.plugins.enable("seo", acme);
    expect(await running(host)).toBe("2.0.0");
  });

  test("may be one that the host refused", async () => {
    const node = await after1({ onInvalidPlugin: "skip" });
    const host = await node([seo("2.0.0", { "no.such": 1 })], [seo("1.0.0")]);
    expect([await running(host), await verdict(host, "new")]).toEqual(["1.0.0", "PluginUnavailable"]);
    expect((await listed(host)).update).toMatchObject({
      version: "2.0.0",
      error: expect.stringContaining("no.such"),
    });
  });

  test("gets no deliveries, and is not the one that is told of a disable", async () => {
    const events = [];
    const hooks = (version) => ({
      "lab.durable": () => void events.push(`${version} delivery`),
      "plugin.deactivate": () => void events.push(`${version} deactivate`),
    });
    const next = seo("2.0.0", { ...hooks("2.0.0"), ...failing });
    const host = await (await after1())([next], [seo("1.0.0", hooks("1.0.0"))]);
    await host.invoke("lab.durable", {}, acme);
    await eventually(() => expect(events).toHaveLength(1));
    await host.plugins.disable("seo", acme);
    expect(events).toEqual(["1.0.0 delivery", "1.0.0 deactivate"]);
  });

  test("holds back a plugin that needs it, and a pin cannot break that plugin", async () => {
    const user = (version, range) =>
      plugin("user", { "lab.filter": () => +version[0] }, { version, requires: { seo: range } });
    const node = await after1({ requireConsent: true });
    await running(await node([seo("1.0.0"), user("1.0.0", "^1")]));
    const host = await node(
      [seo("2.0.0", {}, listens), user("2.0.0", "^2")],
      [seo("1.0.0"), user("1.0.0", "^1")],
    );
    expect([await running(host), await host.invoke("lab.filter", 0, acme)]).toEqual(["1.0.0", 1]);
    await running(host, "new");
    await expect(host.plugins.pin("seo", "1.0.0", { tenant: "new" })).rejects.toThrow("user requires ^2");
  });
});

test("releases keep one place among equal priorities, serve one call, and have their own settings", async () => {
  const step = (id, version, digit, rest = {}) =>
    plugin(
      id,
      { "lab.filter": (n) => n * 10 + digit, ...(id === "a" && { "notes.count": () => digit }) },
      { version, ...rest },
    );
  const secret = { settings: { key: { type: "string", secret: true } } };
  const host = await labHost({ plugins: [step("a", "1.0.0", 1), step("b", "1.0.0", 5)] });
  await host.plugins.addRelease(step("a", "2.0.0", 2, secret));
  await host.plugins.pin("a", "2.0.0", acme);
  expect([
    await host.invoke("lab.filter", 0, acme),
    await host.invoke("notes.count", undefined, acme),
  ]).toEqual([25, 2]);
  expect(await host.explain("lab.filter", acme)).toMatchObject({ handlers: { length: 2 }, skipped: [] });
  await host.plugins.settings("a", acme).set("key", "k");
  expect(await host.plugins.settings("a", acme).get("key")).toEqual({ secret: true });
});

test("a release that becomes the default changes places with it, and each is torn down once", async () => {
  const events = [];
  const [one, two] = ["1.0.0", "2.0.0"].map((version) =>
    seo(
      version,
      {},
      { setup: () => void events.push(`up ${version}`), teardown: () => void events.push(`down ${version}`) },
    ),
  );
  const host = await labHost({ plugins: [one], releases: [two] });
  await host.plugins.pin("seo", "1.0.0", acme);
  await host.plugins.replace(two);
  expect([await running(host), await running(host, "globex")]).toEqual(["1.0.0", "2.0.0"]);
  await host.plugins.unregister("seo");
  expect(events.toSorted((a, b) => a.localeCompare(b))).toEqual([
    "down 1.0.0",
    "down 2.0.0",
    "up 1.0.0",
    "up 2.0.0",
  ]);
});

test("schedules run in the release that a tenant goes back to, and those of the other end", async () => {
  const advance = fakeClock("2030-01-01T00:00:30Z");
  const runs = new Set();
  const hooks = (version, ids) => ({
    "tasks.list": () => ids.map((id) => ({ taskId: id, name: id, schedule: { cron: "* * * * *" } })),
    "tasks.run": ({ taskId }) => (runs.add(`${version} ${taskId}`), { success: true }),
  });
  const releases = [{ id: "jobs", version: "2.0.0", hooks: hooks("2.0.0", ["both", "new"]) }];
  const { host } = await hostWith(hooks("1.0.0", ["both"]), { releases });
  await host.plugins.pin("jobs", "2.0.0");
  await advance(minute);
  await host.plugins.unpin("jobs");
  await advance(minute);
  expect(runs).toEqual(new Set(["1.0.0 both", "2.0.0 both", "2.0.0 new"]));
  expect((await host.tasks.schedules()).map(({ name }) => name)).toEqual(["both"]);
});

test("mistakes are refused, and name the way out", async () => {
  const host = await labHost({ plugins: [seo("1.0.0")] });
  const attempts = [
    host.plugins.pin("seo", "9.0.0", acme),
    host.plugins.pin("nobody", "1.0.0", acme),
    host.plugins.pin("seo", "1.0.0", { tennant: "acme" }),
    host.plugins.addRelease(seo("1.0.0")),
    host.plugins.replace(seo("2.0.0"), acme),
    host.plugins.register(plugin("new"), acme),
    host.plugins.installations("seo", { limit: 0 }),
    labHost({ releases: [seo("1.0.0")] }),
    (await labHost({ store: { ...memoryStore(), listTenants: undefined } })).plugins.installations("seo"),
  ];
  expect((await Promise.all(attempts.map(failureOf))).map(({ message }) => message)).toEqual(
    [
      "has no release 9.0.0, only 1.0.0",
      "No plugin",
      "no option tennant",
      "already has a release 1.0.0",
      "addRelease and pin",
      "for every tenant",
      "limit must be",
      "no default version",
      "method listTenants",
    ].map((text) => expect.stringContaining(text)),
  );
  expect(await running(host)).toBe("1.0.0");
});

describeStores("while an upgrade hangs", (place) => {
  test("only that plugin's hooks wait, also at the next attempt and after news of the tenant", async () => {
    vi.useFakeTimers({ toFake: ["Date"] });
    const delivered = [];
    const other = (version) =>
      plugin(
        "other",
        { "lab.filter": (n) => n + 1, "lab.durable": () => void delivered.push(1) },
        { version },
      );
    const { open } = await place();
    const plugins = [seo("1.0.0"), other("1.0.0")];
    await running(await labHost({ store: await open(), plugins, tasks: { worker: false } }));
    const attempts = [];
    const hang = {
      timeout: 0,
      handler: () => new Promise((resolve, reject) => attempts.push({ resolve, reject })),
    };
    const host = await labHost({
      store: await open(),
      plugins: [seo("2.0.0", { "plugin.upgrade": hang }), other("2.0.0")],
      handlers: { "notes.count": () => 7 },
    });
    for (const count of [1, 2]) {
      expect(await host.invoke("notes.count", undefined, acme)).toBe(7);
      await eventually(() => expect(attempts).toHaveLength(count));
      let answer;
      const waiting = verdict(host).then((given) => (answer = given));
      // It has every tenant read again.
      if (count === 2) await host.plugins.addRelease(other("3.0.0"));
      expect([await host.invoke("lab.filter", 0, acme), answer]).toEqual([1, undefined]);
      await host.invoke("lab.durable", {}, acme);
      await eventually(() => expect(delivered).toHaveLength(count));
      if (count === 1) attempts[0].reject(new Error("Gave up."));
      else attempts[1].resolve();
      expect(await waiting).toBe(count === 1 ? "PluginUnavailable" : "denied");
      vi.setSystemTime(Date.now() + 31_000);
    }
  });
});

test("a second attempt to install a plugin holds up none but its own hooks", async () => {
  vi.useFakeTimers({ toFake: ["Date"] });
  const held = latch();
  const install = vi.fn(() => held.opened).mockRejectedValueOnce(new Error("Down."));
  const host = await labHost({ plugins: [seo("1.0.0", { "plugin.install": install })] });
  expect(await verdict(host)).toBe("PluginUnavailable");
  vi.setSystemTime(Date.now() + 31_000);
  expect(await host.invoke("lab.filter", 3, acme)).toBe(3);
  const waiting = verdict(host);
  held.open();
  expect(await waiting).toBe("denied");
});
