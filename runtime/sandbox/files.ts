/** A file's path, its URL, or its bytes. */
export type FileSource = string | URL | Uint8Array | ArrayBuffer;

/** Whether Node's built-in modules are there. Nothing imports them, so that a bundle for browsers builds. */
export function isNode(): boolean {
  return typeof process === "object" && typeof process.getBuiltinModule === "function";
}

/** On Node, text is a path and a URL must be a `file:` one. In a browser, both are fetched. */
export async function readBytes(file: FileSource): Promise<Uint8Array> {
  if (ArrayBuffer.isView(file)) return new Uint8Array(file.buffer, file.byteOffset, file.byteLength);
  if (file instanceof ArrayBuffer) return new Uint8Array(file);
  if (typeof file !== "string" && !(file instanceof URL))
    throw new TypeError("Expected the path, the URL or the bytes of a file.");
  if (isNode()) return readBytes(await process.getBuiltinModule("node:fs/promises").readFile(file));
  const response = await fetch(file);
  if (!response.ok) throw new Error(`Cannot fetch ${String(file)}: the status is ${response.status}.`);
  return new Uint8Array(await response.arrayBuffer());
}
