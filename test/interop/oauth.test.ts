import express from "express";
import { bearerJwt, createHttpHandler } from "hookspec/http";
import { createMcpHandler } from "hookspec/mcp";
import { toNodeHandler } from "hookspec/node";
import { describe, expect, it, onTestFinished } from "vitest";
import { liveHost } from "../transports/support/live-host.js";
import { mcpClients, overHttp } from "../transports/support/mcp-clients.js";
import { serve } from "../transports/support/servers.js";
import { mockBrowser, mockIssuer } from "./mock-issuer.js";

const host = await liveHost({ requireTenant: false });
const issuer = await mockIssuer();

/** The set-up of the manual, mounted in Express. */
async function protect(createHandler, changes = {}) {
  const app = express();
  const origin = await serve(app);
  const resource = `${origin}/api`;
  const handler = createHandler(host, {
    authenticate: bearerJwt({
      jwks: `${issuer.url}/jwks.json`,
      issuer: issuer.url,
      audience: resource,
      calls: ["*"],
    }),
    oauth: changes && { resource, authorizationServers: [issuer.url], scopes: ["read"], ...changes },
  });
  app.use(["/api", "/.well-known/oauth-protected-resource/api"], toNodeHandler(handler));
  const bearing = async (claims) => ({
    authorization: `Bearer ${await issuer.sign({ aud: resource, scope: "read", ...claims })}`,
  });
  return { resource, bearing, metadataUrl: `${origin}/.well-known/oauth-protected-resource/api` };
}

const erase = { name: "notes.erase", arguments: { text: "draft" } };
const namesOf = async (client) => (await client.listTools()).tools.map(({ name }) => name);

it.each(Object.keys(mcpClients))("the client %s signs in, and steps up a scope", async (flavour) => {
  const { resource } = await protect(createMcpHandler);
  const { create, Http } = mcpClients[flavour];
  const browser = mockBrowser();
  const open = () => new Http(new URL(resource), { authProvider: browser });

  const refused = open();
  await expect(create().connect(refused)).rejects.toThrow("Unauthorized");
  await refused.finishAuth(browser.code);

  const [client, transport] = [create(), open()];
  onTestFinished(() => client.close());
  await client.connect(transport);
  expect(await namesOf(client)).toContain("notes.ping");
  expect(await namesOf(client)).not.toContain("notes.erase");
  expect(await client.callTool({ name: "notes.ping" })).toMatchObject({
    structuredContent: { result: "pong" },
  });

  await expect(client.callTool(erase)).rejects.toThrow("Unauthorized");
  await transport.finishAuth(browser.code);
  expect(await client.callTool(erase)).toMatchObject({ content: [{ text: "Done." }] });
  expect(await client.callTool({ name: "notes.ping" })).toMatchObject({
    structuredContent: { result: "pong" },
  });
  expect(browser.asked).toEqual(["read", "read write"]);
});

it("listAllTools adds the tools that a scope would open, and no others", async () => {
  const { resource, bearing } = await protect(createMcpHandler, { listAllTools: true });
  const calls = ["notes.ping", "notes.erase"];
  const client = await overHttp("2025-11-25", resource, await bearing({ calls }));
  expect((await namesOf(client)).filter((name) => name.startsWith("notes."))).toEqual(calls);
});

it("without the option oauth, a missing scope is a failed call and a 401 names nothing", async () => {
  const { resource, bearing } = await protect(createMcpHandler, null);
  const client = await overHttp("2025-11-25", resource, await bearing({}));
  expect(await client.callTool(erase)).toMatchObject({
    _meta: { "hookspec/error": { code: "PermissionDenied" } },
  });
  expect((await fetch(resource, { method: "POST" })).headers.get("www-authenticate")).toBe("Bearer");
});

describe.each([
  ["MCP", createMcpHandler, "", { jsonrpc: "2.0", id: 1, method: "tools/call", params: erase }],
  ["HTTP", createHttpHandler, "/hooks/notes.erase", erase.arguments],
])("the %s handler", async (_, createHandler, path, body) => {
  const { resource, bearing, metadataUrl } = await protect(createHandler);
  const json = { "content-type": "application/json", accept: "application/json, text/event-stream" };
  async function post(headers = {}) {
    const init = { method: "POST", headers: { ...json, ...headers }, body: JSON.stringify(body) };
    const response = await fetch(resource + path, init);
    return {
      status: response.status,
      challenge: response.headers.get("www-authenticate"),
      text: await response.text(),
    };
  }

  it("serves its metadata to anyone", async () => {
    expect(await (await fetch(metadataUrl)).json()).toEqual({
      resource,
      resource_name: "notes",
      authorization_servers: [issuer.url],
      scopes_supported: ["read"],
      bearer_methods_supported: ["header"],
    });
  });

  it("names the metadata in each challenge", async () => {
    const rest = `resource_metadata="${metadataUrl}"`;
    expect(await post()).toMatchObject({ status: 401, challenge: `Bearer scope="read", ${rest}` });
    expect(await post(await bearing({ aud: "billing" }))).toMatchObject({
      status: 401,
      challenge: `Bearer error="invalid_token", scope="read", ${rest}`,
    });
    expect(await post(await bearing({ scope: 'read other"s' }))).toMatchObject({
      status: 403,
      challenge: `Bearer error="insufficient_scope", scope="read write", ${rest}`,
    });
  });

  it.each([
    ["the call is not on the allowlist", { calls: ["notes.ping"] }],
    ["the tenant is not the caller's", { tenants: ["acme"] }],
  ])("asks for no scope when %s, since none would help", async (_, claims) => {
    const answer = await post(await bearing(claims));
    expect(answer).toMatchObject({ challenge: null, text: expect.stringContaining("PermissionDenied") });
  });
});

it.each([
  [{ resource: "mcp.example.com" }, "oauth.resource"],
  [{ resource: "https://mcp.example.com/#top" }, "oauth.resource"],
  [{ authorizationServers: [] }, "oauth.authorizationServers"],
  [{ scopes: ["read write"] }, "oauth.scopes"],
  [{ scopes: undefined }, "oauth.scopes"],
  [{ issuer: "https://id.example.com" }, "no option issuer"],
])("refuses the oauth options %j", async (changes, words) => {
  await expect(protect(createMcpHandler, changes)).rejects.toThrow(words);
});
