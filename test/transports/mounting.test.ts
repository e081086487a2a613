import { once } from "node:events";
import { request } from "node:http";
import { connect, createServer as createHttp2Server } from "node:http2";
import { text } from "node:stream/consumers";
import { getRequestListener } from "@hono/node-server";
import express from "express";
import Fastify from "fastify";
import { Hono } from "hono";
import { httpTransport } from "hookspec/client";
import { createHttpHandler } from "hookspec/http";
import { createMcpHandler } from "hookspec/mcp";
import { toNodeHandler } from "hookspec/node";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { clientOver, liveHost } from "./support/live-host.js";
import { overHttp } from "./support/mcp-clients.js";
import { member } from "./support/notes-host.js";
import { asMember, authenticate, nested, rawPost, serve } from "./support/servers.js";

const host = await liveHost();
const options = { authenticate, maxBodyBytes: 2000 };
const web = { hooks: createHttpHandler(host, options), mcp: createMcpHandler(host, options) };
const hooks = toNodeHandler(web.hooks);
const mcp = toNodeHandler(web.mcp);
const patiently = { timeout: 30_000 };

const inExpress = (...parsers) =>
  serve(
    express()
      .use("/api/hooks", ...parsers, hooks)
      .use("/mcp", ...parsers, mcp),
  );

const mounts = {
  "node:http": () => serve((request, response) => (request.url === "/mcp" ? mcp : hooks)(request, response)),
  Express: () => inExpress(),
  "Express behind express.json": () => inExpress(express.json({ strict: false })),
  "Express behind express.raw": () => inExpress(express.raw({ type: "*/*" })),
  "Express behind express.text": () => inExpress(express.text({ type: "*/*" })),
  "Express behind a parser of another type": () => inExpress(express.urlencoded()),
  async Fastify() {
    const app = Fastify();
    app.all("/api/hooks*", (request, reply) => hooks(request.raw, reply.hijack().raw, request.body));
    app.all("/mcp", (request, reply) => mcp(request.raw, reply.hijack().raw, request.body));
    await app.ready();
    return serve(app.server);
  },
  Hono() {
    const app = new Hono()
      .all("/api/hooks/*", (c) => web.hooks(c.req.raw))
      .all("/mcp", (c) => web.mcp(c.req.raw));
    return serve(getRequestListener(app.fetch, { overrideGlobalObjects: false }));
  },
};

describe.each(await Promise.all(Object.entries(mounts).map(async ([name, mount]) => [name, await mount()])))(
  "mounted in %s",
  (name, url) => {
    const client = clientOver(httpTransport({ url: `${url}/api/`, token: "member", tenant: "acme" }));
    const post = (hook, body, more = {}) =>
      rawPost(`${url}/api/hooks/${hook}`, { ...asMember, ...more }, body);

    it("serves every route under a prefix", async () => {
      expect(await client.notes.echo({ text: "日本語" })).toEqual({ text: "日本語" });
      expect(await client.hooks.search("code points")).toMatchObject([{ name: "notes.count" }]);
      expect(await post("notes.mirror", '"12"')).toMatchObject({ text: '{"result":"12"}' });
      expect(await post("notes.mirror", "null")).toMatchObject({ text: '{"result":null}' });
      const bare = { authorization: "Bearer member", "x-tenant-id": "acme" };
      expect(await rawPost(`${url}/api/hooks/notes.ping`, bare)).toMatchObject({ text: '{"result":"pong"}' });
    });

    it("keeps its limits", async () => {
      const large = JSON.stringify(["a".repeat(3000)]);
      expect(await post("notes.mirror", nested(129))).toMatchObject({ status: 413 });
      expect(await post("notes.mirror", large)).toMatchObject({ status: 413 });
      expect(await post("notes.mirror", large, { "transfer-encoding": "chunked" })).toMatchObject({
        status: 413,
      });
    });

    it("aborts the handler when the client goes away", async () => {
      const controller = new AbortController();
      const waiting = client.notes.wait({ text: name }, { signal: controller.signal });
      await expect.poll(() => client.notes.journal(), patiently).toContain(`waiting ${name}`);
      controller.abort();
      await expect(waiting).rejects.toMatchObject({ code: "Aborted" });
      await expect.poll(() => client.notes.journal(), patiently).toContain(`aborted ${name}`);
    });

    it("serves MCP", async () => {
      const agent = await overHttp("2025-11-25", `${url}/mcp`, asMember);
      expect(await agent.callTool({ name: "notes.ping" })).toMatchObject({
        structuredContent: { result: "pong" },
      });
    });
  },
);

describe("toNodeHandler", () => {
  it("gives authenticate what it expects of a Request", async () => {
    let seen;
    const spy = (request) => {
      const { method, url, signal } = request;
      seen = [
        request instanceof Request,
        method,
        url,
        new Headers(request.headers).get("cookie"),
        signal.aborted,
      ];
      return member;
    };
    const url = await serve(toNodeHandler(createHttpHandler(host, { authenticate: spy })));
    const answer = await rawPost(`${url}/hooks/notes.count?a=1`, { ...asMember, cookie: "s=1" }, '"ab"');
    expect(answer.text).toBe('{"result":2}');
    expect(seen).toEqual([true, "POST", `${url}/hooks/notes.count?a=1`, "s=1", false]);
  });

  it("lets a detached action go on after its connection has closed", async () => {
    let signal;
    let finish;
    const remove = host.on("note:viewed", (_, ctx) => {
      signal = ctx.signal;
      return new Promise((resolve) => (finish = resolve));
    });
    let closed;
    const url = await serve((request, response) => {
      closed = once(request.socket, "close");
      hooks(request, response);
    });
    await rawPost(`${url}/hooks/note:viewed`, { ...asMember, connection: "close" }, '{"text":""}');
    await closed;
    expect(signal.aborted).toBe(false);
    finish();
    remove();
  });

  it("runs no handler and logs nothing when an upload breaks off", async () => {
    const before = host.logged.length;
    let answered;
    const url = await serve((request, response) => {
      answered = vi.spyOn(response, "end");
      hooks(request, response);
      upload.destroy();
    });
    const upload = request(`${url}/hooks/notes.erase`, { method: "POST", headers: asMember }).on(
      "error",
      () => {},
    );
    upload.write('{"text":"broken off"}');
    await expect.poll(() => answered?.mock.calls[0]?.[0], patiently).toContain("Aborted");
    expect(await host.invoke("notes.journal", undefined, { tenant: "acme" })).not.toContain(
      "erased broken off",
    );
    expect(host.logged).toHaveLength(before);
  });

  it("says so when a framework has read the body and kept it", async () => {
    const url = await serve((request, response) => void text(request).then(() => hooks(request, response)));
    expect(await rawPost(`${url}/hooks/notes.count`, asMember, '"a"')).toMatchObject({ status: 500 });
    expect(host.logged.at(-1)).toContain("third argument");
  });

  it("serves any web-standard handler", async () => {
    const cookies = [
      ["set-cookie", "a=1"],
      ["set-cookie", "b=2"],
    ];
    const url = await serve(
      toNodeHandler((request) => new Response(request.body, { status: 201, headers: cookies })),
    );
    expect(await rawPost(url, {}, "é")).toMatchObject({
      status: 201,
      text: "é",
      headers: { "set-cookie": ["a=1", "b=2"] },
    });
    expect(await rawPost(url, { host: "a/b?" })).toMatchObject({ status: 400 });
  });

  it("serves HTTP/2", async () => {
    const server = createHttp2Server(hooks);
    await once(server.listen(0, "127.0.0.1"), "listening");
    const session = connect(`http://127.0.0.1:${server.address().port}`);
    onTestFinished(() => session.close(() => server.close()));
    for (const word of ["ab", "abc"]) {
      const stream = session.request({ ":method": "POST", ":path": "/hooks/notes.count", ...asMember });
      expect(await text(stream.end(`"${word}"`))).toBe(`{"result":${word.length}}`);
    }
  });
});
