const utf8 = new TextEncoder();

/** Gives the three headers of Standard Webhooks for a message. */
export type Signer = (id: string, body: string) => Promise<Record<string, string>>;

/** With several secrets it signs with each, so that a receiver can move from one to the next. */
export function signerOf(secrets: readonly Uint8Array<ArrayBuffer>[]): Signer {
  let keys: Promise<CryptoKey[]> | undefined;
  const hmac = { name: "HMAC", hash: "SHA-256" };
  return async (id, body) => {
    keys ??= Promise.all(
      secrets.map((secret) => crypto.subtle.importKey("raw", secret, hmac, false, ["sign"])),
    );
    const timestamp = String(Math.floor(Date.now() / 1000));
    const content = utf8.encode(`${id}.${timestamp}.${body}`);
    const signatures = await Promise.all((await keys).map((key) => crypto.subtle.sign("HMAC", key, content)));
    return {
      "webhook-id": id,
      "webhook-timestamp": timestamp,
      "webhook-signature": signatures.map((signature) => `v1,${base64(signature)}`).join(" "),
    };
  };
}

/** The key inside `whsec_<base64>`, or nothing if the text is not that. */
export function decodeSecret(secret: unknown): Uint8Array<ArrayBuffer> | undefined {
  if (typeof secret !== "string") return undefined;
  try {
    return Uint8Array.from(atob(secret.replace(/^whsec_/, "")), (character) => character.charCodeAt(0));
  } catch {
    return undefined;
  }
}

/** The same parts give the same id, so a receiver can recognise a retry. It has no dot, as the signature needs. */
export async function messageId(parts: readonly string[]): Promise<string> {
  const digest = new Uint8Array(
    await crypto.subtle.digest("SHA-256", utf8.encode(JSON.stringify(parts))),
    0,
    16,
  );
  return `msg_${Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("")}`;
}

function base64(bytes: ArrayBuffer): string {
  return btoa(String.fromCharCode(...new Uint8Array(bytes)));
}
