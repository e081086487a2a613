import { memoryStore } from "hookspec/runtime";
import { describe, expect, test, vi } from "vitest";
import { failureOf, labHost, plugin, throwing } from "../support/lab.js";
import { acme, policy, statuses, verdict } from "../support/plugins.js";

test("what a plugin says of itself is listed", async () => {
  const about = { name: "SEO", author: "Acme", homepage: "https://example.com/seo", description: "Finds." };
  const host = await labHost({ plugins: [plugin("seo", {}, about)] });
  expect(await host.plugins.list()).toEqual([{ id: "seo", version: "1.0.0", status: "enabled", ...about }]);
});

test.each([
  [{ homepage: "javascript:alert(1)" }, "its homepage as an http or https URL"],
  [{ requires: ["sitemap"] }, "its requires as a range of versions per plugin id"],
  [{ requires: { sitemap: "newest" } }, '"newest" where a range such as ^1.2.0 is due'],
  [{ catalog: "^1.0.0" }, "works with the catalog at ^1.0.0, but this host has 2.0.0"],
  [{ storage: { collection: {} } }, "its storage as"],
  [{ storage: { links: { index: ["target"] } } }, "its storage as"],
  [{ teardown: true }, "its teardown as a function"],
  [{ version: "nightly", hooks: { "plugin.upgrade"() {} } }, "its version must be like 1.2.3"],
])("a plugin with %j is refused", async (rest, message) => {
  expect(await failureOf(labHost({ plugins: [plugin("seo", {}, rest)] }))).toMatchObject({
    code: "InvalidPlugin",
    message: expect.stringContaining(message),
  });
});

test("an optional handler is skipped where its hook is lacking, and only there", async () => {
  const optional = (handler) => ({ optional: true, handler });
  const setup = (api) => api.on("lab.newer", () => {}, { optional: true })();
  const hooks = { "lab.newest": optional(() => {}), "lab.gate": optional(() => false) };
  expect(await verdict(await labHost({ plugins: [plugin("seo", hooks, { setup })] }))).toBe("denied");
  const forbidden = plugin("seo", { "lab.guarded": optional(() => {}) });
  expect((await failureOf(labHost({ plugins: [forbidden] }))).message).toContain("it lacks listen");
});

describe("a plugin that is an instance of a class", () => {
  class Counter {
    id = "counter";
    version = "1.0.0";
    step = 2;
    #events: string[] = [];
    hooks = { "lab.first": () => this.#events.join() };
    "lab.filter"(n) {
      return n + this.step;
    }
    setup() {
      this.#events.push("setup");
    }
  }

  test("keeps fields of its own, and its methods that are named like hooks handle them", async () => {
    const host = await labHost({ plugins: [new Counter()] });
    expect([await host.invoke("lab.filter", 1), await host.invoke("lab.first", {})]).toEqual([3, "setup"]);
  });

  test("is still refused a misspelt key", async () => {
    const misspelt = Object.assign(new Counter(), { capabilites: ["listen"] });
    expect((await failureOf(labHost({ plugins: [misspelt] }))).message).toContain("unknown key capabilites");
  });
});

describe("under onInvalidPlugin: skip", () => {
  const skipping = (plugins, options = {}) => labHost({ onInvalidPlugin: "skip", plugins, ...options });
  const newer = policy({ "lab.newer": () => {}, "lab.filter": (n) => n + 10 });

  test("the host starts without a refused plugin, whose gates are closed until it is disabled", async () => {
    const host = await skipping([newer, plugin("fine", { "lab.filter": (n) => n + 1 })]);
    expect(await host.invoke("lab.filter", 0, acme)).toBe(1);
    expect((await host.plugins.list(acme))[1]).toEqual({
      id: "policy",
      version: "1.0.0",
      status: "refused",
      error: expect.stringContaining("lab.newer"),
    });
    expect(await failureOf(host.invoke("lab.gate", {}, acme))).toMatchObject({
      code: "PluginUnavailable",
      plugin: "policy",
      cause: { code: "InvalidPlugin" },
    });
    expect([(await host.health(acme)).status, host.logs.length]).toEqual(["degraded", 1]);
    expect((await failureOf(host.plugins.enable("policy", acme))).message).toContain("lab.newer");

    await host.plugins.disable("policy", acme);
    expect([await verdict(host), await verdict(host, "globex")]).toEqual(["allowed", "PluginUnavailable"]);
    await host.plugins.replace(policy());
    expect([await verdict(host, "globex"), await statuses(host)]).toEqual([
      "denied",
      ["fine enabled", "policy uninstalled"],
    ]);
  });

  test("a gate that an earlier version guarded from its setup is closed too", async () => {
    const store = memoryStore();
    const guard = (api) => void api.on("lab.gate", () => false);
    await verdict(await skipping([plugin("policy", {}, { setup: guard })], { store }));
    const broken = plugin("policy", {}, { setup: throwing(new Error("No licence.")) });
    const host = await skipping([broken], { store });
    expect([await verdict(host), await verdict(host, "new")]).toEqual(Array(2).fill("PluginUnavailable"));
  });

  test("so is a gate that its setup took on before it failed", async () => {
    const setup = (api) => (api.on("lab.gate", () => false), Promise.reject(new Error("No licence.")));
    expect(await verdict(await skipping([plugin("policy", {}, { setup })]))).toBe("PluginUnavailable");
  });

  test("a refused plugin that a tenant never had closes nothing", async () => {
    expect(await verdict(await skipping([newer], { autoEnable: false }))).toBe("allowed");
  });

  test("a required plugin is still fatal", async () => {
    expect((await failureOf(skipping([newer], { requiredPlugins: ["policy"] }))).code).toBe("InvalidPlugin");
  });

  test("those that require it are refused with it", async () => {
    const host = await skipping([plugin("seo", {}, { requires: { policy: "*" } }), newer]);
    expect((await host.plugins.list())[1].error).toContain("requires policy *, which was refused");
  });
});

describe("a plugin that requires another", () => {
  const noting = (id, events, rest = {}) =>
    plugin(
      id,
      {
        "plugin.install": () => void events.push(`${id} install`),
        "plugin.activate": () => void events.push(`${id} activate`),
      },
      rest,
    );
  const requires = { sitemap: "^1.0.0" };

  test.each([true, false])("has it enabled first, and keeps it so (autoEnable: %s)", async (autoEnable) => {
    const events = [];
    const host = await labHost({
      autoEnable,
      plugins: [noting("seo", events, { requires }), noting("sitemap", events)],
    });
    await host.plugins.enable("seo", acme);
    expect(events).toEqual(["sitemap install", "sitemap activate", "seo install", "seo activate"]);
    for (const change of ["disable", "uninstall"])
      expect((await failureOf(host.plugins[change]("sitemap", acme))).message).toContain("while seo");
    await host.plugins.disable("seo", acme);
    await host.plugins.disable("sitemap", acme);
    expect(await statuses(host)).toEqual(["sitemap disabled", "seo disabled"]);
  });

  test.each([
    [[], "requires sitemap ^1.0.0, which is not registered"],
    [[plugin("sitemap", {}, { version: "2.0.0" })], "requires sitemap ^1.0.0, but this host has 2.0.0"],
    [[plugin("sitemap", {}, { requires: { seo: "*" } })], "or requires it in turn"],
  ])("is refused beside %j", async (others, message) => {
    expect(
      (await failureOf(labHost({ plugins: [plugin("seo", {}, { requires }), ...others] }))).message,
    ).toContain(message);
  });

  test("does not run while that one fails, even if it was enabled before", async () => {
    const store = memoryStore();
    await (await labHost({ store, autoEnable: false, plugins: [policy()] })).plugins.enable("policy", acme);
    vi.useFakeTimers({ toFake: ["Date"] });
    try {
      const install = vi.fn().mockRejectedValueOnce(new Error("Down."));
      const plugins = [policy({}, { requires }), plugin("sitemap", { "plugin.install": install })];
      const host = await labHost({ store, autoEnable: false, plugins });
      expect((await failureOf(host.invoke("lab.gate", {}, acme))).message).toContain(
        "policy, which requires sitemap",
      );
      vi.setSystemTime(Date.now() + 30_000);
      expect([await verdict(host), await statuses(host)]).toEqual([
        "denied",
        ["sitemap enabled", "policy enabled"],
      ]);
    } finally {
      vi.useRealTimers();
    }
  });

  test("is no deadlock if that one's install depends on it", async () => {
    const sitemap = plugin("sitemap", { "plugin.install": { handler() {}, dependencies: ["seo"] } });
    const host = await labHost({ plugins: [plugin("seo", {}, { requires }), sitemap] });
    expect(await statuses(host)).toEqual(["sitemap enabled", "seo enabled"]);
  });
});
