// Node's Buffer is many times faster than the web's functions, which take a tenth of a second for a large body.
const { Buffer } = globalThis as Partial<Pick<typeof globalThis, "Buffer">>;

export function toBase64(bytes: Uint8Array): string {
  if (Buffer) return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("base64");
  let text = "";
  // In pieces, since a call takes only so many arguments.
  for (let at = 0; at < bytes.length; at += 8192)
    text += String.fromCharCode(...bytes.subarray(at, at + 8192));
  return btoa(text);
}

/** Throws on text that is not base64. */
export function fromBase64(text: string): Uint8Array<ArrayBuffer> {
  const fast = Buffer?.from(text, "base64");
  // Buffer skips what it cannot read.
  if (fast?.toString("base64") === text) return new Uint8Array(fast);
  return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
}
