import type { JSONWebKeySet, JWTPayload, JWTVerifyOptions } from "jose";
import { defaultLogger, type Logger, safeLogger } from "../../contract/log.js";
import type { Caller } from "../../contract/transport.js";
import { isFields, isStrings } from "../../validation/fields.js";
import { callerProblem } from "../wire/caller.js";
import { requestLoggers } from "./exchange.js";
import { jwtVerifier, type KeyCacheOptions } from "./jwt-verifier.js";

type Keys =
  | {
      /** A shared HMAC secret of at least 32 bytes. */
      readonly secret: string | Uint8Array;
      readonly jwks?: undefined;
    }
  | {
      /** The issuer's public keys, or the URL that serves them. */
      readonly jwks: string | URL | JSONWebKeySet;
      readonly secret?: undefined;
    };

/** The options of `bearerJwt`. */
export type BearerJwtOptions = Keys &
  KeyCacheOptions & {
    /** What a token's `aud` must name, so that a token for another service is of no use here. */
    readonly audience: string | readonly string[];
    readonly issuer?: string | readonly string[] | undefined;
    /** Seconds by which the issuer's clock may differ. Default: 0. */
    readonly clockTolerance?: number | undefined;
    /** The allowlist of a token that has no `calls` claim. With `["*"]`, its scopes alone decide. Default: none. */
    readonly calls?: readonly string[] | undefined;
    /** Turns verified claims into a caller. Default: from `sub`, `scope` or `scp`, `calls` and `tenants`. */
    readonly caller?:
      ((claims: JWTPayload) => Caller | undefined | PromiseLike<Caller | undefined>) | undefined;
    /** Where it says why it refused a token. Default: the `logger` of the host that serves the request, if it has one. */
    readonly logger?: Logger | undefined;
  };

/** An `authenticate` for `Authorization: Bearer <JWT>`. A token must be signed, expire, and name the audience. */
export function bearerJwt(options: BearerJwtOptions): (request: Request) => Promise<Caller | undefined> {
  checkOptions(options);
  const { secret, audience, issuer, clockTolerance = 0, calls, caller } = options;
  const checks: JWTVerifyOptions = {
    audience: [audience].flat(),
    clockTolerance,
    requiredClaims: ["exp"],
    ...(issuer !== undefined && { issuer: [issuer].flat() }),
    ...(secret !== undefined && { algorithms: ["HS256", "HS384", "HS512"] }),
  };
  const verifier = jwtVerifier(keySource(options), checks, options);
  verifier.catch((err: unknown) =>
    safeLogger(options.logger ?? defaultLogger).error({ err }, "bearerJwt cannot verify any token."),
  );

  return async (request) => {
    const token = /^Bearer +(\S+)$/i.exec(request.headers.get("authorization") ?? "")?.[1];
    if (token === undefined) return undefined;
    const chosen = options.logger ?? requestLoggers.get(request) ?? defaultLogger;
    const logger = safeLogger(chosen);
    const refuse = (reason: string): undefined => {
      // Anyone can send a bad token, and the default logger has no level to raise.
      if (chosen !== defaultLogger) logger.info({ reason }, "bearerJwt refused a token.");
    };

    const verdict = await (await verifier)(token, logger);
    if ("refusal" in verdict) return refuse(verdict.refusal);
    if (caller) return (await caller(verdict.claims)) ?? refuse("the option caller gave no caller for it");
    const found = callerOf(verdict.claims, calls);
    const problem = callerProblem(found);
    if (problem === undefined) return found as Caller;
    return refuse(`its sub, scope, calls and tenants do not make a caller: ${problem}`);
  };
}

function checkOptions(options: BearerJwtOptions): void {
  const audiences = [options.audience].flat();
  if (!isStrings(audiences) || audiences.length === 0 || audiences.includes("")) {
    throw new TypeError(
      "bearerJwt needs an audience: the value of aud in the tokens that are meant for this host.",
    );
  }
  if (options.calls !== undefined && (!isStrings(options.calls) || options.caller)) {
    throw new TypeError(
      'The option calls of bearerJwt must be a list, such as ["*"]. With the option caller, return hooks.calls from that instead.',
    );
  }
  for (const name of ["cacheMaxAge", "cooldownDuration", "timeoutDuration", "staleIfError"] as const) {
    const value = options[name];
    if (value !== undefined && !(typeof value === "number" && value >= 0))
      throw new TypeError(`The option ${name} of bearerJwt must be a number of milliseconds.`);
  }
}

function keySource({ secret, jwks }: Keys): Uint8Array | JSONWebKeySet | URL {
  if ((secret === undefined) === (jwks === undefined)) {
    throw new TypeError("bearerJwt needs either a secret or jwks, and not both.");
  }
  if (typeof jwks === "string") return new URL(jwks);
  if (jwks instanceof URL) return jwks;
  if (jwks) {
    if (Array.isArray(jwks.keys) && jwks.keys.every(isFields)) return structuredClone(jwks);
    throw new TypeError("The jwks of bearerJwt must be a URL, or a key set: { keys: [...] }.");
  }
  const bytes = typeof secret === "string" ? new TextEncoder().encode(secret) : secret;
  if (!(bytes instanceof Uint8Array) || bytes.length < 32) {
    throw new TypeError("The secret of bearerJwt must have at least 32 bytes: a shorter one can be guessed.");
  }
  return bytes;
}

function callerOf(claims: JWTPayload, defaultCalls: readonly string[] | undefined): object {
  // Microsoft Entra ID and Okta name the scopes `scp`.
  const { sub, scp, tenants, calls = defaultCalls } = claims;
  const { scope = typeof scp === "string" || isStrings(scp) ? scp : [] } = claims;
  const capabilities = typeof scope === "string" ? scope.split(" ").filter(Boolean) : scope;
  return { id: sub, apiVersion: 1, capabilities, hooks: { calls }, tenants };
}
