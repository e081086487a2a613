import type { JoinedFile } from "../../emit/pieces.js";
import { type Formatting, renderFile, takesPieces } from "../format/formatting.js";
import { type Content, type Digest, digestOf } from "../write/digest.js";
import { joinPieces, type PieceRanges, type Reuse } from "./joining.js";

/** One file to be made. */
export interface Job<File = JoinedFile> {
  readonly file: File;
  readonly formatting: Formatting;
  readonly reuse?: Reuse | undefined;
}

/** What came of a job. */
export type Outcome =
  | {
      readonly path: string;
      readonly content: Content;
      readonly digest: Digest;
      readonly pieces?: PieceRanges;
    }
  | { readonly path: string; readonly failure: string };

/** Makes one file. */
export async function runJob({
  file,
  formatting,
  reuse = { key: "", record: undefined },
}: Job): Promise<Outcome> {
  const { path } = file;
  try {
    const made =
      file.pieces && takesPieces(formatting)
        ? await joinPieces(await file.pieces(), formatting, reuse)
        : { content: [await renderFile(file, formatting)] };
    return { path, ...made, digest: digestOf(made.content) };
  } catch (error) {
    return { path, failure: reasonOf(error) };
  }
}

/** What a thrown value says. */
export function reasonOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
