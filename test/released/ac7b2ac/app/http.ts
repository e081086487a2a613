// HTTP, bearer tokens, MCP over HTTP and webhooks.
import { deepStrictEqual as same, match, ok, rejects } from "node:assert";
import { createHmac, generateKeyPairSync, sign } from "node:crypto";
import { text } from "node:stream/consumers";
import { httpTransport, type Caller, type HttpTransportOptions } from "hookspec/client";
import { bearerJwt, createHttpHandler, type HttpHandlerOptions, type TenantQuery } from "hookspec/http";
import { createMcpHandler, type McpHandlerOptions } from "hookspec/mcp";
import { toNodeHandler, type NodeHandler } from "hookspec/node";
import { webhookPlugin, type WebhookOptions } from "hookspec/webhook";
import { createHooksProxy } from "./generated/client.js";
import { createHost } from "./generated/server.js";
import { listen } from "./loopback.js";
import { quiet } from "./shop.js";

const order = { id: "a" };
const post = (url: string, body: unknown, headers: Record<string, string> = {}) =>
  new Request(url, {
    method: "POST",
    headers: {
      "content-type": "application/json",
      accept: "application/json, text/event-stream",
      ...headers,
    },
    body: JSON.stringify(body),
  });

// Tokens.
const secret = "s".repeat(32);
const { publicKey, privateKey } = generateKeyPairSync("ed25519");
function tokenOf(claims: object, alg: "HS256" | "EdDSA" = "HS256") {
  const payload = { sub: "app", aud: "shop", iss: "us", exp: Math.floor(Date.now() / 1000) + 600, ...claims };
  const signed = [{ alg }, payload]
    .map((part) => Buffer.from(JSON.stringify(part)).toString("base64url"))
    .join(".");
  const signature =
    alg === "HS256"
      ? createHmac("sha256", secret).update(signed).digest()
      : sign(null, Buffer.from(signed), privateKey);
  return `${signed}.${signature.toString("base64url")}`;
}
const bearing = (token: string) => post("http://localhost", {}, { authorization: `Bearer ${token}` });

const strict = bearerJwt({
  secret: new TextEncoder().encode(secret),
  audience: ["other", "shop"],
  issuer: ["us"],
  clockTolerance: 600,
  caller: async ({ sub }) => ({ id: `user ${sub}`, apiVersion: 1, capabilities: [] }),
});
same((await strict(bearing(tokenOf({ exp: Math.floor(Date.now() / 1000) - 60 }))))?.id, "user app");
for (const claims of [{ iss: "them" }, { aud: "bank" }])
  same(await strict(bearing(tokenOf(claims))), undefined);

const keySet = { keys: [{ kty: "OKP", crv: "Ed25519", x: publicKey.export({ format: "jwk" }).x! }] };
const keyServer = await listen((_, response) => response.end(JSON.stringify(keySet)));
for (const jwks of [keySet, keyServer.url, new URL(keyServer.url)])
  same((await bearerJwt({ jwks, audience: "shop", issuer: "us" })(bearing(tokenOf({}, "EdDSA"))))?.id, "app");
keyServer.close();

// The handler and its client.
const host = await createHost({
  logger: quiet,
  handlers: {
    "order.get": (_, { tenant, caller }) => ({ id: `${caller?.id} ${tenant.id} ${tenant.plan}` }),
    "editor.read": (_, ctx) => `${ctx.correlationId} ${String(ctx.metadata["by"])}`,
  },
});
const served = { id: "app t1 pro" };
const rows = [{ id: "t1", slug: "acme", domain: "acme.test", plan: "pro" }];
const origin = "https://app.test";
const options = {
  authenticate: bearerJwt({ secret, audience: "shop" }),
  tenants: {
    baseDomain: "shop.test",
    lookup: ({ by, value }: TenantQuery) => rows.find((row) => row[by] === value),
  },
  cors: { origins: [origin], credentials: true },
  rateLimit: { requests: 20, windowMs: 1e9 },
  maxBodyBytes: 500,
} satisfies HttpHandlerOptions;
const grants = { scope: "read", calls: ["*"], tenants: ["t1"] };
const token = tokenOf(grants);
const headers = { authorization: `Bearer ${token}`, "x-tenant-id": "t1" };

const handler = createHttpHandler(host, options);
const listener: NodeHandler = toNodeHandler(handler);
const api = await listen(listener);
const fetched: string[] = [];
const client = createHooksProxy(
  httpTransport({
    url: new URL("/api", api.url),
    token: async () => token,
    tenant: "t1",
    fetch: (url, init) => (fetched.push(url), fetch(url, init)),
  } satisfies HttpTransportOptions),
);
same(await client.order.get(order), served);
ok(fetched[0]?.startsWith(`${api.url}/api/hooks/`));
same(await client.editor.read(order, { correlationId: "c1", metadata: { by: "test" } }), "c1 test");
same((await client.hooks.search("get an order"))[0]?.name, "order.get");
await rejects(client.order.get({ id: "a".repeat(500) }), { code: "LimitExceeded" });
same((await createHooksProxy(httpTransport({ url: api.url, token, tenant: "t1" })).hooks.list()).length, 3);
await rejects(createHooksProxy(httpTransport({ url: api.url })).order.get(order), {
  code: "Unauthenticated",
});
api.close();

// The routes, as a client in another language uses them. These requests go straight to the handler.
for (const name of ["acme.shop.test", "acme.test"]) {
  const response = await handler(
    post(`http://${name}/hooks/order.get`, order, { authorization: headers.authorization, origin }),
  );
  same(await response.json(), { result: served });
  same(
    ["origin", "credentials"].map((each) => response.headers.get(`access-control-allow-${each}`)),
    [origin, "true"],
  );
}
const invoke = (body: object, more = {}) =>
  handler(post("http://localhost/hooks/invoke", body, { ...headers, ...more }));
same(await (await invoke({ name: "acme.label", params: "a", kind: "filter" })).json(), { result: "a" });
const invalid = await invoke({ name: "order.get", params: {} });
const { error } = (await invalid.json()) as { error: { code: string; issues: unknown[] } };
same([invalid.status, error.code, error.issues.length], [400, "InvalidParams", 1]);
const eager = { authorization: `Bearer ${tokenOf({ ...grants, sub: "eager" })}` };
const statuses: number[] = [];
while (statuses.length <= 20)
  statuses.push((await invoke({ name: "order.get", params: order }, eager)).status);
same(statuses.slice(-2), [200, 429]);

// Any web handler, behind a framework that has parsed the body.
const echo = toNodeHandler(async (request) => new Response(await request.text()));
const framework = await listen(
  (request, response) => void text(request).then((body) => echo(request, response, JSON.parse(body))),
);
same(await (await fetch(post(framework.url, order))).json(), order);
framework.close();

// MCP.
const agent: Caller = {
  id: "app",
  apiVersion: 1,
  capabilities: ["read"],
  hooks: { calls: ["*"] },
  tenants: "*",
};
const mcp = createMcpHandler(host, {
  ...options,
  authenticate: () => agent,
  names: "portable",
  allowedHosts: ["mcp.test"],
} satisfies McpHandlerOptions);
const ask = (name: string, method: string, params: object) =>
  mcp(
    post(
      `http://${name}/mcp`,
      { jsonrpc: "2.0", id: 1, method, params },
      { ...headers, "mcp-protocol-version": "2025-11-25" },
    ),
  );
match(await (await ask("mcp.test", "tools/list", {})).text(), /"name":"editor_read"/);
match(
  await (await ask("mcp.test", "tools/call", { name: "get_order", arguments: order })).text(),
  /"structuredContent":\{"id":"app t1 pro"\}/,
);
same((await ask("other.test", "tools/list", {})).status, 403);

// Webhooks.
const keys = ["a", "b"].map((letter) => Buffer.from(letter.repeat(32)));
const secrets = keys.map((key) => `whsec_${key.toString("base64")}`);
const receiver = await listen(
  toNodeHandler(async (request) => {
    const body = await request.text();
    const [id, timestamp, signatures] = ["id", "timestamp", "signature"].map((each) =>
      request.headers.get(`webhook-${each}`),
    );
    const signedBy = keys.filter((key) =>
      signatures?.includes(
        `v1,${createHmac("sha256", key).update(`${id}.${timestamp}.${body}`).digest("base64")}`,
      ),
    );
    const { name, params, context } = JSON.parse(body) as {
      name: string;
      params: { total: number };
      context: { plugin: { id: string } };
    };
    if (name === "mail.send") return Response.json({ result: `${context.plugin.id} ${signedBy.length}` });
    return Response.json({ result: params.total * signedBy.length, padding: " ".repeat(params.total) });
  }),
);
await host.plugins.register(
  webhookPlugin({
    id: "pricing",
    version: "1.0.0",
    description: "Doubles prices.",
    url: new URL(receiver.url),
    secret: secrets,
    capabilities: ["extend"],
    hooks: { "order.price": { priority: 7, timeout: 15_000 } },
    maxReplyBytes: 100,
  } satisfies WebhookOptions),
);
await host.plugins.register(
  webhookPlugin({
    id: "mailer",
    version: "1.0.0",
    url: receiver.url,
    secret: secrets[0]!,
    hooks: ["mail.send"],
  }),
);
same(await host.invoke("mail.send"), "mailer 1");
same(await host.invoke("order.price", { total: 2 }), { cancelled: false, value: 4 });
await rejects(host.invoke("order.price", { total: 100 }), { code: "LimitExceeded" });
same(
  (await host.explain("order.price")).handlers.map(({ priority, timeout }) => [priority, timeout]),
  [[7, 15_000]],
);
same((await host.plugins.list()).find(({ id }) => id === "pricing")?.description, "Doubles prices.");
receiver.close();
await host.close();
