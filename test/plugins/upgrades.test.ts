import { setTimeout as sleep } from "node:timers/promises";
import { memoryStore } from "hookspec/runtime";
import { afterEach, describe, expect, test, vi } from "vitest";
import { failureOf, labHost, latch, plugin, throwing } from "../support/lab.js";
import { acme, policy, statuses, verdict } from "../support/plugins.js";
import { describeDurableStores, describeStores, eventually } from "../support/stores.js";

afterEach(() => vi.useRealTimers());

/** A version of the policy that notes each of its handlers' runs. */
function versioned(version, events, hooks = {}, rest = {}) {
  const noted = (what, result?) => async () => (events.push(`${version} ${what}`), result);
  return policy(
    {
      "plugin.upgrade": async ({ from, to }) => void events.push(`upgrade ${from} to ${await sleep(10, to)}`),
      "plugin.activate": noted("activate"),
      "plugin.deactivate": noted("deactivate"),
      "lab.gate": noted("gate", false),
      ...hooks,
    },
    { version, ...rest },
  );
}

describeDurableStores("an upgrade", (place) => {
  test("runs once across three nodes, before the new version's handlers, and an old node does not undo it", async () => {
    const { open } = await place();
    const events = [];
    const node = async (version) => labHost({ store: await open(), plugins: [versioned(version, events)] });
    const old = await node("1.9.0");
    await verdict(old);
    events.length = 0;

    const nodes = await Promise.all([1, 2, 3].map(() => node("1.10.0")));
    expect(await Promise.all(nodes.map((host) => verdict(host)))).toEqual(["denied", "denied", "denied"]);
    expect(events.splice(0)).toEqual(["upgrade 1.9.0 to 1.10.0", ...Array(3).fill("1.10.0 gate")]);

    await old.plugins.disable("policy", acme);
    await (await node("1.9.0")).plugins.enable("policy", acme);
    await verdict(await node("1.10.0"));
    expect(events).toEqual(["1.9.0 deactivate", "1.9.0 activate", "1.10.0 gate"]);
  });
});

describe("an upgrade", () => {
  async function from1(events) {
    const store = memoryStore();
    const old = await labHost({ store, plugins: [versioned("1.0.0", events)] });
    await verdict(old);
    events.length = 0;
    return { old, next: (hooks = {}) => labHost({ store, plugins: [versioned("2.0.0", events, hooks)] }) };
  }

  test("that fails closes the plugin's gates, and is tried again", async () => {
    vi.useFakeTimers({ toFake: ["Date"] });
    const upgrade = vi.fn().mockRejectedValueOnce(new Error("Bad row."));
    const host = await (
      await from1([])
    ).next({ "plugin.upgrade": { handler: upgrade, errorPolicy: "continue" }, "lab.filter": (n) => n + 1 });
    expect([await verdict(host), await host.invoke("lab.filter", 0, acme)]).toEqual(["PluginUnavailable", 0]);
    expect(await host.plugins.list(acme)).toMatchObject([{ status: "enabled", error: "Bad row." }]);
    expect((await host.health(acme)).status).toBe("degraded");
    vi.setSystemTime(Date.now() + 30_000);
    expect(await verdict(host)).toBe("denied");
    expect(upgrade.mock.calls.map(([input]) => input)).toEqual(Array(2).fill({ from: "1.0.0", to: "2.0.0" }));
  });

  test.each([
    ["disable", {}, ["upgrade 1.0.0 to 2.0.0", "2.0.0 activate"]],
    ["uninstall", {}, ["upgrade 1.0.0 to 2.0.0", "2.0.0 activate"]],
    ["uninstall", { deleteData: true }, ["2.0.0 activate"]],
  ])("after %s %j waits until the plugin is enabled again", async (change, options, expected) => {
    const events = [];
    const { old, next } = await from1(events);
    await old.plugins[change]("policy", { ...acme, ...options });
    events.length = 0;
    const host = await next();
    expect([await verdict(host), events]).toEqual(["allowed", []]);
    await host.plugins.enable("policy", acme);
    expect(events).toEqual(expected);
  });

  test("that fails loses no durable action that is fired meanwhile", async () => {
    const upgrade = vi.fn().mockRejectedValueOnce(new Error("Bad row."));
    const delivered = [];
    const host = await (
      await from1([])
    ).next({ "plugin.upgrade": upgrade, "lab.durable": (n) => void delivered.push(n) });
    await host.invoke("lab.durable", 1, acme);
    expect([await verdict(host), delivered]).toEqual(["PluginUnavailable", []]);
    await host.plugins.enable("policy", acme);
    await eventually(() => expect(delivered).toEqual([1]));
  });

  test("does not run in a tenant that has no recorded version, which gets the present one", async () => {
    const [store, events] = [memoryStore(), []];
    await store.setStatus("acme", "policy", "enabled");
    for (const version of ["2.0.0", "3.0.0"])
      await verdict(await labHost({ store, plugins: [versioned(version, events)] }));
    expect(events).toEqual(["2.0.0 gate", "upgrade 2.0.0 to 3.0.0", "3.0.0 gate"]);
  });
});

describeStores("under requireConsent", (place) => {
  const granted = { capabilities: ["notes:read"], calls: ["notes.*"], allowedHosts: ["*.example.com"] };

  async function consented(events = []) {
    const { open, kind } = await place();
    const node = async (version, rest, hooks = {}, others = []) =>
      labHost({
        store: await open(),
        requireConsent: true,
        autoEnable: false,
        plugins: [versioned(version, events, hooks, rest), ...others],
      });
    const first = await node("1.0.0", granted);
    await first.plugins.enable("policy", acme);
    events.length = 0;
    return { node, first, kind };
  }

  test("an uninstall withdraws the grants, so what was once allowed needs consent again", async () => {
    const { node, first } = await consented();
    await first.plugins.uninstall("policy", acme);
    await (await node("1.1.0", {})).plugins.enable("policy", acme);
    expect(await (await node("2.0.0", granted)).plugins.list(acme)).toMatchObject([
      { status: "needsConsent", newGrants: granted },
    ]);
  });

  test("a version that asks for more does not run until it is enabled again", async () => {
    const events = [];
    const { node, first, kind } = await consented(events);
    const more = {
      capabilities: ["notes:read", "listen"],
      calls: ["notes.get", "editor.read"],
      allowedHosts: ["api.example.com:8443", "example.org"],
      requires: { helper: "*" },
    };
    const start = () => node("2.0.0", more, { "lab.guarded"() {} }, [plugin("helper")]);
    const [host, other] = [await start(), await start()];
    expect([await verdict(host), await verdict(other), events]).toEqual([
      "PluginUnavailable",
      "PluginUnavailable",
      [],
    ]);
    expect(await host.plugins.list(acme)).toMatchObject([
      { status: "uninstalled" },
      {
        status: "needsConsent",
        newGrants: {
          capabilities: ["listen"],
          calls: ["editor.read"],
          allowedHosts: ["example.org"],
          handles: ["lab.guarded"],
          requires: ["helper"],
        },
      },
    ]);
    expect((await failureOf(host.plugins.install("policy", acme))).message).toContain("Enable it to consent");

    await host.plugins.enable("policy", acme);
    expect([await verdict(host), await statuses(host)]).toEqual([
      "denied",
      ["helper enabled", "policy enabled"],
    ]);
    expect(events).toEqual(["upgrade 1.0.0 to 2.0.0", "2.0.0 gate"]);
    // The memory store serves one host, and tells no other.
    await eventually(async () =>
      expect(await verdict(other)).toBe(kind === "memory" ? "PluginUnavailable" : "denied"),
    );
    expect(await verdict(first)).toBe("denied");
  });

  test("a version that asks for no more runs, and one that lacks consent is disabled untold", async () => {
    const events = [];
    const { node } = await consented(events);
    expect(
      await verdict(
        await node(
          "1.1.0",
          { calls: ["notes.get"], allowedHosts: ["*.eu.example.com"] },
          { "plugin.install"() {} },
        ),
      ),
    ).toBe("denied");
    events.length = 0;
    const greedy = await node("2.0.0", { allowedHosts: ["*"] });
    await greedy.plugins.disable("policy", acme);
    expect([await verdict(greedy), events]).toEqual(["allowed", []]);
  });
});

test("under requireConsent, a handler that is added after setup needs consent too", async () => {
  let api;
  const host = await labHost({
    requireConsent: true,
    plugins: [policy({}, { setup: (given) => void (api = given) })],
  });
  expect(await verdict(host)).toBe("denied");
  api.on("lab.filter", (n) => n + 1);
  expect([await host.invoke("lab.filter", 0, acme), await statuses(host)]).toEqual([
    0,
    ["policy needsConsent"],
  ]);
});

describeStores("replacing a plugin", (place) => {
  test("under steady load fails no dispatch, skips no gate, and runs no version before its upgrade or after its teardown", async () => {
    const wrong = [];
    const seen = new Set();
    function version(major) {
      let isTornDown = false;
      const gate = async (_, ctx) => {
        const data = await ctx.kv.get("format");
        if (isTornDown || data < major) wrong.push(`${major} ran on ${data}, torn down: ${isTornDown}`);
        seen.add(major);
        return false;
      };
      const migrate = (_, ctx) => ctx.kv.set("format", major);
      const hooks = {
        "plugin.install": migrate,
        "plugin.upgrade": migrate,
        "lab.gate": gate,
        "notes.count": () => major,
      };
      return policy(hooks, {
        version: `${major}.0.0`,
        setup: () => sleep(2),
        teardown: () => void (isTornDown = true),
      });
    }
    const first = plugin("first", { "lab.gate": () => sleep(2) });
    const host = await labHost({
      store: await (await place()).open(),
      maxCachedTenants: 2,
      plugins: [first, version(1)],
    });

    let isDone = false;
    const load = ["a", "a", "b", "c"].map(async (tenant) => {
      while (!isDone) {
        const answer = await verdict(host, tenant);
        if (answer !== "denied") wrong.push(answer);
        await host.invoke("notes.count", undefined, { tenant }).catch(({ code }) => wrong.push(code));
      }
    });
    for (let major = 2; major <= 6; major++) {
      await host.plugins.replace(version(major));
      await eventually(() => expect(seen).toContain(major));
    }
    isDone = true;
    await Promise.all(load);
    expect(wrong).toEqual([]);
  });
});

describe("a plugin that is replaced", () => {
  const appending = (id, text, rest = {}) => plugin(id, { "lab.collect": () => [{ n: 1, key: text }] }, rest);
  const order = async (host) => (await host.invoke("lab.collect", {})).map(({ key }) => key);

  test("twice at once ends as the later version", async () => {
    const host = await labHost({ plugins: [appending("a", "a1")] });
    await Promise.all(
      [appending("a", "a2", { setup: () => sleep(20) }), appending("a", "a3")].map((next) =>
        host.plugins.replace(next),
      ),
    );
    expect(await order(host)).toEqual(["a3"]);
  });

  test("hides a field that has become a secret, even from a handle taken before", async () => {
    const host = await labHost({ plugins: [plugin("a")] });
    const form = host.plugins.settings("a");
    await host.plugins.replace(plugin("a", {}, { settings: { key: { type: "string", secret: true } } }));
    await form.set("key", "abc");
    expect(await form.get("key")).toEqual({ secret: true });
  });

  test("keeps its place in the order", async () => {
    const host = await labHost({ plugins: [appending("a", "a1"), appending("b", "b1")] });
    await host.plugins.replace(appending("a", "a2"));
    expect(await order(host)).toEqual(["a2", "b1"]);
  });

  test.each([
    ["a handler is refused", { hooks: { "lab.collect": () => [], "lab.guarded"() {} } }, "it lacks listen"],
    ["its setup fails", { setup: throwing(new Error("No licence.")) }, "No licence."],
    ["another plugin needs the old version", { version: "2.0.0" }, "since b requires ^1.0.0"],
    ["it would close a cycle", { requires: { b: "*" } }, "leads back to it"],
    ["its id is unknown", { id: "c" }, 'No plugin with the id "c"'],
  ])("stays if %s", async (_, rest, message) => {
    const teardown = vi.fn();
    const host = await labHost({
      plugins: [appending("a", "a1", { teardown }), appending("b", "b1", { requires: { a: "^1.0.0" } })],
    });
    expect((await failureOf(host.plugins.replace(appending("a", "a2", rest)))).message).toContain(message);
    expect([await order(host), teardown.mock.calls]).toEqual([["a1", "b1"], []]);
  });
});

describe("a plugin that is unregistered", () => {
  test("finishes its dispatches, is torn down, and no longer closes its gates", async () => {
    const [events, { open, opened }, store] = [[], latch(), memoryStore()];
    const gate = () => opened.then(() => (events.push("gate"), false));
    const host = await labHost({
      store,
      plugins: [policy({ "lab.gate": gate }, { teardown: () => void events.push("teardown") })],
    });
    await host.plugins.list(acme);
    const running = verdict(host);
    const unregistering = host.plugins.unregister("policy");
    await eventually(async () => expect(await statuses(host)).toEqual(["policy missing"]));
    open();
    await unregistering;
    expect([await running, events]).toEqual(["denied", ["gate", "teardown"]]);
    expect([await verdict(host), await verdict(await labHost({ store }))]).toEqual(["allowed", "allowed"]);
    await host.plugins.register(policy());
    expect(await verdict(host)).toBe("denied");
  });

  test("may be one that is missing, which opens its gates in every tenant", async () => {
    const store = memoryStore();
    await verdict(await labHost({ store, plugins: [policy()] }));
    const host = await labHost({ store });
    expect(await verdict(host)).toBe("PluginUnavailable");
    await host.plugins.unregister("policy");
    expect(await verdict(host)).toBe("allowed");
  });

  test("must be known, and needed by nobody", async () => {
    const host = await labHost({
      requiredPlugins: ["b"],
      plugins: [plugin("a"), plugin("b", {}, { requires: { a: "*" } })],
    });
    const refusals = await Promise.all(["a", "b", "c"].map((id) => failureOf(host.plugins.unregister(id))));
    expect(refusals.map(({ message }) => message)).toEqual([
      "The plugin a cannot be unregistered, since b requires it.",
      "The plugin b is required, so it cannot be unregistered.",
      'No plugin with the id "c" is registered.',
    ]);
  });
});

test("closing a host tears its plugins down, last first, whatever one of them throws", async () => {
  const events = [];
  const noting = (id) => plugin(id, {}, { teardown: async () => void events.push(id) });
  const host = await labHost({
    plugins: [noting("a"), plugin("b", {}, { teardown: throwing(new Error("Stuck.")) }), noting("c")],
  });
  await host.close();
  expect([events, host.logs]).toMatchObject([["c", "a"], [{ message: "The teardown of b failed." }]]);
});
