import { AsyncLocalStorage } from "node:async_hooks";
import { createMonitor } from "hookspec/monitor";
import { HookError } from "hookspec/runtime";
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from "vitest";
import { contextMethods } from "../../runtime/transports/guest/context-methods.js";
import { fetchBehaviours, type HttpClient, requestTo } from "./fetch-behaviours.js";
import { probeHost } from "./probe.js";

const eventually = (check) => vi.waitFor(check, { timeout: 45_000, interval: 20 });
const other = (hooks) => ({ id: "other", version: "1.0.0", hooks });

/**
 * What the dispatcher does with a probe, wherever it runs. `start` gives the probe as a plugin, and is called once:
 * each test has a host of its own on that plugin.
 */
export function guestBehaviours(name: string, start: () => unknown, client: HttpClient = "host") {
  describe(`a plugin ${name}`, () => {
    let probe;
    const idle = { log: { debug() {}, info() {}, warn() {}, error() {} }, on: () => () => {} };
    beforeAll(async () => {
      probe = await start();
      // As one more host would, so that a program is not stopped and started between tests.
      await probe.setup?.({ ...idle, plugin: { id: probe.id, version: probe.version } });
    }, 600_000);
    afterAll(() => probe?.teardown?.());

    async function hostWith(more = [], options = {}) {
      const host = await probeHost([probe, ...more], options);
      const read = (text, tenant?) => host.invoke("probe.read", { text }, { tenant });
      return { ...host, read };
    }

    it("answers a call, and logs under its own name", async () => {
      const host = await hostWith();
      expect(await host.invoke("probe.shout", { text: 'é👩\n"\\' }, { tenant: "acme" })).toBe('É👩\n"\\');
      const line = { plugin: "probe", hook: "probe.shout", tenant: "acme", text: 'é👩\n"\\' };
      expect(host.logs).toContainEqual({ level: "info", message: "Shouting.", ...line });
    });

    it("has its lines and failures kept by a monitor", async () => {
      const monitor = createMonitor();
      const host = await hostWith([], { monitor });
      const options = { tenant: "acme", correlationId: "c1" };
      await host.invoke("probe.shout", { text: "on" }, options);
      await expect(host.invoke("probe.shout", { text: "fail" }, { tenant: "acme" })).rejects.toThrow(
        "It broke.",
      );
      expect((await monitor.logs(options)).items).toMatchObject([
        { plugin: "probe", details: '{"text":"on"}' },
      ]);
      const counts = await monitor.stats({ tenant: "acme" });
      expect(counts.find(({ hook }) => hook === "probe.shout")).toMatchObject({ runs: 2, failures: 1 });
    });

    it("rejects with a declared reason, and fails with its own message", async () => {
      const host = await hostWith();
      await expect(host.invoke("probe.shout", { text: "refuse" })).rejects.toMatchObject({
        code: "Rejected",
        message: "No.",
        reason: "Refused",
        data: { text: "refuse" },
      });
      await expect(host.invoke("probe.shout", { text: "fail" })).rejects.toMatchObject({
        code: "HandlerError",
        message: expect.stringContaining("It broke."),
        plugin: "probe",
      });
      expect(await host.invoke("probe.shout", { text: "on" })).toBe("ON");
    });

    it("hears an action, and keeps its state to the tenant", async () => {
      const host = await hostWith();
      await host.invoke("probe.heard", { text: "hello" }, { tenant: "acme" });
      expect(await host.read("heard", "acme")).toEqual(["hello"]);
      expect(await host.read("heard", "globex")).toEqual([]);
    });

    it("filters in its turn, with the tenant's setting, and leaves alone what it does not know", async () => {
      const append = (priority) => ({
        priority,
        handler: (note) => ({ ...note, title: note.title + priority }),
      });
      const host = await hostWith([
        other({ "probe.title": append(20) }),
        { ...other({ "probe.title": append(5) }), id: "early" },
      ]);
      await host.plugins.settings("probe", { tenant: "acme" }).set("suffix", "?");
      const note = { title: "a", author: null, extra: { deep: [1, 2.5, null] } };
      expect(await host.invoke("probe.title", note, { tenant: "acme" })).toStrictEqual({
        ...note,
        title: "a5?20",
      });
      expect(await host.invoke("probe.title", { title: "a" })).toStrictEqual({ title: "a5!20" });
    });

    it("keeps a filter's value, filters one field, and cancels", async () => {
      const host = await hostWith();
      expect(await host.invoke("probe.title", { title: "keep" })).toEqual({ title: "keep" });
      expect(await host.invoke("probe.field", { note: { title: "a" }, text: "b" })).toEqual({ title: "ab" });
      expect(await host.invoke("probe.next", 1)).toEqual({ cancelled: false, value: 2 });
      expect(await host.invoke("probe.next", -1)).toEqual({ cancelled: true, by: "probe" });
    });

    it("allows and denies at a gate, which stays closed when it fails", async () => {
      const host = await hostWith();
      expect(await host.invoke("probe.may", { text: "please" })).toEqual({ allow: true });
      const denial = { allow: false, blockedBy: "probe", reason: "Not today." };
      expect(await host.invoke("probe.may", { text: "deny" })).toEqual(denial);
      await expect(host.invoke("probe.may", { text: "fail" })).rejects.toMatchObject({
        code: "HandlerError",
      });
    });

    it("serves other dispatches while one waits, and that one can be cancelled", async () => {
      const host = await hostWith();
      await host.read("installed");
      const caller = new AbortController();
      const waiting = host
        .invoke("probe.may", { text: "wait" }, { signal: caller.signal })
        .catch((error) => error);
      expect(await host.invoke("probe.shout", { text: "a" })).toBe("A");
      caller.abort();
      expect(await waiting).toMatchObject({ code: "Aborted" });
      expect(await host.invoke("probe.shout", { text: "b" })).toBe("B");
    });

    it("answers or passes in a first, and adds to a collect", async () => {
      const host = await hostWith([other({ "probe.length": () => -1, "probe.words": () => ["c"] })]);
      expect(await host.invoke("probe.length", { text: "abc" })).toBe(3);
      expect(await host.invoke("probe.length", { text: "" })).toBe(-1);
      expect(await host.invoke("probe.words", { text: "a b" })).toEqual(["a", "b", "c"]);
    });

    it("serves as a provider, with its secret, and runs a task", async () => {
      const host = await hostWith([], { secretKeys: [Buffer.alloc(32, "k").toString("base64")] });
      expect(await host.invoke("probe.send", { text: "mail" })).toBe("sent mail with no key");
      await host.plugins.settings("probe").set("apiKey", "s3cret");
      expect(await host.invoke("probe.send", { text: "mail" })).toBe("sent mail with s3cret");
      expect(await host.invoke("probe.report", { text: "done" }, { plugin: "probe" })).toBe("done");
      expect(await host.read("report")).toEqual(["done"]);
    });

    it("is told of its dispatch", async () => {
      const host = await hostWith();
      const caller = { id: "app", apiVersion: 1, capabilities: [], hooks: { calls: ["*"] }, tenants: "*" };
      const options = { tenant: "acme", caller, correlationId: "c1", metadata: { a: [1] } };
      const seen = await host.invoke("probe.context", undefined, options);
      const [id, time] = [seen[5], expect.stringMatching(/^\d{4}-\d\d-\d\dT/)];
      expect(seen).toEqual([
        "probe.context",
        "probe",
        "acme",
        "app",
        "c1",
        expect.any(String),
        id,
        time,
        { a: [1] },
      ]);
      expect((await host.invoke("probe.context"))[3]).toBeNull();
    });

    it("has kv, settings, storage and cron", async () => {
      const host = await hostWith();
      expect(await host.invoke("probe.state")).toEqual([
        ["s:a", "s:b"],
        ["é👩\n"],
        [true, false],
        ["s:b", "s:c"],
        "??",
        ["??"],
        true,
        { rank: 1, seen: true },
        { rank: 2 },
        ["a", "c"],
        ["b"],
        [2, true, 2],
        ["InvalidParams", 2, 1, 2],
        [["nightly", "Europe/Paris"]],
        true,
      ]);
      expect(await host.read("s:b")).toEqual([null]);
    });

    it("uses every method of ctx that the host serves to guests", async () => {
      const lookUp = vi.spyOn(contextMethods, "get");
      onTestFinished(() => lookUp.mockRestore());
      const host = await hostWith();
      await host.invoke("probe.state");
      await host.invoke("probe.count");
      await host.invoke("probe.title", { title: "a" });
      await host.invoke("probe.fetch", await requestTo("/echo"));
      await host.read("count");
      expect(new Set(lookUp.mock.calls.flat())).toEqual(new Set(probe.remote ? contextMethods.keys() : []));
    });

    fetchBehaviours(hostWith, client);

    it("loses no update among many at once", async () => {
      const host = await hostWith();
      const counts = await Promise.all(Array.from({ length: 50 }, () => host.invoke("probe.count")));
      expect(counts.sort((a, b) => a - b)).toEqual(Array.from({ length: 50 }, (_, index) => index + 1));
    });

    it("calls the host as itself, in the tenant and the async context of the dispatch", async () => {
      const request = new AsyncLocalStorage();
      const handlers = {
        "notes.get": ({ text }, ctx) => {
          if (text === "none") throw new HookError("Rejected", "There is none.");
          return {
            title: [text, ctx.caller.id, ctx.tenant.id, ctx.correlationId, request.getStore()].join(),
          };
        },
        "notes.purge": () => {},
      };
      const host = await hostWith([], { handlers });
      const ask = (tenant) =>
        request.run(tenant, () => host.invoke("probe.ask", { text: "n" }, { tenant, correlationId: "c" }));
      expect(await Promise.all([ask("acme"), ask("globex")])).toEqual([
        "n,probe,acme,c,acme",
        "n,probe,globex,c,globex",
      ]);
      expect(await host.invoke("probe.ask", { text: "none" })).toBe("Rejected");
      expect(await host.invoke("probe.ask", { text: "purge" })).toBe("PermissionDenied");
    });

    it("can be called again by the hook that it calls", async () => {
      const handlers = {
        "notes.get": async (input, ctx) => ({ title: await ctx.client.probe.shout(input) }),
      };
      const host = await hostWith([], { handlers });
      expect(await host.invoke("probe.ask", { text: "again" })).toBe("AGAIN");
    });

    it("is installed, and gets a durable action again after a failure", async () => {
      const host = await hostWith();
      await host.invoke("probe.delivered", { text: "o1" }, { tenant: "acme" });
      await eventually(async () => expect(await host.read("delivered", "acme")).toEqual(["o1"]));
      expect(await host.read("attempts", "acme")).toEqual([2]);
      expect(await host.read("installed", "acme")).toEqual([true]);
    });

    it("runs on a schedule of its own", async () => {
      const host = await hostWith();
      await host.invoke(
        "probe.later",
        { text: new Date(Date.now() + 300).toISOString() },
        { tenant: "acme" },
      );
      await eventually(async () => expect(await host.read("cron", "acme")).toEqual([["later", "data"]]));
    });
  });
}
