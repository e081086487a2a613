import type { CatalogDefinition, HookDefinition } from "../../contract/catalog/definition.js";
import type { HookError } from "../../contract/hook-error.js";
import { optionsFault } from "../../contract/options.js";
import type { Caller } from "../../contract/transport.js";
import { mayInvoke } from "../../dispatch/permissions.js";
import { isStrings } from "../../validation/fields.js";
import type { Answer, Incoming } from "./exchange.js";
import { Refusal } from "./refusal.js";

/** Tells OAuth clients where to get a token, and which scopes to ask for. A scope is a capability of the catalog. */
export interface OAuthOptions {
  /** The URL that clients are given, such as `https://mcp.example.com/mcp`. */
  readonly resource: string;
  /** The issuers of its tokens. */
  readonly authorizationServers: readonly string[];
  /** What a client asks for when it first signs in. It asks for more when a hook needs more. */
  readonly scopes: readonly string[];
  /** MCP: also lists the tools for which the token lacks only scopes, so that a model can choose them. */
  readonly listAllTools?: boolean | undefined;
}

/** A handler as an OAuth protected resource: its metadata (RFC 9728) and its challenges (RFC 6750). */
export interface ProtectedResource {
  readonly hostname: string;
  /** The answer, if the request is for the metadata. That is public. */
  metadata(incoming: Incoming): Answer | undefined;
  /** A 401 that leads to the metadata. */
  unauthenticated(incoming: Incoming, error: HookError): Refusal;
  /** A 403 that names the scopes to ask for, if scopes are all that keeps the caller from the hook. */
  insufficientScope(caller: Caller, hook: HookDefinition): Refusal | undefined;
}

const wellKnown = "/.well-known/oauth-protected-resource";

/** RFC 6749 allows no space, quote or backslash in a scope, so one is safe in a header. */
const isScope = (name: string): boolean => /^[!#-[\]-~]+$/.test(name);

export function protectedResource(catalog: CatalogDefinition, options: OAuthOptions): ProtectedResource {
  checkOptions(options);
  const { resource, authorizationServers, scopes } = options;
  const { origin, hostname, pathname } = new URL(resource);
  const path = wellKnown + (pathname === "/" ? "" : pathname);
  const known = new Set([...scopes, ...catalog.capabilities.map(({ name }) => name).filter(isScope)]);
  const body = JSON.stringify({
    resource,
    resource_name: catalog.name,
    authorization_servers: authorizationServers,
    ...(scopes.length > 0 && { scopes_supported: scopes }),
    bearer_methods_supported: ["header"],
  });

  const challenge = (error: string | undefined, wanted: readonly string[]): Record<string, string> => {
    const fields = Object.entries({ error, scope: wanted.join(" "), resource_metadata: origin + path });
    const given = fields.filter(([, value]) => value).map(([name, value]) => `${name}="${value}"`);
    return { "www-authenticate": `Bearer ${given.join(", ")}` };
  };

  return {
    hostname,
    metadata({ method, target }) {
      if ((method !== "GET" && method !== "HEAD") || target.split("?", 1)[0] !== path) return undefined;
      return { status: 200, headers: { "content-type": "application/json" }, body };
    },
    unauthenticated(incoming, { code, message }) {
      const hadToken = /^Bearer +\S/i.test(incoming.header("authorization") ?? "");
      return new Refusal(401, code, message, challenge(hadToken ? "invalid_token" : undefined, scopes));
    },
    insufficientScope(caller, hook) {
      const needed = hook.permissions.invoke;
      if (needed === "host") return undefined;
      const missing = needed.filter((name) => !caller.capabilities.includes(name));
      if (missing.length === 0 || !missing.every(isScope)) return undefined;
      if (!mayInvoke({ ...caller, capabilities: needed }, hook)) return undefined;
      // Some clients ask for exactly what the challenge names, and would lose the scopes that they have.
      const wanted = [...caller.capabilities.filter((name) => known.has(name)), ...missing];
      const message = `${caller.id} may not invoke ${hook.name}: it lacks ${missing.join(" and ")}.`;
      return new Refusal(403, "PermissionDenied", message, challenge("insufficient_scope", wanted));
    },
  };
}

function checkOptions(options: OAuthOptions): void {
  const fault = optionsFault(options, ["resource", "authorizationServers", "scopes", "listAllTools"]);
  if (fault !== undefined) throw new TypeError(`In the option oauth: ${fault}`);
  const { resource, authorizationServers: issuers, scopes } = options;
  if (!isPlainUrl(resource)) {
    throw new TypeError(
      'The option oauth.resource must be the URL that clients are given, such as "https://mcp.example.com/mcp", without a query or a fragment.',
    );
  }
  if (!isStrings(issuers) || issuers.length === 0 || !issuers.every(isPlainUrl)) {
    throw new TypeError(
      'The option oauth.authorizationServers must be a list of issuers, such as ["https://id.example.com"].',
    );
  }
  if (!isStrings(scopes) || !scopes.every(isScope)) {
    throw new TypeError(
      'The option oauth.scopes must list the scopes that a client asks for first, such as ["posts:read"].',
    );
  }
}

function isPlainUrl(value: unknown): boolean {
  return typeof value === "string" && /^https?:\/\/[^\s?#"\\]+$/.test(value) && URL.canParse(value);
}
