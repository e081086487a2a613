import { createPrivateKey, createPublicKey, type KeyObject, sign } from "node:crypto";
import { readFileSync } from "node:fs";
import type { Signer } from "../../../runtime/transports/guest/signature.js";

/** Reads an Ed25519 private key in PEM. Throws an error that says what is wrong, and quotes nothing of the file. */
export function readSigner(path: string): Signer {
  const key = privateKeyOf(readFileSync(path, "utf8"));
  if (key.asymmetricKeyType !== "ed25519")
    throw new Error(`its type is ${key.asymmetricKeyType}, not ed25519`);
  return {
    publicKey: createPublicKey(key).export({ type: "spki", format: "der" }),
    sign: (bytes) => sign(null, bytes, key),
  };
}

function privateKeyOf(pem: string): KeyObject {
  if (/^(-----BEGIN |Proc-Type: 4,)ENCRYPTED/m.test(pem))
    throw new Error("it is encrypted with a passphrase");
  try {
    return createPrivateKey(pem);
  } catch {
    throw new Error(
      pem.includes("PUBLIC KEY") ? "it is a public key" : "it is not a private key in PKCS #8 PEM",
    );
  }
}
