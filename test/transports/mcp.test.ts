import { createMcpHandler, serveMcpStdio } from "hookspec/mcp";
import { toNodeHandler } from "hookspec/node";
import { describe, expect, it } from "vitest";
import { liveHost } from "./support/live-host.js";
import { mcpClients, overHttp } from "./support/mcp-clients.js";
import { asMember, authenticate, nested, rawPost, serve } from "./support/servers.js";

const host = await liveHost();
const serveMcp = (options = {}) => serve(toNodeHandler(createMcpHandler(host, { authenticate, ...options })));
const url = await serveMcp();
const portableUrl = await serveMcp({ names: "portable" });

describe.each(Object.keys(mcpClients))("for the client %s", (flavour) => {
  it("tools are listed as generated, in the chosen spelling, and can be called by either", async () => {
    const generated = (await host.catalog.tools()).find(({ hook }) => hook === "note:title");
    for (const [where, name] of [
      [url, "note.title"],
      [portableUrl, "note_title"],
    ]) {
      const client = await overHttp(flavour, where, asMember);
      expect((await client.listTools()).tools).toContainEqual({ ...generated.tool, name });
      for (const spelling of ["note.title", "note_title"]) {
        expect(await client.callTool({ name: spelling, arguments: { input: "é" } })).toMatchObject({
          content: [{ type: "text", text: '{"result":"«é»"}' }],
          structuredContent: { result: "«é»" },
        });
      }
    }
  });

  it("bad arguments are a result that says what to mend", async () => {
    const client = await overHttp(flavour, url, asMember);
    expect(await client.callTool({ name: "notes.count", arguments: { input: 5 } })).toMatchObject({
      isError: true,
      content: [{ text: expect.stringMatching(/^InvalidParams: .*\n- \/input: must be a string$/) }],
    });
  });

  it("a cursor that the server never gave out is a protocol error", async () => {
    const client = await overHttp(flavour, url, asMember);
    await expect(client.listTools({ cursor: "page-2" })).rejects.toMatchObject({ code: -32602 });
  });

  it("a hook that is no tool is a protocol error", async () => {
    const client = await overHttp(flavour, url, asMember);
    for (const name of ["notes.hidden", "notes.internal", "constructor"]) {
      await expect(client.callTool({ name })).rejects.toMatchObject({ code: -32602 });
    }
  });
});

it.each(["2025-11-25", "2026-07-28"])("agrees on the revision %s", async (revision) => {
  const client = await overHttp(revision, url, asMember);
  expect(client.getNegotiatedProtocolVersion()).toBe(revision);
  expect(client.getServerVersion()).toMatchObject({ name: "notes", version: "1.0.0" });
});

describe("in front of the protocol", () => {
  const ping = '{"jsonrpc":"2.0","id":1,"method":"ping"}';
  const post = (to, headers = {}, body = ping) =>
    rawPost(to, { ...asMember, accept: "application/json, text/event-stream", ...headers }, body);

  it.each([
    [{}, 200],
    [{ host: "localhost:4000", origin: "http://localhost:4000" }, 200],
    [{ authorization: "" }, 401],
    [{ "x-tenant-id": "initech" }, 403],
    [{ host: "rebound.example.com" }, 403],
    [{ host: "rebound.example.com", origin: "http://rebound.example.com" }, 403],
    [{ origin: "https://example.net" }, 403],
    [{ origin: "null" }, 403],
    [{ "content-type": "text/plain" }, 415],
  ])("the headers %j get %i", async (headers, status) => {
    expect(await post(url, headers)).toMatchObject({ status });
  });

  it("lets through the hosts, the tenants' domains and the origins that it is given", async () => {
    const lookup = ({ value }) => (["acme", "notes.example.org"].includes(value) ? "acme" : undefined);
    const own = await serveMcp({
      allowedHosts: ["*.example.net"],
      tenants: { baseDomain: "example.com", lookup },
      cors: { origins: ["https://app.example.com"] },
    });
    const hosts = ["mcp.example.net", "acme.example.com", "notes.example.org", "myexample.net", "localhost"];
    const answers = await Promise.all(hosts.map((name) => post(own, { host: name })));
    expect(answers.map(({ status }) => status)).toEqual([200, 200, 200, 403, 403]);
    expect(await post(own, { host: "mcp.example.net", origin: "https://app.example.com" })).toMatchObject({
      status: 200,
      headers: { "access-control-allow-origin": "https://app.example.com" },
    });
  });

  it.each([
    ["malformed", "{", 400],
    ["empty", "", 400],
    ["too large", `"${"a".repeat(2 ** 20)}"`, 413],
    ["too deep", nested(1000), 413],
  ])("a body that is %s gets a JSON-RPC error", async (_, body, status) => {
    const answer = await post(url, {}, body);
    expect([answer.status, JSON.parse(answer.text)]).toMatchObject([
      status,
      { jsonrpc: "2.0", error: { code: expect.any(Number) } },
    ]);
  });

  it("limits the rate", async () => {
    const limited = await serveMcp({ rateLimit: { requests: 1, windowMs: 3_600_000 } });
    expect([(await post(limited)).status, (await post(limited)).status]).toEqual([200, 429]);
  });

  it("counts each message of a batch", async () => {
    const limited = await serveMcp({ rateLimit: { requests: 2, windowMs: 3_600_000 } });
    expect(await post(limited, {}, `[${ping},${ping},${ping}]`)).toMatchObject({ status: 429 });
  });

  it("never takes a malformed caller for the host", async () => {
    expect(await post(await serveMcp({ authenticate: () => true }))).toMatchObject({ status: 500 });
    expect(() => createMcpHandler(host, {})).toThrow("authenticate is required");
    expect(() => serveMcpStdio(host, {})).toThrow("is not a caller");
    expect(() => serveMcpStdio(host)).toThrow("is not a caller");
  });
});
