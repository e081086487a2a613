import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { delimiter } from "node:path";
import { buffer } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import { processPlugin } from "hookspec/node";
import { webhookPlugin } from "hookspec/webhook";
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from "vitest";
import { guestBehaviours } from "../../guests/behaviours.js";
import { requestTo } from "../../guests/fetch-behaviours.js";
import { probeCatalog, probeHost } from "../../guests/probe.js";
import { generatedProject } from "../../support/project.js";
import { python } from "./interpreter.js";
import { describeWithPython, here, runPython } from "./support.js";

const project = await generatedProject(probeCatalog, { outputs: ["python"] });
const env = {
  PYTHONPATH: [project.path("generated/python"), here("fixtures")].join(delimiter),
  PYTHONWARNINGS: "error",
};
const start = (name, ...args) =>
  processPlugin({ command: python, args: [here(`fixtures/${name}.py`), ...args], env });
const eventually = (check) => vi.waitFor(check, { timeout: 45_000, interval: 20 });

describeWithPython("a Python plugin", () => {
  guestBehaviours("with blocking handlers", () => start("probe"), "httpx");
  guestBehaviours("with async handlers", () => start("async_probe"), "httpx");

  it("is refused if it was built for an incompatible catalog", async () => {
    const changed = probeCatalog
      .replace("version: 1.0.0 }", "version: 2.0.0 }")
      .replace("{ type: integer }", "{ type: number }");
    const other = await generatedProject(changed, { outputs: ["python"] });
    const options = {
      args: [here("fixtures/probe.py")],
      env: { PYTHONPATH: other.path("generated/python") },
    };
    const plugin = await processPlugin({ command: python, ...options });
    await expect(probeHost([plugin])).rejects.toThrow(/probe\.next.*probe 2\.0\.0.*probe 1\.0\.0/);
  });

  const unrulyHost = async (options) =>
    probeHost([
      await processPlugin({
        command: python,
        args: [here("fixtures/unruly.py"), project.path("unread.txt")],
        env,
        ...options,
      }),
    ]);

  it("prints any text, even where pipes are not UTF-8, as on Windows", async () => {
    const host = await unrulyHost({ env: { ...env, PYTHONIOENCODING: "cp1252" } });
    await host.invoke("probe.shout", { text: "say Łódź\ud800" });
    await eventually(() => expect(host.logs.at(-1).message).toBe("Łódź\\ud800"));
  });

  it("whose event loop is blocked is unhealthy, and is started again for the other tenants", async () => {
    const host = await unrulyHost({ startTimeout: 8000 });
    const pid = () => host.invoke("probe.shout", { text: "pid" });
    const first = await pid();
    const caller = new AbortController();
    const stalled = host.invoke("probe.send", { text: "stall" }, { tenant: "acme", signal: caller.signal });
    await eventually(() => expect(host.logs.at(-1).message).toBe("Stalling."));
    caller.abort();
    await expect(stalled).rejects.toMatchObject({ code: "Aborted" });
    await eventually(async () => expect((await host.health()).status).toBe("degraded"));
    await eventually(async () => expect(await pid()).not.toBe(first));
    await expect(host.invoke("probe.send", { text: "block" }, { tenant: "globex" })).rejects.toThrow(
      "use ctx.aio",
    );
  });

  describe("that is careless", () => {
    let plugin;
    beforeAll(async () => {
      plugin = await start("unruly", project.path("ended.txt"));
      const log = { debug() {}, info() {}, warn() {}, error() {} };
      await plugin.setup({ log, on: () => () => {}, plugin });
    });
    afterAll(async () => {
      await plugin.teardown();
      // oxlint-disable-next-line vitest/no-standalone-expect
      expect(project.read("ended.txt")).toBe("torn down");
    });

    async function unruly() {
      const host = await probeHost([plugin]);
      return { ...host, shout: (text, options?) => host.invoke("probe.shout", { text }, options) };
    }

    it("cannot reach the protocol's streams by printing or reading", async () => {
      const host = await probeHost([await start("unruly", project.path("unread.txt"))]);
      expect(await host.invoke("probe.shout", { text: "print" })).toBe("");
      const printed = ['{"hookspec":1,"type":"close","id":0}', "written to the descriptor", "from a child"];
      await eventually(() =>
        expect(host.logs.map(({ message }) => message)).toEqual(expect.arrayContaining(printed)),
      );
      expect(await host.invoke("probe.shout", { text: "still here" })).toBe("still here");
    });

    it("is told what it did wrong, and goes on", async () => {
      const host = await unruly();
      await expect(host.shout("date")).rejects.toThrow("a date is not JSON");
      await expect(host.shout("exit")).rejects.toThrow("Leaving.");
      await expect(host.invoke("probe.send", { text: "block" })).rejects.toThrow("use ctx.aio");
      expect(await host.shout("update")).toBe("{}");
    });

    it("runs blocking handlers at the same time", async () => {
      const host = await unruly();
      await host.shout("quick");
      const places = await Promise.all(Array.from({ length: 20 }, () => host.shout("meet")));
      expect(new Set(places).size).toBe(20);
    });

    it("learns of a cancellation, blocking or not", async () => {
      const host = await unruly();
      const caller = new AbortController();
      const { signal } = caller;
      const both = Promise.allSettled([
        host.shout("spin", { signal }),
        host.invoke("probe.send", { text: "" }, { signal }),
      ]);
      await eventually(() =>
        expect(host.logs.filter(({ message }) => message === "Waiting.")).toHaveLength(2),
      );
      caller.abort();
      await both;
      await eventually(async () => expect(await host.shout("ended")).toBe("2"));
    });

    it("may handle a hook twice, under any name", async () => {
      expect(await (await unruly()).invoke("probe.title", { title: "a" })).toEqual({ title: "a**" });
    });

    it("gives back half a surrogate pair, and deep nesting", async () => {
      const deep = JSON.parse("[".repeat(120) + "]".repeat(120));
      const note = await (await unruly()).invoke("probe.title", { title: "\ud800", deep });
      expect(note).toEqual({ title: "\ud800**", deep });
    });

    it("gets httpx's errors from ctx.http, which are the host's errors too", async () => {
      const host = await unruly();
      const get = async (path) => host.shout(`get ${(await requestTo(path)).url}`);
      expect(await get("/hang")).toBe("Aborted TimeoutException");
      expect(await get("/reset")).toBe("TransportError ReadError");
      const closed = createServer();
      await once(closed.listen(0, "127.0.0.1"), "listening");
      const { port } = closed.address() as { port: number };
      await once(closed.close(), "close");
      expect(await host.shout(`get http://127.0.0.1:${port}/`)).toBe("TransportError ConnectError");
      const withUser = (await requestTo("/echo")).url.replace("//", "//a:b@");
      expect(await host.shout(`get ${withUser}`)).toContain(`Basic ${btoa("a:b")}`);
    });

    it("makes requests through the host, which checks each redirect", async () => {
      async function respond(request, response) {
        const body = (await buffer(request)).toString("hex");
        if (request.url === "/echo")
          response
            .writeHead(201, { "content-encoding": "gzip" })
            .end(gzipSync(`${request.method} ${String(request.headers["x-a"])} ${body}`));
        else
          response
            .writeHead(307, {
              location: request.url === "/moved" ? "/echo" : `http://localhost:${port}/echo`,
            })
            .end();
      }
      const server = createServer((request, response) => void respond(request, response));
      await once(server.listen(0, "127.0.0.1"), "listening");
      onTestFinished(() => void server.close());
      const { port } = server.address() as { port: number };
      const host = await unruly();
      expect(await host.shout(`post http://127.0.0.1:${port}/moved`)).toBe("201 POST 1 ff00");
      expect(await host.invoke("probe.send", { text: `http://127.0.0.1:${port}/echo` })).toBe(
        "GET undefined ",
      );
      await expect(host.shout(`post http://127.0.0.1:${port}/away`)).rejects.toThrow("allowedHosts");
    });
  });

  describe("as a webhook", () => {
    const [old, current, wrong] = ["old", "current", "wrong"].map((word) => `whsec_${btoa(word.padEnd(32))}`);
    let server, url, manifest;
    let logged = "";
    beforeAll(async () => {
      server = spawn(python, [here("fixtures/webhook.py"), old, current], {
        env: { ...process.env, ...env, PYTHONWARNINGS: "" },
      });
      server.stderr.on("data", (chunk) => (logged += chunk));
      const [[port], printed] = await Promise.all([
        once(server.stdout, "data"),
        runPython(["-m", "probe_hooks", "manifest", "async_probe:AsyncProbe"], project.root, { env }),
      ]);
      url = `http://127.0.0.1:${Number(port)}/`;
      manifest = JSON.parse(printed);
      // These two need state, which a webhook lacks.
      manifest.handlers = manifest.handlers.filter(({ hook }) => !hook.startsWith("plugin."));
    });
    afterAll(async () => {
      server.stdin.end();
      await once(server, "exit");
    });
    const hostWith = (secret) => probeHost([webhookPlugin({ manifest, url, secret, breaker: false })]);

    it("serves every kind of result, with the tenant's settings", async () => {
      const host = await hostWith(current);
      await host.plugins.settings("probe", { tenant: "acme" }).set("suffix", "?");
      await host.plugins.settings("probe").set("apiKey", "s3cret");
      const note = { title: "a", author: null, extra: [null] };
      expect(await host.invoke("probe.title", note, { tenant: "acme" })).toStrictEqual({
        ...note,
        title: "a?",
      });
      expect(await host.invoke("probe.title", { title: "a" })).toStrictEqual({ title: "a!" });
      expect(await host.invoke("probe.next", -1)).toEqual({ cancelled: true, by: "probe" });
      expect(await host.invoke("probe.may", { text: "deny" })).toMatchObject({
        allow: false,
        reason: "Not today.",
      });
      expect(await host.invoke("probe.length", { text: "" })).toBeUndefined();
      expect(await host.invoke("probe.words", { text: "a b" })).toEqual(["a", "b"]);
      expect(await host.invoke("probe.send", { text: "mail" })).toBe("sent mail with s3cret");
      expect((await host.invoke("probe.context", undefined, { tenant: "acme" })).slice(0, 3)).toEqual([
        "probe.context",
        "probe",
        "acme",
      ]);
    });

    it("rejects with its reason, and keeps a failure in its own log", async () => {
      const host = await hostWith(old);
      await expect(host.invoke("probe.shout", { text: "refuse" })).rejects.toMatchObject({
        code: "Rejected",
        reason: "Refused",
        data: { text: "refuse" },
      });
      await expect(host.invoke("probe.read", { text: "key" })).rejects.toThrow("500");
      await eventually(() => expect(logged).toContain("A webhook cannot use kv.get"));
    });

    it("refuses what is not signed, not a POST or too large", async () => {
      await expect((await hostWith(wrong)).invoke("probe.shout", { text: "a" })).rejects.toThrow("401");
      const headers = {
        "webhook-id": "a",
        "webhook-timestamp": String(Math.floor(Date.now() / 1000)),
        "webhook-signature": "v1",
      };
      const requests = [
        {},
        { method: "POST", body: "{}" },
        { method: "POST", body: "{}", headers },
        { method: "POST", body: " ".repeat(10_001) },
      ];
      const responses = await Promise.all(requests.map((init) => fetch(url, init)));
      expect(responses.map(({ status }) => status)).toEqual([405, 401, 401, 413]);
    });
  });
});
