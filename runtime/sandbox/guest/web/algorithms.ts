// The algorithms of the sandbox's `crypto.subtle`, and the checks of their parameters.
import type { KeySpec } from "../../engine/crypto-requests.js";

/** The parameters of any of them. */
export interface Params {
  readonly name: string;
  readonly hash?: string | Algorithm;
  readonly namedCurve?: string;
  readonly length?: number;
  readonly saltLength?: number;
  readonly modulusLength?: number;
  readonly publicExponent?: Uint8Array;
}

/** The `algorithm` of a key. */
export interface KeyParams extends Params {
  readonly name: keyof typeof algorithms;
  readonly hash?: Algorithm;
}

/** For each, its kind of key, and how the `alg` of a JWK starts. */
export const algorithms = {
  HMAC: { type: "secret", alg: "HS" },
  "RSASSA-PKCS1-v1_5": { type: "rsa", alg: "RS" },
  "RSA-PSS": { type: "rsa", alg: "PS" },
  ECDSA: { type: "ec", alg: "ES" },
  Ed25519: { type: "ed25519", alg: "Ed" },
} as const;

const hashes = ["SHA-1", "SHA-256", "SHA-384", "SHA-512"];
const curves = ["P-256", "P-384", "P-521"];

export const unsupported = (what: string): DOMException =>
  new DOMException(`The sandbox's crypto.subtle does not have ${what}.`, "NotSupportedError");

function oneOf(names: readonly string[], given: string | Algorithm | undefined, field: string): string {
  const name = typeof given === "object" ? given?.name : given;
  if (name === undefined) throw new TypeError(`The algorithm needs a ${field}.`);
  const known = names.find((each) => each.toLowerCase() === String(name).toLowerCase());
  if (known === undefined) throw unsupported(`${name}, only ${names.join(", ")}`);
  return known;
}

export const hashOf = (given: Params["hash"]): string => oneOf(hashes, given, "hash");

export function paramsOf(given: string | Params): Params & Pick<KeyParams, "name"> {
  const name = oneOf(Object.keys(algorithms), given, "name") as KeyParams["name"];
  return typeof given === "string" ? { name } : { ...given, name };
}

/** What a key for these parameters is bound to. */
export function keyParamsOf({ name, hash, namedCurve }: ReturnType<typeof paramsOf>): KeyParams {
  if (name === "Ed25519") return { name };
  if (name === "ECDSA") return { name, namedCurve: oneOf(curves, namedCurve, "namedCurve") };
  return { name, hash: { name: hashOf(hash) } };
}

export function specOf({ name, namedCurve }: KeyParams): KeySpec {
  return { type: algorithms[name].type as KeySpec["type"], curve: namedCurve };
}

/** The `alg` that a JWK of such a key has. */
export function jwkAlgOf({ name, hash, namedCurve }: KeyParams): string {
  if (name === "Ed25519") return name;
  const bits = (hash?.name ?? namedCurve ?? "").replace(/^\w+-/, "").replace("521", "512");
  return algorithms[name].alg + bits;
}
