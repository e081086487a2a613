// A signed file is an unsigned one with two more keys at its end: `publicKey`, an Ed25519 key as SPKI, and `signature`,
// both in base64. The signature covers every byte before its own key, and the rest has only one spelling.
import { digestOf } from "../../contract/digest.js";
import { HookError } from "../../contract/hook-error.js";
import { fromBase64, toBase64 } from "../wire/base64.js";

const ending = /,"publicKey":"([\w+/]{59}=)"(,"signature":"([\w+/]{86}==)"\}\n)$/;
/** No such ending is longer. */
const endingBytes = 200;

/** A private key, with its public key as SPKI. */
export interface Signer {
  readonly publicKey: Uint8Array;
  sign(bytes: Uint8Array): Uint8Array;
}

/** Signs the text of a packed file. */
export function signed(text: string, signer: Signer): string {
  const covered = `${text.trimEnd().slice(0, -1)},"publicKey":"${toBase64(signer.publicKey)}"`;
  return `${covered},"signature":"${toBase64(signer.sign(new TextEncoder().encode(covered)))}"}\n`;
}

/**
 * Who signed a packed file: the SHA-256 of their public key, in hex. It is undefined if the file does not end in a
 * signature. Throws `InvalidPlugin`, which calls the file `name`, if the signature is wrong.
 */
export async function publisherOf(file: Uint8Array, name = "the packed plugin"): Promise<string | undefined> {
  const [, key = "", rest = "", signature] =
    ending.exec(new TextDecoder().decode(file.subarray(-endingBytes))) ?? [];
  if (signature === undefined) return undefined;
  const refusal = (fault: string): HookError =>
    new HookError("InvalidPlugin", `Cannot load ${name}: ${fault}.`);
  let isValid = false;
  try {
    // Base64 has spare bits, in which a change would otherwise pass.
    const isCanonical = toBase64(fromBase64(signature)) === signature;
    const publicKey = await crypto.subtle.importKey("spki", fromBase64(key), "Ed25519", false, ["verify"]);
    const covered = new Uint8Array(file.subarray(0, -rest.length));
    isValid =
      isCanonical && (await crypto.subtle.verify("Ed25519", publicKey, fromBase64(signature), covered));
  } catch (error) {
    if (!crypto.subtle || (error as Error).name === "NotSupportedError")
      throw refusal("it is signed, and this platform has no Ed25519 to check that with");
  }
  if (!isValid) throw refusal("its signature does not match, so it was changed after it was signed");
  return digestOf(fromBase64(key));
}
