import { isFields } from "../../validation/fields.js";

/** A secret as it is stored: under the name of its cipher, in base64, a nonce and then the ciphertext. */
export interface Encrypted {
  readonly "aes-256-gcm": string;
}

/** The tenant, plugin and key that a secret belongs to. It does not decrypt anywhere else. */
export type Place = readonly [tenant: string, plugin: string, key: string];

const nonceBytes = 12;
const encoder = new TextEncoder();
const bytesOf = (base64: string): Uint8Array<ArrayBuffer> =>
  Uint8Array.from(atob(base64), (each) => each.charCodeAt(0));
const base64Of = (bytes: Uint8Array): string =>
  btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));

const cipherFor = (place: Place, iv: Uint8Array<ArrayBuffer>): AesGcmParams => ({
  name: "AES-GCM",
  iv,
  additionalData: encoder.encode(JSON.stringify(place)),
});
const importKey = (base64: string): Promise<CryptoKey> =>
  crypto.subtle.importKey("raw", bytesOf(base64), "AES-GCM", false, ["encrypt", "decrypt"]);

export function isEncrypted(value: unknown): value is Encrypted {
  return isFields(value) && typeof value["aes-256-gcm"] === "string";
}

/** Encrypts the value as JSON, which keeps a lone surrogate that UTF-8 would not. */
export async function encrypt(key: string, place: Place, value: unknown): Promise<Encrypted> {
  const nonce = crypto.getRandomValues(new Uint8Array(nonceBytes));
  const sealed = await crypto.subtle.encrypt(
    cipherFor(place, nonce),
    await importKey(key),
    encoder.encode(JSON.stringify(value)),
  );
  // Twelve bytes are sixteen characters with no padding, so the two parts join into valid base64.
  return { "aes-256-gcm": base64Of(nonce) + base64Of(new Uint8Array(sealed)) };
}

/** The value and the key that opened it, or `undefined` if none does. */
export async function decrypt(
  keys: readonly string[],
  place: Place,
  stored: Encrypted,
): Promise<{ value: unknown; key: string } | undefined> {
  for (const key of keys) {
    try {
      const bytes = bytesOf(stored["aes-256-gcm"]);
      const plain = await crypto.subtle.decrypt(
        cipherFor(place, bytes.subarray(0, nonceBytes)),
        await importKey(key),
        bytes.subarray(nonceBytes),
      );
      return { value: JSON.parse(new TextDecoder().decode(plain)), key };
    } catch {
      // Another key, another place or damaged bytes: the cipher cannot tell which.
    }
  }
  return undefined;
}
