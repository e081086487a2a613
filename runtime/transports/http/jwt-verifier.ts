import type { ExportedJWKSCache, JSONWebKeySet, JWTPayload, JWTVerifyGetKey, JWTVerifyOptions } from "jose";
import type { Logger } from "../../contract/log.js";
import { peerFailure } from "../../contract/peers.js";

type Jose = typeof import("jose");

/** How the keys at a URL are cached, in milliseconds. */
export interface KeyCacheOptions {
  /** After this, the keys are fetched again. Default: 10 minutes. */
  readonly cacheMaxAge?: number | undefined;
  /** The least time between fetches that an unknown key or a failure causes. Default: 30 seconds. */
  readonly cooldownDuration?: number | undefined;
  /** How long a fetch may take. Default: 5 seconds. */
  readonly timeoutDuration?: number | undefined;
  /** How long keys stay in use past `cacheMaxAge`, while their URL is down. Default: 24 hours. */
  readonly staleIfError?: number | undefined;
}

/** The claims of a good token, or why it is refused. */
export type Verdict = { readonly claims: JWTPayload } | { readonly refusal: string };

/** jose is an optional peer of hookspec-runtime. Bundlers let a package be missing only if a `try` is around its import. */
async function loadJose(): Promise<Jose> {
  try {
    return await import("jose");
  } catch (cause) {
    throw peerFailure("bearerJwt", "jose", cause);
  }
}

function isTokenFault({ errors }: Jose, error: unknown): error is Error {
  return [
    errors.JWTClaimValidationFailed,
    errors.JWTExpired,
    errors.JWTInvalid,
    errors.JWSInvalid,
    errors.JWSSignatureVerificationFailed,
    errors.JOSEAlgNotAllowed,
    errors.JOSENotSupported,
    errors.JWKSNoMatchingKey,
    errors.JWKSMultipleMatchingKeys,
  ].some((fault) => error instanceof fault);
}

/** Verifies tokens. It rejects if the keys cannot be had: that is the host's trouble, and a 401 would make clients drop a good token. */
export async function jwtVerifier(
  source: Uint8Array | JSONWebKeySet | URL,
  checks: JWTVerifyOptions,
  cache: KeyCacheOptions,
): Promise<(token: string, logger: Logger) => Promise<Verdict>> {
  const jose = await loadJose();
  const keysFor = keysOf(jose, source, cache);
  return async (token, logger) => {
    try {
      return { claims: await verify(jose, token, keysFor(logger), checks) };
    } catch (error) {
      if (isTokenFault(jose, error)) return { refusal: error.message };
      throw error;
    }
  };
}

/** Several keys may match, where an issuer that gives its keys no `kid` is replacing one. */
async function verify(
  { errors, jwtVerify }: Jose,
  token: string,
  keys: JWTVerifyGetKey,
  checks: JWTVerifyOptions,
): Promise<JWTPayload> {
  try {
    return (await jwtVerify(token, keys, checks)).payload;
  } catch (error) {
    if (!(error instanceof errors.JWKSMultipleMatchingKeys)) throw error;
    for await (const key of error) {
      try {
        return (await jwtVerify(token, key, checks)).payload;
      } catch (fault) {
        if (!(fault instanceof errors.JWSSignatureVerificationFailed)) throw fault;
      }
    }
    throw new errors.JWSSignatureVerificationFailed();
  }
}

type Keys = (logger: Logger) => JWTVerifyGetKey;

function keysOf(jose: Jose, source: Uint8Array | JSONWebKeySet | URL, cache: KeyCacheOptions): Keys {
  if (source instanceof URL) return remoteKeys(jose, source, cache);
  const keys = source instanceof Uint8Array ? () => source : jose.createLocalJWKSet(source);
  return () => keys;
}

function remoteKeys(jose: Jose, url: URL, options: KeyCacheOptions): Keys {
  const { cacheMaxAge = 600_000, cooldownDuration = 30_000, timeoutDuration = 5000 } = options;
  const { staleIfError = 86_400_000 } = options;
  // jose notes here each key set that it fetches, and when.
  const fetched: Partial<ExportedJWKSCache> = {};
  const remote = jose.createRemoteJWKSet(url, {
    cacheMaxAge,
    cooldownDuration,
    timeoutDuration,
    [jose.jwksCache]: fetched as ExportedJWKSCache,
  });
  const isUsable = (): boolean => Date.now() < (fetched.uat ?? -Infinity) + cacheMaxAge + staleIfError;
  let outage: { readonly error: unknown; readonly known: JWTVerifyGetKey; retryAt: number } | undefined;

  return (logger) => async (header, token) => {
    if (!outage || Date.now() >= outage.retryAt || !isUsable()) {
      // One request tries the URL again, and the others do not wait for it.
      if (outage) outage.retryAt = Date.now() + cooldownDuration;
      try {
        const key = await remote(header, token);
        outage = undefined;
        return key;
      } catch (error) {
        if (isTokenFault(jose, error)) outage = undefined;
        if (isTokenFault(jose, error) || !fetched.jwks || !isUsable()) throw error;
        outage = {
          error,
          known: jose.createLocalJWKSet(fetched.jwks),
          retryAt: Date.now() + cooldownDuration,
        };
        logger.warn({ err: error }, "bearerJwt cannot fetch the issuer's keys, and uses those that it has.");
      }
    }
    const { known, error: cause } = outage;
    try {
      return await known(header, token);
    } catch (error) {
      // The token's key may be a new one, which only the URL has.
      throw error instanceof jose.errors.JWKSNoMatchingKey ? cause : error;
    }
  };
}
