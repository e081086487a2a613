import { httpTransport } from "hookspec/client";
import { bearerJwt, createHttpHandler } from "hookspec/http";
import { toNodeHandler } from "hookspec/node";
import { exportJWK, generateKeyPair, SignJWT, UnsecuredJWT } from "jose";
import { afterEach, describe, expect, it, vi } from "vitest";
import { liveHost } from "./support/live-host.js";
import { serve } from "./support/servers.js";

const secret = "a test secret of at least 32 bytes";
const audience = "notes";
const now = Math.floor(Date.now() / 1000);
const claims = {
  sub: "agent",
  aud: audience,
  exp: now + 3600,
  scope: "read write",
  calls: ["notes.*"],
  tenants: ["acme"],
};

const sign = (changes = {}, key = Buffer.from(secret), alg = "HS256") =>
  new SignJWT({ ...claims, ...changes }).setProtectedHeader({ alg }).sign(key);
const bearing = (token) =>
  new Request("http://localhost/", { headers: { authorization: `Bearer ${token}` } });

const logger = { debug: vi.fn(), info: vi.fn(), warn: vi.fn(), error: vi.fn() };
afterEach(() => void vi.useRealTimers().clearAllMocks());

describe("with a secret", () => {
  const authenticate = bearerJwt({ secret, audience, logger });

  it("makes a caller that a host accepts", async () => {
    const url = await serve(toNodeHandler(createHttpHandler(await liveHost(), { authenticate })));
    const transport = httpTransport({ url, token: await sign(), tenant: "acme" });
    expect(await transport.invoke("notes.context", undefined)).toMatchObject({ caller: "agent" });
    await expect(transport.invoke("editor.read", { text: "" })).rejects.toMatchObject({
      code: "PermissionDenied",
    });
    await expect(httpTransport({ url }).list()).rejects.toMatchObject({ code: "Unauthenticated" });
  });

  it.each([
    ["has expired", () => sign({ exp: now - 1 })],
    ["never expires", () => sign({ exp: undefined })],
    ["is not valid yet", () => sign({ nbf: now + 3600 })],
    ["is for another audience", () => sign({ aud: "billing" })],
    ["has another key", () => sign({}, Buffer.from(`${secret}!`))],
    ["is not signed", () => new UnsecuredJWT(claims).encode()],
    ["has no subject", () => sign({ sub: undefined })],
    ["has a string for its tenants", () => sign({ tenants: "acme-west" })],
    ["is no token", () => "a.b.c"],
  ])("gives nothing for a token that %s", async (_, token) => {
    expect(await authenticate(bearing(await token()))).toBeUndefined();
    expect(logger.info.mock.calls).toEqual([[{ reason: expect.any(String) }, "bearerJwt refused a token."]]);
  });

  it("tells the host's logger why it refused, and never the token", async () => {
    const jwt = bearerJwt({ secret, audience });
    const host = await liveHost({ logger });
    const url = await serve(toNodeHandler(createHttpHandler(host, { authenticate: (each) => jwt(each) })));
    const transport = httpTransport({ url, token: await sign({ aud: "billing" }) });
    await expect(transport.list()).rejects.toMatchObject({ code: "Unauthenticated" });
    expect(logger.info.mock.calls).toEqual([
      [{ reason: 'unexpected "aud" claim value' }, "bearerJwt refused a token."],
    ]);
  });

  it.each([
    [{ scope: undefined, scp: "read write" }, ["read", "write"]],
    [{ scope: undefined, scp: ["read"] }, ["read"]],
    [{ scope: undefined, scp: 5 }, []],
    [{ scope: "", scp: "write" }, []],
  ])("reads the claims %j as the capabilities %j", async (changes, capabilities) => {
    expect(await authenticate(bearing(await sign(changes)))).toMatchObject({ capabilities });
  });

  it("gives a token without a calls claim no calls, unless the option says which", async () => {
    const open = bearerJwt({ secret, audience, calls: ["*"] });
    const plain = bearing(await sign({ calls: undefined }));
    expect((await authenticate(plain)).hooks).toEqual({ calls: undefined });
    expect((await open(plain)).hooks).toEqual({ calls: ["*"] });
    expect((await open(bearing(await sign()))).hooks).toEqual({ calls: ["notes.*"] });
  });

  it("checks the issuer, allows for clock skew, and lets the host map the claims", async () => {
    const caller = ({ email }) => ({ id: email, apiVersion: 1, capabilities: [] });
    const own = bearerJwt({ secret, audience, issuer: "idp", clockTolerance: 600, caller, logger });
    const token = await sign({ iss: "idp", email: "agent@example.com", exp: now - 1 });
    expect(await own(bearing(token))).toMatchObject({ id: "agent@example.com" });
    expect(await own(bearing(await sign({ iss: "other" })))).toBeUndefined();
  });
});

describe("with a key set", async () => {
  const { publicKey, privateKey } = await generateKeyPair("ES256");
  const jwks = { keys: [await exportJWK(publicKey)] };
  const token = await sign({}, privateKey, "ES256");

  it("verifies against the keys, given or served", async () => {
    const url = await serve((_, response) => response.end(JSON.stringify(jwks)));
    for (const authenticate of [jwks, url].map((each) => bearerJwt({ jwks: each, audience, logger }))) {
      expect(await authenticate(bearing(token))).toMatchObject({
        id: "agent",
        capabilities: ["read", "write"],
      });
      expect(await authenticate(bearing(await sign()))).toBeUndefined();
    }
  });

  it("fails, and does not blame the token, when the keys cannot be fetched", async () => {
    const url = await serve((_, response) => response.writeHead(503).end());
    await expect(bearerJwt({ jwks: url, audience })(bearing(token))).rejects.toThrow("JSON Web Key Set");
  });

  const other = await generateKeyPair("ES256");

  it("tries each key that matches", async () => {
    const keys = [await exportJWK(other.publicKey), ...jwks.keys];
    const authenticate = bearerJwt({ jwks: { keys }, audience, logger });
    expect(await authenticate(bearing(token))).toMatchObject({ id: "agent" });
    const stranger = await generateKeyPair("ES256");
    expect(await authenticate(bearing(await sign({}, stranger.privateKey, "ES256")))).toBeUndefined();
    expect(await authenticate(bearing(await sign({ exp: now - 1 }, privateKey, "ES256")))).toBeUndefined();
    expect(logger.info.mock.calls.map(([{ reason }]) => reason)).toEqual([
      "signature verification failed",
      '"exp" claim timestamp check failed',
    ]);
  });

  describe("whose URL goes down", () => {
    const signed = (kid, key) => new SignJWT(claims).setProtectedHeader({ alg: "ES256", kid }).sign(key);
    const later = (seconds) => vi.setSystemTime(Date.now() + seconds * 1000);

    async function afterOutage() {
      vi.useFakeTimers({ toFake: ["Date"] });
      const issuer = { keys: [{ ...jwks.keys[0], kid: "old" }], fetches: 0 };
      const url = await serve((_, response) => {
        issuer.fetches++;
        response.writeHead(issuer.keys ? 200 : 503).end(JSON.stringify({ keys: issuer.keys }));
      });
      const cache = { cacheMaxAge: 60_000, cooldownDuration: 10_000, staleIfError: 600_000 };
      const authenticate = bearerJwt({ jwks: url, audience, logger, ...cache });
      const [known, unknown] = [await signed("old", privateKey), await signed("new", other.privateKey)];
      await authenticate(bearing(known));
      issuer.keys = undefined;
      later(61);
      return {
        issuer,
        known: () => authenticate(bearing(known)),
        unknown: () => authenticate(bearing(unknown)),
      };
    }

    it("keeps using the keys that it has, and asks again only after the cooldown", async () => {
      const { issuer, known } = await afterOutage();
      expect([await known(), await known()]).toMatchObject([{ id: "agent" }, { id: "agent" }]);
      expect([issuer.fetches, logger.warn.mock.calls.length]).toEqual([2, 1]);
      later(11);
      expect(await known()).toMatchObject({ id: "agent" });
      expect(issuer.fetches).toBe(3);
    });

    it("does not blame a token whose key may be new", async () => {
      await expect((await afterOutage()).unknown()).rejects.toThrow("JSON Web Key Set");
    });

    it("gives the keys up after staleIfError", async () => {
      const { known } = await afterOutage();
      await known();
      later(600);
      await expect(known()).rejects.toThrow("JSON Web Key Set");
    });

    it("drops a withdrawn key once the URL is back", async () => {
      const { issuer, known, unknown } = await afterOutage();
      await known();
      issuer.keys = [{ ...(await exportJWK(other.publicKey)), kid: "new" }];
      later(11);
      expect([await known(), await known(), await unknown()]).toMatchObject([
        undefined,
        undefined,
        { id: "agent" },
      ]);
    });
  });
});

it.each([
  [{ secret }, "audience"],
  [{ audience }, "either a secret or jwks"],
  [{ audience, secret, jwks: { keys: [] } }, "not both"],
  [{ audience, secret, calls: "*" }, "calls"],
  [{ audience, secret, calls: ["*"], caller: () => undefined }, "return hooks.calls"],
  [{ audience, secret, cacheMaxAge: "10m" }, "cacheMaxAge"],
  [{ audience, secret: "short" }, "32 bytes"],
])("refuses the options %j", (options, words) => {
  expect(() => bearerJwt(options)).toThrow(words);
});
