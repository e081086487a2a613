import { createHash } from "node:crypto";

/** What is known of a file's content without keeping it. */
export interface Digest {
  readonly bytes: string;
  /** Blind to line endings, which Git may change on checkout. */
  readonly text: string;
}

/** A short hash of some content. */
export function hash(content: string | Uint8Array): string {
  return createHash("sha256").update(content).digest("hex").slice(0, 24);
}

/** Hashes a file's content as it is, and with every line ending read as LF. */
export function digestOf(content: Uint8Array): Digest {
  const buffer = Buffer.from(content.buffer, content.byteOffset, content.length);
  const bytes = hash(buffer);
  if (!buffer.includes(13)) return { bytes, text: bytes };
  return { bytes, text: hash(Buffer.from(buffer.toString("latin1").replace(/\r\n?/g, "\n"), "latin1")) };
}
