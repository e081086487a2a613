// The work behind a guest's `crypto.subtle`. It is synchronous, so it is on the run's CPU clock and in its tenant's
// share of the thread. It cannot be interrupted, so keys have bounds that keep each operation short. Nothing is kept
// here: a key lives in the guest's memory, where it also survives a snapshot.
import type { JsonWebKey, KeyObject } from "node:crypto";
import type { CryptoReply, CryptoRequest, KeyData, KeyFacts, KeySpec } from "./crypto-requests.js";

const node = globalThis.process?.getBuiltinModule?.("node:crypto");

const maxRequestLength = 2 ** 16;
const [maxRsaBits, maxNewRsaBits] = [4096, 2048];
/** A private key of that size, as PKCS #8. A forged one could pair a small modulus with huge primes. */
const maxKeyBytes = 2500;
const curves = new Map([
  ["P-256", "prime256v1"],
  ["P-384", "secp384r1"],
  ["P-521", "secp521r1"],
]);

const bytesOf = (base64: string): Buffer => Buffer.from(base64, "base64");

/** Takes a `CryptoRequest` and gives a `CryptoReply`, both as JSON. */
export function serveCrypto(text: string, data: Uint8Array): string {
  let reply: CryptoReply;
  try {
    if (text.length > maxRequestLength)
      throw new DOMException("The key or signature is too large.", "DataError");
    reply = { result: resultOf(JSON.parse(text) as CryptoRequest, data) };
  } catch (error) {
    const name = error instanceof DOMException ? error.name : "OperationError";
    reply = { error: { name, message: (error as Error).message } };
  }
  return JSON.stringify(reply);
}

function resultOf(request: CryptoRequest, data: Uint8Array): unknown {
  switch (request.operation) {
    case "isAvailable":
      return node !== undefined;
    case "digest":
      return node.createHash(request.hash).update(data).digest("base64");
    case "hmac": {
      const mac = node.createHmac(request.hash, bytesOf(request.secret)).update(data).digest();
      if (request.signature === undefined) return mac.toString("base64");
      const given = bytesOf(request.signature);
      return given.length === mac.length && node.timingSafeEqual(given, mac);
    }
    case "sign": {
      const { spec, hash = null, saltLength, signature } = request;
      const padding =
        saltLength === undefined ? {} : { padding: node.constants.RSA_PKCS1_PSS_PADDING, saltLength };
      const key = { key: keyOf(request.key, spec), dsaEncoding: "ieee-p1363", ...padding } as const;
      return signature === undefined
        ? node.sign(hash, data, key).toString("base64")
        : node.verify(hash, data, key, bytesOf(signature));
    }
    case "import":
      return factsOf(keyOf(request.key, request.spec));
    case "exportJwk":
      return keyOf(request.key, request.spec).export({ format: "jwk" });
    case "generate": {
      const { publicKey, privateKey } = generated(
        request.spec,
        request.modulusLength,
        request.publicExponent,
      );
      return [factsOf(publicKey), factsOf(privateKey)];
    }
  }
}

function keyOf(given: KeyData, spec: KeySpec): KeyObject {
  let key: KeyObject;
  try {
    key = parsed(given, spec);
  } catch (error) {
    if (error instanceof DOMException) throw error;
    throw new DOMException(`The key is not valid: ${(error as Error).message}`, "DataError");
  }
  const { modulusLength = 0, namedCurve } = key.asymmetricKeyDetails ?? {};
  if (key.asymmetricKeyType !== spec.type || namedCurve !== curves.get(spec.curve ?? ""))
    throw new DOMException("The key is for another algorithm or curve.", "DataError");
  if (modulusLength > maxRsaBits || ("bytes" in given && bytesOf(given.bytes).length > maxKeyBytes))
    throw new DOMException(`The sandbox takes RSA keys of up to ${maxRsaBits} bits.`, "NotSupportedError");
  return key;
}

function parsed(given: KeyData, spec: KeySpec): KeyObject {
  if (given.format === "spki")
    return node.createPublicKey({ key: bytesOf(given.bytes), format: "der", type: "spki" });
  if (given.format === "pkcs8")
    return node.createPrivateKey({ key: bytesOf(given.bytes), format: "der", type: "pkcs8" });
  const jwk = given.format === "jwk" ? (given.jwk as JsonWebKey) : jwkOfPoint(bytesOf(given.bytes), spec);
  const key = (jwk.d === undefined ? node.createPublicKey : node.createPrivateKey)({
    key: jwk,
    format: "jwk",
  });
  // Through DER, whose size has a bound.
  return keyOf(factsOf(key).key, spec);
}

function jwkOfPoint(raw: Buffer, { curve }: KeySpec): JsonWebKey {
  if (curve === undefined) return { kty: "OKP", crv: "Ed25519", x: raw.toString("base64url") };
  const point = node.ECDH.convertKey(raw, curves.get(curve) ?? "") as Buffer;
  const middle = (point.length + 1) / 2;
  return {
    kty: "EC",
    crv: curve,
    x: point.toString("base64url", 1, middle),
    y: point.toString("base64url", middle),
  };
}

function factsOf(key: KeyObject): KeyFacts {
  const format = key.type === "private" ? "pkcs8" : "spki";
  const { modulusLength, publicExponent } = key.asymmetricKeyDetails ?? {};
  return {
    key: { format, bytes: key.export({ type: format, format: "der" }).toString("base64") },
    modulusLength,
    publicExponent: publicExponent?.toString(16),
  };
}

function generated(
  { type, curve = "" }: KeySpec,
  modulusLength = 0,
  publicExponent = 0,
): Record<"publicKey" | "privateKey", KeyObject> {
  if (type === "ed25519") return node.generateKeyPairSync(type);
  if (type === "ec") return node.generateKeyPairSync(type, { namedCurve: curves.get(curve) ?? "" });
  if (!(modulusLength <= maxNewRsaBits))
    throw new DOMException(
      `The sandbox makes RSA keys of up to ${maxNewRsaBits} bits. Import a larger one.`,
      "NotSupportedError",
    );
  // With some others, the search for primes never ends.
  if (publicExponent !== 3 && publicExponent !== 65_537)
    throw new Error("The publicExponent must be 3 or 65537.");
  return node.generateKeyPairSync("rsa", { modulusLength, publicExponent });
}
