import { createRouteHandler } from "hookspec/plugin-catalogs";
import { HookError, memoryStore } from "hookspec/runtime";
import { deleteTenant } from "hookspec/tenants";
import { expect, test } from "vitest";
import { caller, failureOf } from "../support/lab.js";
import { catalogHost, forms, hook, routesUrl } from "./forms.js";

const routes = [
  hook("forms.inbound", "call", { invoke: [], route: { method: "POST", path: "/in/:form" } }),
  hook("forms.special", "call", { route: { method: "POST", path: "/in/special" } }),
  hook("forms.feed", "call", { route: { method: "GET", path: "/" } }),
];

/** A host whose tenants `a` and `b` exist, and whose route answers with `answer`. */
async function serving(answer: (input, ctx) => unknown = () => ({}), options = {}, hostOptions = {}) {
  const seen: unknown[] = [];
  const handlers = {
    "forms.inbound": (input, ctx) => (seen.push(input), answer(input, ctx)),
    "forms.special": () => ({ body: "special" }),
    "forms.feed": () => ({ body: "feed" }),
  };
  const host = await catalogHost([forms(routes, handlers)], hostOptions);
  for (const tenant of ["a", "b"]) await host.plugins.list({ tenant });
  const handler = createRouteHandler(host, options);
  const send = (path = "/a/forms/in/contact", init = {}) =>
    handler(new Request(`http://127.0.0.1:3000/plugins${path}`, { method: "POST", ...init }));
  return { host, seen, send };
}

test("a route gets the request as it was sent, without the host's credentials", async () => {
  const { send, seen } = await serving(() => ({
    status: 201,
    headers: { "Content-Type": "application/json" },
    body: "{}",
  }));
  const body = '\uFEFF{ "a":  1 }\r\n';
  const headers = { cookie: "session=1", authorization: "Basic eDp5", "x-signature": "abc" };
  const response = await send("/a/forms/in/caf%C3%A9?x=1", { body, headers });
  expect([response.status, response.headers.get("content-type"), await response.text()]).toEqual([
    201,
    "application/json",
    "{}",
  ]);
  expect(seen).toEqual([
    {
      method: "POST",
      url: `${routesUrl}/a/forms/in/caf%C3%A9?x=1`,
      params: { form: "café" },
      query: { x: "1" },
      headers: { "content-type": "text/plain;charset=UTF-8", "x-signature": "abc" },
      body,
    },
  ]);
});

test("bytes that are not UTF-8 travel as bodyBase64, both ways", async () => {
  const { send } = await serving(({ bodyBase64 }) => ({ bodyBase64 }));
  const body = Uint8Array.of(0xff, 0, 0xc3);
  expect(new Uint8Array(await (await send(undefined, { body })).arrayBuffer())).toEqual(body);
});

test("the path and the method choose the route", async () => {
  const { send, host } = await serving();
  expect(await (await send("/a/forms/in/special")).text()).toBe("special");
  expect(await (await send("/a/forms", { method: "GET" })).text()).toBe("feed");
  expect(await (await send("/a/forms/", { method: "HEAD" })).text()).toBe("");
  expect((await send(undefined, { method: "PUT" })).headers.get("allow")).toBe("POST");
  await host.plugins.disable("forms", { tenant: "b" });
  for (const path of [
    "/b/forms/in/x",
    "/a/forms/in",
    "/a/forms/in/%ff",
    "/a/other/in/x",
    "/a",
    "/%00/forms/in/x",
  ])
    expect((await send(path)).status).toBe(404);
});

test("a request for an unknown tenant stores nothing", async () => {
  const store = memoryStore();
  const { send } = await serving(undefined, {}, { store });
  expect((await send("/nobody/forms/in/x")).status).toBe(404);
  expect((await store.readTenant("nobody")).plugins.size).toBe(0);
});

test("a deleted tenant's routes are gone, and a request does not bring it back", async () => {
  const store = memoryStore();
  const { send, host } = await serving(undefined, {}, { store });
  await deleteTenant(host, "a");
  expect((await send()).status).toBe(404);
  expect((await store.readTenant("a")).plugins.size).toBe(0);
});

test("no caller can invoke a route as a call", async () => {
  const { host } = await serving();
  const error = await failureOf(
    host.invoke("forms.inbound", {}, { caller: caller({ hooks: { calls: ["*"] } }) }),
  );
  expect(error.code).toBe("PermissionDenied");
});

test("a plugin lists its routes' addresses, already when it is enabled", async () => {
  const urls: string[] = [];
  const activate = async (_, ctx) =>
    void urls.push(...(await ctx.client.hooks.list()).flatMap(({ url }) => url ?? []));
  const host = await catalogHost([forms(routes.slice(0, 1), { "plugin.activate": activate })]);
  await host.plugins.list({ tenant: "a b" });
  expect(urls).toEqual([`${routesUrl}/a%20b/forms/in/:form`]);
});

test.each(["text/html", "image/svg+xml"])("a response of the type %s runs no script", async (type) => {
  const { send } = await serving(() => ({
    headers: { "content-type": type, "Content-Security-Policy": "script-src *" },
    body: "<script>",
  }));
  const { headers } = await send();
  expect(headers.get("content-security-policy")).toMatch(/^sandbox; default-src 'none'/);
  expect(headers.get("x-content-type-options")).toBe("nosniff");
});

test("a response is no script, and has no header that binds the origin or orders a proxy", async () => {
  const barred = [
    "Set-Cookie",
    "Clear-Site-Data",
    "Service-Worker-Allowed",
    "X-Accel-Redirect",
    "Access-Control-Allow-Credentials",
  ];
  const given = {
    ...Object.fromEntries(barred.map((name) => [name, "1"])),
    "content-type": "text/html, text/javascript",
    "x-hook-secret": "s",
  };
  const { send, host } = await serving(() => ({ headers: given }));
  const { headers } = await send();
  expect(barred.filter((name) => headers.has(name))).toEqual([]);
  expect([headers.get("content-type"), headers.get("x-hook-secret")]).toEqual([
    "text/plain; charset=utf-8",
    "s",
  ]);
  expect(host.logs.filter(({ level }) => level === "warn")).toHaveLength(barred.length);
});

test.each([
  ["a line break in a header", () => ({ headers: { location: "/\r\nSet-Cookie: a=1" } })],
  ["a status that is none", () => ({ status: 101 })],
  ["two bodies", () => ({ body: "", bodyBase64: "" })],
  ["an exception", () => Promise.reject(new Error("the password is hunter2"))],
  ["a HookError", () => Promise.reject(new HookError("PermissionDenied", "the password is hunter2"))],
])("%s is logged, and tells the visitor nothing", async (_, answer) => {
  const { send, host } = await serving(answer);
  const response = await send();
  expect([response.status, await response.text(), response.headers.has("set-cookie")]).toEqual([
    500,
    "The request failed.",
    false,
  ]);
  expect(host.logs).toContainEqual(expect.objectContaining({ level: "error", plugin: "forms", tenant: "a" }));
});

test("a body has a limit, and each tenant its own rate", async () => {
  const { send } = await serving(undefined, {
    maxBodyBytes: 3,
    rateLimit: { requests: 2, windowMs: 3_600_000 },
  });
  expect((await send(undefined, { body: "1234" })).status).toBe(413);
  expect((await send(undefined, { body: "123" })).status).toBe(200);
  const limited = await send();
  expect([limited.status, limited.headers.has("retry-after")]).toEqual([429, true]);
  expect((await send("/b/forms/in/x")).status).toBe(200);
});

test("a slow handler or body ends at the timeout, and holds up only its own tenant", async () => {
  const { send, seen } = await serving((_, ctx) => (ctx.tenant.id === "a" ? new Promise(() => {}) : {}), {
    timeout: 500,
    concurrency: 1,
  });
  const [slow, second, other] = await Promise.all([send(), send(), send("/b/forms/in/x")]);
  expect([slow.status, second.status, other.status]).toEqual([504, 429, 200]);
  expect((await send(undefined, { body: new ReadableStream(), duplex: "half" })).status).toBe(408);
  expect(seen).toHaveLength(2);
});
