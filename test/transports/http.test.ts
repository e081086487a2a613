import { once } from "node:events";
import { request } from "node:http";
import { json } from "node:stream/consumers";
import { createHttpHandler } from "hookspec/http";
import { toNodeHandler } from "hookspec/node";
import { afterEach, describe, expect, it, vi } from "vitest";
import { liveHost } from "./support/live-host.js";
import { member } from "./support/notes-host.js";
import { asMember, authenticate, nested, rawPost, serve } from "./support/servers.js";

const host = await liveHost();

/** Sends to a new handler, without a server. A header given as `undefined` is left out. */
function sender(options = {}, to = host) {
  const handler = createHttpHandler(to, { authenticate, ...options });
  return async (path, { headers = {}, method = "POST", body, origin = "http://localhost" } = {}) => {
    const all = Object.entries({ ...asMember, ...headers }).filter(([, value]) => value !== undefined);
    const bytes = typeof body === "string" ? Buffer.from(body) : body;
    const response = await handler(new Request(origin + path, { method, headers: all, body: bytes }));
    const text = await response.text();
    return {
      status: response.status,
      headers: Object.fromEntries(response.headers),
      ...(text && JSON.parse(text)),
    };
  };
}

const send = sender();
const failure = (status, code, words = "") => ({
  status,
  error: { code, message: expect.stringContaining(words) },
});

afterEach(() => void vi.useRealTimers());

describe("routes", () => {
  it.each([
    "/hooks/note:title",
    "/hooks/note%3Atitle",
    "/api/v1/hooks/note:title/",
    "/hooks/hooks/note:title?a=/b",
  ])("take the input as the body of %s", async (path) => {
    expect(await send(path, { body: '"é"' })).toMatchObject({ status: 200, result: "«é»" });
  });

  it("leave result out where there is none", async () => {
    const answer = await send("/hooks/notes.erase", { body: '{"text":""}' });
    expect(answer).toEqual({
      status: 200,
      headers: { "content-type": "application/json", "cache-control": "no-store" },
    });
  });

  it("need no body and no content type for a hook without input", async () => {
    expect(await send("/hooks/notes.ping", { headers: { "content-type": undefined } })).toMatchObject({
      result: "pong",
    });
  });

  it.each([
    ["POST", "/other", failure(404, "UnknownHook", "The routes are")],
    ["POST", "/hooks/%E0%A4%A", failure(404, "UnknownHook")],
    ["POST", "/hooks/__proto__", failure(404, "UnknownHook")],
    ["GET", "/hooks/notes.ping", { ...failure(405, "InvalidParams"), headers: { allow: "POST" } }],
    ["POST", "/hooks", { ...failure(405, "InvalidParams"), headers: { allow: "GET, HEAD" } }],
  ])("refuse %s %s", async (method, path, expected) => {
    expect(await send(path, { method })).toMatchObject(expected);
  });

  it.each([
    ["notes.missing", {}, 501],
    ["notes.internal", {}, 403],
    ["notes.loop", {}, 500],
    ["notes.echo", {}, 400],
    ["note:render", { text: "refuse" }, 422],
    ["note:render", { text: "crash" }, 500],
    ["note:translate", {}, 503],
    ["note:slow", {}, 504],
  ])("give the failure of %s with %j the status %i", async (name, input, status) => {
    expect(await send(`/hooks/${name}`, { body: JSON.stringify(input) })).toMatchObject({ status });
  });

  it("never take the caller or the tenant from the body", async () => {
    const body = JSON.stringify({ name: "notes.context", caller: null, tenant: "globex" });
    expect((await send("/hooks/invoke", { body })).result).toMatchObject({
      caller: "member",
      tenant: { id: "acme" },
    });
  });
});

describe("a bad body", () => {
  it.each([
    ["{", "not valid JSON"],
    [new Uint8Array([0x22, 0xff, 0x22]), "not valid JSON"],
    ["", "must be an object"],
    ["[]", "must be an object"],
    ['{"name":1}', '"name"'],
    ['{"name":"notes.ping","input":{}}', 'goes in "params"'],
    ['{"name":"notes.ping","kind":"gate"}', '"kind"'],
    ['{"name":"notes.ping","plugin":{}}', '"plugin"'],
    ['{"name":"notes.ping","metadata":[]}', '"metadata"'],
    ['{"name":"notes.mirror","params":1e999}', "Infinity"],
  ])("such as %j is a 400 that names the cause", async (body, words) => {
    expect(await send("/hooks/invoke", { body })).toMatchObject(failure(400, "InvalidParams", words));
  });

  it.each(["text/plain", "application/jsonp", undefined])("of the type %s is a 415", async (type) => {
    const answer = await send("/hooks/notes.mirror", { body: "1", headers: { "content-type": type } });
    expect(answer).toMatchObject(failure(415, "InvalidParams", "application/json"));
  });

  it("may be 1 MiB and no more", async () => {
    const ofSize = (bytes) => send("/hooks/notes.count", { body: `"${"a".repeat(bytes - 2)}"` });
    expect(await ofSize(2 ** 20)).toMatchObject({ status: 200 });
    expect(await ofSize(2 ** 20 + 1)).toMatchObject(failure(413, "LimitExceeded", "1048576 bytes"));
  });

  it("may nest its input 128 deep and no more, on both routes", async () => {
    const statuses = async (levels) => [
      (await send("/hooks/notes.mirror", { body: nested(levels) })).status,
      (await send("/hooks/invoke", { body: `{"name":"notes.mirror","params":${nested(levels)}}` })).status,
    ];
    expect([await statuses(128), await statuses(129), await statuses(200_000)]).toEqual([
      [200, 200],
      [413, 413],
      [413, 413],
    ]);
  });

  const small = createHttpHandler(host, { authenticate, maxBodyBytes: 100 });
  it.each([
    ["directly", small],
    ["through a Request", (request) => small(request)],
  ])("is refused while it still streams, when served %s", async (_, handler) => {
    const url = await serve(toNodeHandler(handler));
    const upload = request(`${url}/hooks/notes.count`, { method: "POST", headers: asMember });
    upload.write(`"${"a".repeat(200)}`);
    const [response] = await once(upload, "response");
    expect({ status: response.statusCode, ...(await json(response)) }).toMatchObject(
      failure(413, "LimitExceeded"),
    );

    // The rest is discarded, so the connection still finishes.
    await once(upload.end("a".repeat(2 ** 24)), "finish");
  });
});

describe("authenticate", () => {
  it("is required", () => {
    expect(() => createHttpHandler(host, {})).toThrow("authenticate is required");
    expect(() => createHttpHandler(host)).toThrow("authenticate is required");
  });

  it("does not excuse a misspelt option, or a host that was not awaited", () => {
    expect(() => createHttpHandler(host, { authenticate, ratelimit: {} })).toThrow("no option ratelimit");
    expect(() => createHttpHandler(Promise.resolve(host), { authenticate })).toThrow("await createHost");
  });

  it.each([undefined, null, false, "", 0])("giving %j is a 401", async (identity) => {
    const answer = await sender({ authenticate: async () => identity })("/hooks/notes.internal");
    expect(answer).toMatchObject({
      ...failure(401, "Unauthenticated"),
      headers: { "www-authenticate": "Bearer" },
    });
  });

  it.each([
    [true, "must be an object"],
    [{}, "its id"],
    [{ ...member, apiVersion: 2 }, "apiVersion"],
    [{ ...member, capabilities: "read" }, "capabilities"],
    [{ ...member, hooks: { calls: "*" } }, "hooks.calls"],
    [{ ...member, tenants: "acme-west" }, "tenants"],
  ])("giving %j is a 500 whose cause is only logged", async (identity, words) => {
    const answer = await sender({ authenticate: () => identity })("/hooks/notes.internal");
    expect(answer).toMatchObject(failure(500, "HandlerError", "Its log has the cause"));
    expect(host.logged.at(-1)).toContain(words);
  });

  it("runs before the body is looked at", async () => {
    const answer = await send("/hooks/invoke", { body: "{", headers: { authorization: undefined } });
    expect(answer).toMatchObject({ status: 401 });
  });

  it("may read a clone of the body on Node", async () => {
    const signed = async (request) => ((await request.clone().text()) === '"abc"' ? member : undefined);
    const url = await serve(toNodeHandler(createHttpHandler(host, { authenticate: signed })));
    expect(await rawPost(`${url}/hooks/notes.count`, asMember, '"abc"')).toMatchObject({
      text: '{"result":3}',
    });
    expect(await rawPost(`${url}/hooks/notes.count`, asMember, '"abd"')).toMatchObject({ status: 401 });
  });
});

describe("tenants", () => {
  const rows = [
    { id: "acme", slug: "acme-inc", domain: "notes.example.org", plan: "pro", billingKey: "secret" },
    { id: "globex", slug: "globex-co" },
    { id: "initech", slug: "initech" },
  ];
  const lookup = async ({ by, value }) => rows.find((row) => row[by] === value);
  const resolving = sender({ tenants: { baseDomain: "Example.com", lookup } });
  const contextAt = (name, id?) =>
    resolving("/hooks/notes.context", { origin: `http://${name}`, headers: { "x-tenant-id": id } });

  it.each([
    ["the header, before the subdomain", "acme-inc.example.com", "globex", "globex"],
    ["the subdomain", "GLOBEX-co.example.com.:8080", undefined, "globex"],
    ["a custom domain", "notes.example.org", undefined, "acme"],
  ])("are taken from %s", async (_, name, id, expected) => {
    expect((await contextAt(name, id)).result.tenant.id).toBe(expected);
  });

  it("reach handlers as id, slug and plan alone", async () => {
    expect((await contextAt("acme-inc.example.com")).result.tenant).toEqual({
      id: "acme",
      slug: "acme-inc",
      plan: "pro",
    });
  });

  it.each([
    ["acme-inc.example.com", "nobody"],
    ["acme-inc.example.com", ""],
    ["nobody.example.com", undefined],
    ["example.com", undefined],
    ["acme-incexample.com", undefined],
  ])("that are not found, at %s with the header %j, are a 400", async (name, id) => {
    expect(await contextAt(name, id)).toMatchObject(failure(400, "TenantNotFound"));
  });

  it("of someone else are a 403, also for the list", async () => {
    expect(await contextAt("initech.example.com")).toMatchObject(failure(403, "PermissionDenied"));
    const listing = resolving("/hooks", { method: "GET", headers: { "x-tenant-id": "initech" } });
    expect(await listing).toMatchObject(failure(403, "PermissionDenied"));
  });

  it("never become the default one through a lookup that gives no id", async () => {
    const open = await liveHost({ requireTenant: false });
    const anywhere = { authenticate: () => ({ ...member, tenants: "*" }) };
    const broken = sender({ ...anywhere, tenants: { lookup: () => ({ slug: "acme" }) } }, open);
    expect(await broken("/hooks/notes.context")).toMatchObject({ status: 500 });

    const unnamed = await sender(anywhere, open)("/hooks/notes.context", {
      headers: { "x-tenant-id": undefined },
    });
    expect(unnamed.result.tenant).toEqual({ id: "default" });
  });
});

describe("CORS", () => {
  const app = "https://app.example.com";
  const preflight = (origin) => ({
    method: "OPTIONS",
    headers: {
      origin,
      authorization: undefined,
      "access-control-request-method": "POST",
      "access-control-request-headers": "authorization,x-tenant-id",
    },
  });
  const allowing = sender({ cors: { origins: [app], credentials: true } });

  it("is off unless asked for", async () => {
    expect((await send("/hooks/invoke", preflight(app))).headers).not.toHaveProperty(
      "access-control-allow-origin",
    );
  });

  it("answers a listed origin's preflight without credentials, and lets it read failures", async () => {
    const granted = { "access-control-allow-origin": app, "access-control-allow-credentials": "true" };
    expect(await allowing("/hooks/invoke", preflight(app))).toMatchObject({
      status: 204,
      headers: { ...granted, "access-control-allow-headers": "authorization,x-tenant-id" },
    });
    const refused = await allowing("/hooks/notes.ping", {
      headers: { origin: app, authorization: undefined },
    });
    expect(refused).toMatchObject({ status: 401, headers: { ...granted, vary: "Origin" } });
  });

  it("grants another origin nothing", async () => {
    expect(await allowing("/hooks/invoke", preflight("https://example.net"))).toEqual({
      status: 403,
      headers: { vary: "Origin" },
    });
  });

  it("refuses the empty post that any page can send with the user's cookies", async () => {
    const byCookie = sender({ authenticate: () => member });
    const bare = { origin: "https://example.net", authorization: undefined, "content-type": undefined };
    expect(await byCookie("/hooks/notes.ping", { headers: bare })).toMatchObject({ status: 415 });
    const own = { ...bare, "sec-fetch-site": "same-origin" };
    expect(await byCookie("/hooks/notes.ping", { headers: own })).toMatchObject({ status: 200 });
  });
});

it("limits each caller's rate, and says when to try again", async () => {
  vi.useFakeTimers({ toFake: ["performance"] });
  const limited = sender({ rateLimit: { requests: 2, windowMs: 60_000 } });
  const echo = (id) =>
    limited("/hooks/notes.echo", { body: '{"text":""}', headers: { authorization: `Bearer ${id}` } });

  expect([(await echo("member")).status, (await echo("member")).status]).toEqual([200, 200]);
  expect(await echo("member")).toMatchObject({
    ...failure(429, "LimitExceeded"),
    headers: { "retry-after": "30" },
  });
  expect(await echo("guest")).toMatchObject({ status: 200 });
  vi.advanceTimersByTime(30_000);
  expect([(await echo("member")).status, (await echo("member")).status]).toEqual([200, 429]);
});

it.each([
  [{ maxBodyBytes: NaN }, "maxBodyBytes"],
  [{ rateLimit: { requests: 5 } }, "rateLimit.windowMs"],
  [{ tenants: {} }, "tenants.lookup"],
  [{ cors: { origins: "https://app.example.com" } }, "a list of origins"],
  [{ cors: { origins: ["https://app.example.com/"] } }, "a whole origin"],
  [{ cors: { origins: "*", credentials: true } }, "any site"],
  [{ cors: { origins: ["null"], credentials: true } }, "any site"],
])("refuses the options %j at start-up", (options, words) => {
  expect(() => sender(options)).toThrow(words);
});
