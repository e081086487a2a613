// `crypto.subtle`, for digests and signatures. This side keeps the standard's rules, and the engine does the arithmetic.
import type {
  CryptoReply,
  CryptoRequest,
  KeyBytes,
  KeyData,
  KeyFacts,
} from "../../engine/crypto-requests.js";
import type { HostFunctions } from "../../engine/interface.js";
import { bytesOf, fromBase64, fromHex, toBase64 } from "../bytes.js";
import {
  hashOf,
  jwkAlgOf,
  type KeyParams,
  keyParamsOf,
  type Params,
  paramsOf,
  specOf,
  unsupported,
} from "./algorithms.js";

declare const host: HostFunctions;

/** Each key's bytes. A secret key's are `raw`. */
const materials = new WeakMap<CryptoKey, KeyBytes>();
const types = { raw: "secret", spki: "public", pkcs8: "private" } as const;
const usagesOf: Record<string, readonly string[]> = {
  secret: ["sign", "verify"],
  public: ["verify"],
  private: ["sign"],
};

class CryptoKey {
  declare readonly type: KeyType;
  declare readonly extractable: boolean;
  declare readonly algorithm: KeyParams;
  declare readonly usages: readonly KeyUsage[];

  get [Symbol.toStringTag](): string {
    return "CryptoKey";
  }
}

class SubtleCrypto {
  async digest(algorithm: string | Algorithm, data: BufferSource): Promise<ArrayBuffer> {
    return fromBase64(ask({ operation: "digest", hash: hashOf(algorithm) }, data) as string).buffer;
  }

  async sign(algorithm: string | Params, key: CryptoKey, data: BufferSource): Promise<ArrayBuffer> {
    return fromBase64(ask(signing(algorithm, key, undefined), data) as string).buffer;
  }

  async verify(
    algorithm: string | Params,
    key: CryptoKey,
    signature: BufferSource,
    data: BufferSource,
  ): Promise<boolean> {
    return ask(signing(algorithm, key, toBase64(bytesOf(signature))), data) as boolean;
  }

  async importKey(
    format: KeyFormat,
    data: BufferSource | JsonWebKey,
    given: string | Params,
    extractable: boolean,
    usages: KeyUsage[],
  ): Promise<CryptoKey> {
    if (!["raw", "spki", "pkcs8", "jwk"].includes(format))
      throw new TypeError(`${format} is not a format of keys.`);
    const params = paramsOf(given);
    const algorithm = keyParamsOf(params);
    const jwk = format === "jwk" ? checkedJwk(data as JsonWebKey, algorithm, extractable, usages) : undefined;
    if (params.name === "HMAC") {
      if (!jwk && format !== "raw") throw unsupported(`HMAC keys as ${format}`);
      const secret = jwk ? fromBase64(jwk.k ?? "", "base64url") : bytesOf(data as BufferSource);
      if (secret.length === 0 || (params.length ?? secret.length * 8) !== secret.length * 8)
        throw new DOMException("The key is empty, or not of the given length.", "DataError");
      return secretKey(secret, algorithm, extractable, usages);
    }
    const spec = specOf(algorithm);
    if (format === "raw" && spec.type === "rsa") throw unsupported("RSA keys as raw");
    const key: KeyData =
      format === "jwk" ? { format, jwk: data } : { format, bytes: toBase64(bytesOf(data as BufferSource)) };
    return asymmetricKey(ask({ operation: "import", spec, key }) as KeyFacts, algorithm, extractable, usages);
  }

  async exportKey(format: KeyFormat, key: CryptoKey): Promise<ArrayBuffer | JsonWebKey> {
    const material = materialOf(key);
    const { algorithm, type } = key;
    if (!key.extractable) throw new DOMException("The key is not extractable.", "InvalidAccessError");
    if (format === material.format) return fromBase64(material.bytes).buffer;
    const jwk =
      type === "secret"
        ? { kty: "oct", k: material.bytes.replace(/=+$/, "").replaceAll("+", "-").replaceAll("/", "_") }
        : (ask({ operation: "exportJwk", spec: specOf(algorithm), key: material }) as JsonWebKey);
    if (format === "jwk")
      return {
        key_ops: [...key.usages],
        ext: true,
        ...(!algorithm.namedCurve && { alg: jwkAlgOf(algorithm) }),
        ...jwk,
      };
    if (format !== "raw" || type !== "public" || jwk.x === undefined)
      throw new DOMException(
        `A ${type} key for ${algorithm.name} cannot be exported as ${format}.`,
        "InvalidAccessError",
      );
    const x = fromBase64(jwk.x, "base64url");
    return jwk.y === undefined
      ? x.buffer
      : new Uint8Array([4, ...x, ...fromBase64(jwk.y, "base64url")]).buffer;
  }

  async generateKey(
    given: string | Params,
    extractable: boolean,
    usages: KeyUsage[],
  ): Promise<CryptoKey | Record<"publicKey" | "privateKey", CryptoKey>> {
    const params = paramsOf(given);
    const algorithm = keyParamsOf(params);
    if (params.name === "HMAC") {
      const bits = params.length ?? (/384|512/.test(hashOf(params.hash)) ? 1024 : 512);
      if (!(bits > 0 && bits % 8 === 0))
        throw new DOMException("The length must be whole bytes.", "OperationError");
      return secretKey(crypto.getRandomValues(new Uint8Array(bits / 8)), algorithm, extractable, usages);
    }
    const publicExponent = params.publicExponent?.reduce((sum, byte) => sum * 256 + byte, 0);
    const request = { spec: specOf(algorithm), modulusLength: params.modulusLength, publicExponent };
    const [open, closed] = ask({ operation: "generate", ...request }) as [KeyFacts, KeyFacts];
    return {
      publicKey: asymmetricKey(
        open,
        algorithm,
        true,
        usages.filter((usage) => usage !== "sign"),
      ),
      privateKey: asymmetricKey(
        closed,
        algorithm,
        extractable,
        usages.filter((usage) => usage !== "verify"),
      ),
    };
  }
}

for (const name of ["encrypt", "decrypt", "deriveBits", "deriveKey", "wrapKey", "unwrapKey"])
  Reflect.set(SubtleCrypto.prototype, name, () => Promise.reject(unsupported(name)));

function ask(request: CryptoRequest, data?: BufferSource): unknown {
  const given = "hash" in request ? bytesOf(data as BufferSource) : new Uint8Array();
  const { buffer, byteOffset, length } = given.buffer instanceof ArrayBuffer ? given : given.slice();
  const { result, error } = JSON.parse(
    host.crypto(JSON.stringify(request), buffer, byteOffset, length),
  ) as CryptoReply;
  if (error) throw new DOMException(error.message, error.name);
  return result;
}

/** The request to sign, or to verify a `signature`. */
function signing(given: string | Params, key: CryptoKey, signature: string | undefined): CryptoRequest {
  const { name, hash: ownHash, saltLength } = paramsOf(given);
  const material = materialOf(key);
  const usage = signature === undefined ? "sign" : "verify";
  if (name !== key.algorithm.name || !key.usages.includes(usage))
    throw new DOMException(`The key cannot ${usage} with ${name}.`, "InvalidAccessError");
  if (name === "HMAC")
    return { operation: "hmac", hash: hashOf(key.algorithm.hash), secret: material.bytes, signature };
  if (name === "RSA-PSS" && !(Number(saltLength) >= 0))
    throw new TypeError("The algorithm needs a saltLength.");
  return {
    operation: "sign",
    spec: specOf(key.algorithm),
    key: material,
    hash: name === "ECDSA" ? hashOf(ownHash) : key.algorithm.hash?.name,
    saltLength: name === "RSA-PSS" ? Number(saltLength) : undefined,
    signature,
  };
}

function checkedJwk(
  jwk: JsonWebKey,
  algorithm: KeyParams,
  extractable: boolean,
  usages: KeyUsage[],
): JsonWebKey {
  const { kty, alg, use = "sig", ext = true, key_ops: allowed = usages } = jwk;
  const faults = {
    kty: (kty === "oct") !== (algorithm.name === "HMAC"),
    alg: alg !== undefined && alg.replace("EdDSA", "Ed25519") !== jwkAlgOf(algorithm),
    use: use !== "sig" && usages.length > 0,
    ext: extractable && !ext,
    key_ops: !usages.every((usage) => allowed.includes(usage)),
  };
  const field = Object.entries(faults).find(([, isWrong]) => isWrong)?.[0];
  if (field) throw new DOMException(`The ${field} of the JWK does not fit this use.`, "DataError");
  return jwk;
}

function secretKey(
  secret: Uint8Array,
  algorithm: KeyParams,
  extractable: boolean,
  usages: KeyUsage[],
): CryptoKey {
  return newKey(
    { format: "raw", bytes: toBase64(secret) },
    { ...algorithm, length: secret.length * 8 },
    extractable,
    usages,
  );
}

function asymmetricKey(
  facts: KeyFacts,
  algorithm: KeyParams,
  extractable: boolean,
  usages: KeyUsage[],
): CryptoKey {
  const { key, modulusLength, publicExponent: hex = "" } = facts;
  const size =
    modulusLength === undefined
      ? {}
      : { modulusLength, publicExponent: fromHex(hex.length % 2 ? `0${hex}` : hex) };
  return newKey(key, { ...algorithm, ...size }, extractable, usages);
}

function newKey(
  material: KeyBytes,
  algorithm: KeyParams,
  extractable: boolean,
  given: KeyUsage[],
): CryptoKey {
  const type = types[material.format];
  const usages = [...new Set(given)];
  const allowed = usagesOf[type] ?? [];
  if (!usages.every((usage) => allowed.includes(usage)) || (usages.length === 0 && type !== "public"))
    throw new DOMException(
      `The usages of a ${type} key must be among: ${allowed.join(", ")}.`,
      "SyntaxError",
    );
  const key = Object.freeze(
    Object.assign(new CryptoKey(), { type, extractable: Boolean(extractable), algorithm, usages }),
  );
  materials.set(key, material);
  return key;
}

function materialOf(key: CryptoKey): KeyBytes {
  const material = materials.get(key);
  if (!material) throw new TypeError("Expected a CryptoKey.");
  return material;
}

Object.assign(globalThis, { CryptoKey, SubtleCrypto });
