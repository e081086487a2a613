// QuickJS has these conversions built in, where a loop in JavaScript would be many times slower.

interface Conversions {
  fromBase64(text: string, options: { alphabet: string }): Uint8Array<ArrayBuffer>;
  fromHex(text: string): Uint8Array<ArrayBuffer>;
}

const conversions = Uint8Array as unknown as Conversions;

export const fromBase64 = (
  text: string,
  alphabet: "base64" | "base64url" = "base64",
): Uint8Array<ArrayBuffer> => conversions.fromBase64(text, { alphabet });

export const fromHex = (text: string): Uint8Array<ArrayBuffer> => conversions.fromHex(text);

export const toBase64 = (bytes: Uint8Array): string =>
  (bytes as unknown as { toBase64(): string }).toBase64();

/** The bytes of a buffer or of a view, not copied. */
export function bytesOf(source: ArrayBufferLike | ArrayBufferView): Uint8Array {
  if (ArrayBuffer.isView(source)) return new Uint8Array(source.buffer, source.byteOffset, source.byteLength);
  if (source instanceof ArrayBuffer || source instanceof SharedArrayBuffer) return new Uint8Array(source);
  throw new TypeError("Expected an ArrayBuffer, or a view of one.");
}
