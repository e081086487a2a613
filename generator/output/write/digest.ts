import { createHash } from "node:crypto";

/** What is known of a file's content without keeping it. */
export interface Digest {
  readonly bytes: string;
  /** Blind to line endings, which Git may change on checkout. */
  readonly text: string;
}

/** The bytes of a file, in order. Joining them would double the memory that a large file takes. */
export type Content = readonly Uint8Array[];

/** A short hash of some content. */
export function hash(content: string | Uint8Array | Content): string {
  const hasher = createHash("sha256");
  for (const chunk of [content].flat()) hasher.update(chunk);
  return hasher.digest("hex").slice(0, 24);
}

/** Hashes a file's content as it is, and with every line ending read as LF. */
export function digestOf(content: Content): Digest {
  const bytes = hash(content);
  if (!content.some((chunk) => Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length).includes(13)))
    return { bytes, text: bytes };
  return {
    bytes,
    text: hash(Buffer.from(Buffer.concat(content).toString("latin1").replace(/\r\n?/g, "\n"), "latin1")),
  };
}
