import { createHash, randomUUID } from "node:crypto";
import { toNodeHandler } from "hookspec/node";
import { exportJWK, generateKeyPair, SignJWT } from "jose";
import { serve } from "../transports/support/servers.js";

/** An OAuth 2.1 authorization server on loopback, whose user consents to everything. Its tokens have no private claim. */
export async function mockIssuer() {
  const { publicKey, privateKey } = await generateKeyPair("ES256");
  const grants = new Map<string, URLSearchParams>();

  const sign = (claims) =>
    new SignJWT({ iss: url, sub: "ada", ...claims })
      .setProtectedHeader({ alg: "ES256" })
      .setExpirationTime("1h")
      .sign(privateKey);

  const routes = {
    "/.well-known/oauth-authorization-server": () =>
      Response.json({
        issuer: url,
        authorization_endpoint: `${url}/authorize`,
        token_endpoint: `${url}/token`,
        registration_endpoint: `${url}/register`,
        response_types_supported: ["code"],
        code_challenge_methods_supported: ["S256"],
        token_endpoint_auth_methods_supported: ["none"],
      }),
    "/jwks.json": async () => Response.json({ keys: [await exportJWK(publicKey)] }),
    "/register": async (request) =>
      Response.json({ ...(await request.json()), client_id: randomUUID() }, { status: 201 }),
    "/authorize"(request) {
      const { searchParams } = new URL(request.url);
      const code = randomUUID();
      grants.set(code, searchParams);
      return Response.redirect(`${searchParams.get("redirect_uri")}?code=${code}`, 302);
    },
    async "/token"(request) {
      const form = new URLSearchParams(await request.text());
      const grant = grants.get(form.get("code"));
      grants.delete(form.get("code"));
      const challenge = createHash("sha256")
        .update(String(form.get("code_verifier")))
        .digest("base64url");
      if (grant?.get("code_challenge") !== challenge || grant.get("resource") !== form.get("resource"))
        return Response.json({ error: "invalid_grant" }, { status: 400 });
      const scope = grant.get("scope") ?? "";
      const token = await sign({ aud: grant.get("resource"), scope });
      return Response.json({ access_token: token, token_type: "Bearer", expires_in: 3600, scope });
    },
  };
  const url = await serve(
    toNodeHandler(
      (request) => routes[new URL(request.url).pathname]?.(request) ?? new Response(null, { status: 404 }),
    ),
  );
  return { url, sign };
}

/** What an application gives an MCP client for OAuth. `asked` has the scopes of each visit to the consent page. */
export function mockBrowser() {
  const saved: Record<string, unknown> = {};
  const slot = (name) => ({
    [name]: () => saved[name],
    [`save${name[0].toUpperCase()}${name.slice(1)}`]: (value) => void (saved[name] = value),
  });
  const redirectUrl = "http://127.0.0.1/callback";
  const browser = {
    asked: [] as string[],
    code: "",
    redirectUrl,
    clientMetadata: { redirect_uris: [redirectUrl], token_endpoint_auth_method: "none" },
    ...Object.assign({}, ...["clientInformation", "tokens", "codeVerifier", "discoveryState"].map(slot)),
    async redirectToAuthorization(page: URL) {
      browser.asked.push(page.searchParams.get("scope"));
      const { headers } = await fetch(page, { redirect: "manual" });
      browser.code = new URL(headers.get("location")).searchParams.get("code");
    },
  };
  return browser;
}
