import { generateKeyPairSync } from "node:crypto";
import { importJWK, jwtVerify } from "jose";
import { describe, expect, it } from "vitest";
import { labHost, labSource, packed } from "./lab.js";

const rsa = { modulusLength: 2048, publicExponent: [1, 0, 1] };
const algorithms = [
  { name: "HMAC", hash: "SHA-1" },
  { name: "hmac", hash: { name: "sha-512" } },
  { name: "RSASSA-PKCS1-v1_5", hash: "SHA-256", ...rsa },
  { name: "RSA-PSS", hash: "SHA-384", saltLength: 48, ...rsa },
  { name: "ECDSA", namedCurve: "P-256", hash: "SHA-256" },
  { name: "ECDSA", namedCurve: "P-384", hash: "SHA-512" },
  { name: "ECDSA", namedCurve: "P-521", hash: "SHA-512" },
  { name: "Ed25519" },
];

// Each of these runs both in Node and in the sandbox, so it uses nothing from around it.

/** Makes keys, and gives them in every format that they have, with a signature. */
async function make(_, { algorithm }) {
  const params = { ...algorithm, publicExponent: new Uint8Array(algorithm.publicExponent ?? []) };
  const made = await crypto.subtle.generateKey(params, true, ["sign", "verify"]);
  const keys = [];
  for (const key of made.type ? [made] : [made.privateKey, made.publicKey]) {
    for (const format of ["jwk", "raw", "spki", "pkcs8"]) {
      const data = await crypto.subtle.exportKey(format, key).catch(() => {});
      if (data) keys.push({ format, usages: key.usages, data: data.kty ? data : [...new Uint8Array(data)] });
    }
  }
  const signature = await crypto.subtle.sign(params, made.privateKey ?? made, new Uint8Array([1, 2]));
  return { keys, signature: [...new Uint8Array(signature)] };
}

/** Imports such keys, and says all that can be seen of each. */
async function use(_, { algorithm, keys, signature }) {
  const { subtle } = crypto;
  const data = new Uint8Array([0, 1, 2]).subarray(1);
  const isRandom = /ECDSA|PSS/.test(algorithm.name);
  const seen = [];
  for (const { format, usages, data: given } of keys) {
    const key = await subtle.importKey(
      format,
      given.kty ? given : new Uint8Array(given),
      algorithm,
      true,
      usages,
    );
    const verify = (bytes, text) => subtle.verify(algorithm, key, new Uint8Array(bytes), text);
    const own = usages.includes("sign") ? [...new Uint8Array(await subtle.sign(algorithm, key, data))] : [];
    // Node's versions differ in whether an Ed25519 key has an alg.
    const jwk = { ...(await subtle.exportKey("jwk", key)), ...(algorithm.name === "Ed25519" && { alg: "" }) };
    seen.push({
      key: [key.type, key.extractable, key.usages, key instanceof CryptoKey],
      algorithm: { ...key.algorithm, publicExponent: [...(key.algorithm.publicExponent ?? [])] },
      jwk,
      signature: isRandom ? own.length : own,
      verdicts: usages.includes("verify")
        ? [await verify(signature, data), await verify(signature, data.subarray(1)), await verify([1], data)]
        : [],
    });
  }
  return seen;
}

async function digests() {
  const results = [];
  for (const hash of ["SHA-1", "sha-256", { name: "SHA-384" }, "SHA-512"])
    for (const data of [new ArrayBuffer(0), new DataView(new Uint8Array(3e6).fill(7).buffer, 5)])
      results.push([...new Uint8Array(await crypto.subtle.digest(hash, data))]);
  return results;
}

async function mistakes() {
  const { subtle } = crypto;
  const bytes = new Uint8Array(32);
  const hmac = { name: "HMAC", hash: "SHA-256" };
  const ec = { name: "ECDSA", namedCurve: "P-256" };
  const key = await subtle.importKey("raw", bytes, hmac, false, ["verify"]);
  const { publicKey } = await subtle.generateKey(ec, true, ["sign", "verify"]);
  const [spki, jwk] = [await subtle.exportKey("spki", publicKey), await subtle.exportKey("jwk", publicKey)];
  const attempts = [
    subtle.digest("MD5", bytes),
    subtle.digest("SHA-256", "text"),
    subtle.sign("HMAC", key, bytes),
    subtle.sign("HMAC", {}, bytes),
    subtle.verify("Ed25519", key, bytes, bytes),
    subtle.verify("ECDSA", publicKey, bytes, bytes),
    subtle.exportKey("raw", key),
    subtle.importKey("raw", new Uint8Array(), hmac, true, ["sign"]),
    subtle.importKey("raw", bytes, "HMAC", true, ["sign"]),
    subtle.importKey("raw", bytes, hmac, true, []),
    subtle.importKey("raw", bytes, hmac, true, ["encrypt"]),
    subtle.importKey("raw", bytes, ec, true, ["verify"]),
    subtle.importKey("spki", bytes, ec, true, ["verify"]),
    subtle.importKey("spki", spki, ec, true, ["sign"]),
    subtle.importKey("spki", spki, { ...ec, namedCurve: "P-384" }, true, ["verify"]),
    subtle.importKey("spki", spki, "Ed25519", true, ["verify"]),
    subtle.importKey("jwk", { ...jwk, alg: "ES384" }, ec, true, ["verify"]),
    subtle.importKey("jwk", { ...jwk, use: "enc" }, ec, true, ["verify"]),
    subtle.importKey("jwk", { ...jwk, ext: false }, ec, true, ["verify"]),
    subtle.importKey("jwk", jwk, hmac, true, ["verify"]),
  ];
  // Node 20 misspells one name.
  return (await Promise.allSettled(attempts)).map(({ reason }) => reason?.name.replace("Exception", "Error"));
}

describe("the sandbox's crypto.subtle", () => {
  it.each(algorithms)("and Node's read each other's keys and signatures for $name", async (algorithm) => {
    const { run } = await labHost();
    const made = [await make(undefined, { algorithm }), await run(make, { algorithm })];
    expect(made[1].keys.map(({ format }) => format)).toEqual(made[0].keys.map(({ format }) => format));
    for (const each of made) {
      const expected = await use(undefined, { algorithm, ...each });
      expect(expected.at(-1).verdicts).toEqual([true, false, false]);
      expect(await run(use, { algorithm, ...each })).toEqual(expected);
    }
  });

  it.each(Object.entries({ digests, mistakes }))("agrees with Node's on %s", async (_, sample) => {
    expect(await (await labHost()).run(sample)).toEqual(await sample());
  });

  it("serves jose, with a key that was made during setup", async () => {
    const source = `import * as jose from "jose";
      globalThis.jose = jose;
      globalThis.keys = await jose.generateKeyPair("ES256"); ${labSource}`;
    const { run } = await labHost({ file: await packed(source, ["jose"]) });
    const [token, jwk] = await run(`async () => [
      await new jose.SignJWT({ sub: "é" }).setProtectedHeader({ alg: "ES256" }).sign(keys.privateKey),
      await jose.exportJWK(keys.publicKey),
    ]`);
    expect((await jwtVerify(token, await importJWK(jwk, "ES256"))).payload).toEqual({ sub: "é" });
  });

  it("is charged to the run", async () => {
    const { run } = await labHost({ limits: { cpuMs: 300 } });
    const endless = async () => {
      for (const data = new Uint8Array(8e6); ;) await crypto.subtle.digest("SHA-512", data);
    };
    await expect(run(endless)).rejects.toThrow("the limit cpuMs");
  });

  it("refuses what would take long, and what it does not have", async () => {
    const { publicKey } = generateKeyPairSync("rsa", { modulusLength: 1024 });
    const jwk = { ...publicKey.export({ format: "jwk" }), n: "_".repeat(1400) };
    const attempt = async (_, input) => {
      const pss = { name: "RSA-PSS", hash: "SHA-256", publicExponent: new Uint8Array([1, 0, 1]) };
      const outcomes = await Promise.allSettled([
        crypto.subtle.importKey("jwk", input.jwk, pss, true, ["verify"]),
        crypto.subtle.generateKey({ ...pss, modulusLength: 16_384 }, true, ["sign"]),
        crypto.subtle.generateKey({ name: "AES-GCM", length: 256 }, true, ["encrypt"]),
        crypto.subtle.encrypt(),
      ]);
      return outcomes.map(({ reason }) => reason.name);
    };
    expect(await (await labHost()).run(attempt, { jwk })).toEqual(Array(4).fill("NotSupportedError"));
  });
});
