import { readFileSync } from "node:fs";
import type { Pieces } from "../../emit/pieces.js";
import { type Formatting, pieceStyle } from "../format/formatting.js";
import { type Content, type Digest, hash } from "../write/digest.js";

/** Where each piece of a file starts and ends, by a hash of its inputs. */
export type PieceRanges = Readonly<Record<string, readonly [start: number, end: number]>>;

/** What the cache offers to a file that is joined from pieces. */
export interface Reuse {
  /** Stands for the options and the Prettier settings, which every piece depends on. */
  readonly key: string;
  /** The file's last version. */
  readonly record: { readonly digest: Digest; readonly pieces?: PieceRanges | undefined } | undefined;
}

/** Makes a file from its pieces. Those that have not changed are copied from the file on disk, if it is as recorded. */
export async function joinPieces(
  all: Pieces,
  formatting: Formatting,
  { key: shared, record }: Reuse,
): Promise<{ content: Content; pieces: PieceRanges }> {
  const before = contentOf(record, formatting.filepath);
  const { frame, slots } = await pieceStyle(all, formatting);
  const chunks: Uint8Array[] = [];
  const pieces: Record<string, readonly [number, number]> = {};
  let length = 0;
  const append = (chunk: Uint8Array): number => (chunks.push(chunk), (length += chunk.length));

  append(frame[0]!);
  for (const [index, { inputs, render }] of all.filter((each) => typeof each !== "string").entries()) {
    const { place, style } = slots[index]!;
    const key = hash(JSON.stringify([shared, place, inputs]));
    const range = record?.pieces?.[key];
    pieces[key] = [length, append(before && range ? before.subarray(...range) : style(await render()))];
    append(frame[index + 1]!);
  }
  return { content: chunks, pieces };
}

function contentOf(record: Reuse["record"], filepath: string): Buffer | undefined {
  if (!record?.pieces) return undefined;
  try {
    const content = readFileSync(filepath);
    return hash(content) === record.digest.bytes ? content : undefined;
  } catch {
    return undefined;
  }
}
