import { createLocalJWKSet, createRemoteJWKSet, errors, jwtVerify } from "jose";
import type { JSONWebKeySet, JWTPayload, JWTVerifyGetKey, JWTVerifyOptions } from "jose";
import type { Caller } from "../../contract/transport.js";
import { callerProblem } from "../wire/caller.js";
import { isStrings } from "../../validation/fields.js";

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
export type BearerJwtOptions = Keys & {
  /** What a token's `aud` must name, so that a token for another service is of no use here. */
  readonly audience: string | readonly string[];
  readonly issuer?: string | readonly string[] | undefined;
  /** Seconds by which the issuer's clock may differ. Default: 0. */
  readonly clockTolerance?: number | undefined;
  /** Turns verified claims into a caller. Default: from `sub`, `scope`, `calls` and `tenants`. */
  readonly caller?:
    ((claims: JWTPayload) => Caller | undefined | PromiseLike<Caller | undefined>) | undefined;
};

const tokenFaults = [
  errors.JWTClaimValidationFailed,
  errors.JWTExpired,
  errors.JWTInvalid,
  errors.JWSInvalid,
  errors.JWSSignatureVerificationFailed,
  errors.JOSEAlgNotAllowed,
  errors.JOSENotSupported,
  errors.JWKSNoMatchingKey,
  errors.JWKSMultipleMatchingKeys,
];

/** An `authenticate` for `Authorization: Bearer <JWT>`. A token must be signed, expire, and name the audience. */
export function bearerJwt(options: BearerJwtOptions): (request: Request) => Promise<Caller | undefined> {
  const { secret, audience, issuer, clockTolerance = 0, caller = callerOf } = options;
  const audiences = [audience].flat();
  if (!isStrings(audiences) || audiences.length === 0 || audiences.includes("")) {
    throw new TypeError(
      "bearerJwt needs an audience: the value of aud in the tokens that are meant for this host.",
    );
  }
  const key = keyOf(options);
  const checks: JWTVerifyOptions = {
    audience: audiences,
    clockTolerance,
    requiredClaims: ["exp"],
    ...(issuer !== undefined && { issuer: [issuer].flat() }),
    ...(secret !== undefined && { algorithms: ["HS256", "HS384", "HS512"] }),
  };

  return async (request) => {
    const token = /^Bearer +(\S+)$/i.exec(request.headers.get("authorization") ?? "")?.[1];
    if (token === undefined) return undefined;
    const verified = await jwtVerify(token, key, checks).catch((error: unknown) => {
      // Keys that cannot be fetched are the host's trouble. A 401 would make clients drop a good token.
      if (!tokenFaults.some((fault) => error instanceof fault)) throw error;
    });
    return verified ? caller(verified.payload) : undefined;
  };
}

function keyOf({ secret, jwks }: Keys): JWTVerifyGetKey {
  if ((secret === undefined) === (jwks === undefined)) {
    throw new TypeError("bearerJwt needs either a secret or jwks, and not both.");
  }
  if (typeof jwks === "string" || jwks instanceof URL) return createRemoteJWKSet(new URL(jwks));
  if (jwks) return createLocalJWKSet(jwks);
  const bytes = typeof secret === "string" ? new TextEncoder().encode(secret) : secret;
  if (!(bytes instanceof Uint8Array) || bytes.length < 32) {
    throw new TypeError("The secret of bearerJwt must have at least 32 bytes: a shorter one can be guessed.");
  }
  return () => bytes;
}

function callerOf({ sub, scope = [], calls, tenants }: JWTPayload): Caller | undefined {
  const capabilities = typeof scope === "string" ? scope.split(" ").filter(Boolean) : scope;
  const caller = { id: sub, apiVersion: 1, capabilities, hooks: { calls }, tenants };
  return callerProblem(caller) ? undefined : (caller as Caller);
}
