import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import { createHttpHandler } from "hookspec/http";
import { processPlugin, toNodeHandler } from "hookspec/node";
import { HookError, startHost } from "hookspec/runtime";
import { beforeAll, describe, expect, it, onTestFinished, vi } from "vitest";
import { generatedProject } from "../../support/project.js";
import { buildTime, builtPackage, cargo, describeWithCargo, fixture, programAt } from "./cargo.js";

const eventually = (check) => vi.waitFor(check, { timeout: 45_000, interval: 20 });

async function serve(listener) {
  const server = createServer(listener).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return `127.0.0.1:${(server.address() as AddressInfo).port}`;
}

describeWithCargo("the Rust SDK", () => {
  let project, catalog;
  beforeAll(async () => {
    project = await builtPackage("lab", fixture("lab.yaml"), { "tests/client.rs": fixture("client.rs") });
    ({ catalog } = await project.import("generated/server.ts"));
  }, buildTime);

  async function hostWith(options, on = catalog) {
    const logs = [];
    const at = (level) => (fields, message) => void logs.push({ level, message, ...fields });
    const logger = { debug: at("debug"), info: at("info"), warn: at("warn"), error: at("error") };
    const host = await startHost(on, { logger, ...options });
    onTestFinished(() => host.close());
    return { ...host, logs, run: (what, more?) => host.invoke("lab.run", what, more) };
  }

  const lab = (options = {}) => processPlugin({ command: programAt("lab"), ...options });
  const labHost = async (options = {}, handlers = {}) =>
    hostWith({ plugins: [await lab(options)], handlers });

  describe("in a plugin", () => {
    it("handles the hooks whose methods are implemented, and declares the rest as TypeScript does", async () => {
      const host = await labHost();
      expect(await host.invoke("lab.unhandled")).toEqual({ allow: true });
      expect(await host.invoke("lab.count", 3)).toEqual({
        allow: false,
        reason: "Odd.",
        details: 3,
        blockedBy: "lab",
      });
      const [listed] = await host.plugins.list();
      expect(listed).toMatchObject({ name: "Lab", author: "Acme", homepage: "https://example.com/lab" });
      expect(listed.settings).toEqual({
        score: { type: "integer", title: "Score", default: 70, minimum: 0, maximum: 100 },
        rate: { type: "number", exclusiveMinimum: 0, exclusiveMaximum: 1 },
        mode: { type: "string", enum: ["a", "b"], required: true },
        mail: { type: "string", format: "email", minLength: 3, pattern: "@" },
        on: { type: "boolean", description: "A switch.", default: true },
      });
    });

    it.each([
      ["options", "options for lab.unhandled, which has no method"],
      ["requires", "sitemap"],
      ["catalog", "^9.0.0"],
    ])("is refused for a mistake in its %s", async (mistake, words) => {
      await expect(labHost({ args: [mistake] })).rejects.toMatchObject({
        code: "InvalidPlugin",
        message: expect.stringContaining(words),
      });
    });

    it("is refused by a newer host only if one of its hooks has changed", async () => {
      const newer = async (from, to) => {
        const edited = fixture("lab.yaml").replace("version: 1.0.0", "version: 2.0.0").replace(from, to);
        const { catalog } = await (
          await generatedProject(edited, { outputs: ["code"] })
        ).import("generated/server.ts");
        return hostWith({ plugins: [await lab()] }, catalog);
      };
      await expect(
        newer("even number., input: { type: integer }", "even number., input: true"),
      ).rejects.toThrow(/lab\.count/);
      await expect(newer("handles it. }", "handles it., input: true }")).resolves.toBeDefined();
    });

    it("fails only the run that panics", async () => {
      const host = await labHost();
      await expect(host.run("panic")).rejects.toMatchObject({
        code: "HandlerError",
        message: expect.stringContaining("The handler panicked: Out of panic."),
      });
      expect(await host.run("update")).toBe(1);
    });

    it.skipIf(process.platform === "win32")(
      "keeps stdin and stdout from its own code and its children",
      async () => {
        const host = await labHost();
        expect(await host.run("print")).toBe(true);
        const line = { message: expect.stringContaining("No end of line, and then one."), stream: "stderr" };
        await eventually(() => expect(host.logs).toContainEqual(expect.objectContaining(line)));
      },
    );

    it("drops a handler that the host cancels", async () => {
      const host = await labHost();
      const caller = new AbortController();
      const waiting = host.run("wait", { signal: caller.signal }).catch((error) => error);
      const messages = () => host.logs.map(({ message }) => message);
      await eventually(() => expect(messages()).toContain("Waiting."));
      caller.abort();
      expect(await waiting).toMatchObject({ code: "Aborted" });
      await eventually(() => expect(messages()).toContain("Dropped."));
    });

    it("cancels a call whose future it drops", async () => {
      let signal;
      const host = await labHost({}, { "host.slow": (_, ctx) => new Promise(() => (signal = ctx.signal)) });
      expect(await host.run("give up")).toBe(true);
      await eventually(() => expect(signal.aborted).toBe(true));
    });

    it("stores nothing when an update fails, and does not hold up the next", async () => {
      const host = await labHost();
      await expect(host.run("failed update")).rejects.toMatchObject({
        code: "Rejected",
        message: "Not this one.",
      });
      await expect(host.run("panicked update")).rejects.toMatchObject({ code: "HandlerError" });
      expect(await host.run("update")).toBe(1);
    });

    it("passes on a failed call as its own failure, and says when a value has another type", async () => {
      const host = await labHost({}, { "host.get": ({ id }) => ({ id }) });
      await expect(host.run("call")).rejects.toMatchObject({ code: "HandlerError", plugin: "lab" });
      await expect(host.run("wrong type")).rejects.toThrow("invalid type: integer `70`, expected a string");
    });

    it("keeps absent apart from null, and reads the deepest value that a host allows", async () => {
      const host = await labHost();
      const deep = JSON.parse("[".repeat(127) + "]".repeat(127));
      for (const value of [undefined, null, deep, 1e21, "a".repeat(1_000_000)])
        expect(await host.invoke("lab.same", value)).toStrictEqual(value);
    });

    it("fails, and keeps its gate closed, on a value that Rust cannot hold", async () => {
      const host = await labHost();
      await expect(host.invoke("lab.same", "\ud83d")).rejects.toThrow("Rust cannot read the host's message");
      await expect(host.invoke("lab.count", 1e21)).rejects.toThrow("lab.count does not fit its Rust type");
      expect(await host.invoke("lab.count", 2)).toEqual({ allow: true });
    });

    it("refuses to send an integer that the host would round, and passes on those of the host", async () => {
      const host = await labHost();
      for (const what of ["huge result", "huge value", "huge update"])
        await expect(host.run(what)).rejects.toThrow("The host would round the integer");
      expect(await host.run("update")).toBe(1);
      const large = Array.from({ length: 2400 }, (_, step) => 2 ** (53 + step / 200) * (step % 2 ? -1 : 1));
      expect(await host.invoke("lab.same", large)).toEqual(large);
    });

    it("has open hooks, the list of hooks, typed tasks and typed metadata", async () => {
      const host = await labHost({}, { "host.get": ({ id }) => ({ id }) });
      expect(await host.run("open")).toEqual(["@acme/label", null]);
      expect(await host.run("list")).toBe("host.get");
      expect(await host.run("schedule")).toEqual(["lab.task", { id: "p1" }]);
      await host.invoke("lab.task", { id: "p2" }, { plugin: "lab", metadata: { channel: "web" } });
      expect(host.logs).toContainEqual(expect.objectContaining({ level: "error", message: "p2 by web" }));
    });

    it("fetches through the host, from the hosts that it is allowed", async () => {
      const echo = async (request, response) => {
        const body = JSON.stringify([...(await buffer(request))]);
        response.writeHead(201, { "x-seen": `${request.method} ${request.headers["x-name"]}` }).end(body);
      };
      const [allowed, other] = [await serve(echo), await serve(echo)];
      const host = await labHost({ env: { ALLOWED_HOST: allowed } });
      expect(await host.invoke("lab.fetch", `http://${allowed}/`)).toEqual([201, "POST lab", [0, 255, 10]]);
      await expect(host.invoke("lab.fetch", `http://${other}/`)).rejects.toThrow("allowedHosts");
    });

    it("runs its teardown when the host closes", async () => {
      const host = await labHost({ env: { FAREWELL: project.path("farewell") } });
      await host.close();
      expect(project.read("farewell")).toBe("Goodbye.");
    });
  });

  it("has a client that passes its tests against a live host", async () => {
    const heard = [];
    const editor = {
      id: "editor",
      version: "1.0.0",
      hooks: {
        "host.seen": (_, ctx) => [
          ctx.plugin.id,
          ctx.tenant.id,
          ctx.caller.id,
          ctx.correlationId,
          ctx.metadata,
        ],
        "host.heard": (post) => void heard.push(post),
        "host.save": (post) => "author" in post && post,
        "host.may": (text) => text !== "no" || { allow: false, reason: "No." },
        "host.find": (id) => (id === "p1" ? { id } : null),
        "host.all": () => [{ id: "p1" }],
        "host.send": () => 0.1 + 0.2,
      },
    };
    const handlers = {
      "host.get"({ id }) {
        if (id === "gone")
          throw new HookError("Rejected", "It is gone.", { reason: "Gone", data: { days: 3 } });
        if (id === "hidden") throw new HookError("Rejected", "Not yet.", { reason: "Hidden" });
        return { id, author: null, more: [1] };
      },
      "host.null": (input) => input === null,
      "host.slow": () => new Promise(() => {}),
    };
    const host = await startHost(catalog, { plugins: [editor], handlers });
    onTestFinished(() => host.close());
    const reader = {
      id: "reader",
      apiVersion: 1,
      capabilities: ["posts:read"],
      hooks: { calls: ["*"] },
      tenants: ["acme"],
    };
    const authenticate = (request) =>
      request.headers.get("authorization") === "Bearer reader" ? reader : undefined;
    const api = toNodeHandler(createHttpHandler(host, { authenticate }));
    const gateway = {
      page: (response) => response.end("<html>"),
      json: (response) => response.end('{"ok":true}'),
      error: (response) => response.writeHead(502).end('{"error":{"code":"BadGateway","message":"Down."}}'),
      "hang-up": (response) => response.destroy(),
    };
    const address = await serve((request, response) =>
      request.url.startsWith("/api/") ? api(request, response) : gateway[request.url.split("/")[2]](response),
    );

    const env = { HOST_URL: `http://${address}`, NO_PROXY: "127.0.0.1", no_proxy: "127.0.0.1" };
    expect(await cargo("test --quiet --test client", project.root, { env })).toContain("6 passed; 0 failed");
    expect(heard).toEqual([{ id: "p1", author: null, more: [1] }]);
  });
});
