import { httpTransport } from "hookspec/client";
import { bearerJwt, createHttpHandler } from "hookspec/http";
import { toNodeHandler } from "hookspec/node";
import { exportJWK, generateKeyPair, SignJWT, UnsecuredJWT } from "jose";
import { describe, expect, it } from "vitest";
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

describe("with a secret", () => {
  const authenticate = bearerJwt({ secret, audience });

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
  });

  it("checks the issuer, allows for clock skew, and lets the host map the claims", async () => {
    const caller = ({ email }) => ({ id: email, apiVersion: 1, capabilities: [] });
    const own = bearerJwt({ secret, audience, issuer: "idp", clockTolerance: 600, caller });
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
    for (const authenticate of [bearerJwt({ jwks, audience }), bearerJwt({ jwks: url, audience })]) {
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
});

it.each([
  [{ secret }, "audience"],
  [{ audience }, "either a secret or jwks"],
  [{ audience, secret, jwks: { keys: [] } }, "not both"],
  [{ audience, secret: "short" }, "32 bytes"],
])("refuses the options %j", (options, words) => {
  expect(() => bearerJwt(options)).toThrow(words);
});
