// A file that holds the whole catalog is joined from pieces, so that an edit costs one area's work.
import { randomUUID } from "node:crypto";
import type { OutputFile } from "./emitter.js";

/** A stretch of a file. While its `inputs` are unchanged, it is copied from the file's last version. */
export interface Piece {
  /** All that the text depends on besides the options, as JSON. No two pieces of one file may share them. */
  readonly inputs: unknown;
  readonly render: () => string | Promise<string>;
}

/** A file's text in order: pieces, and what stands between them. */
export type Pieces = readonly (string | Piece)[];

/** A file that can also be had in pieces. It is JSON, or is not formatted. */
export interface JoinedFile extends OutputFile {
  readonly pieces?: (() => Pieces | Promise<Pieces>) | undefined;
}

/** A file that is joined from pieces. */
export function joinedFile(
  file: Omit<OutputFile, "render">,
  pieces: () => Pieces | Promise<Pieces>,
): JoinedFile {
  return { ...file, pieces, render: async () => textOf(await pieces()) };
}

/** The whole text of some pieces. */
export async function textOf(pieces: Pieces): Promise<string> {
  let text = "";
  for (const piece of pieces) text += typeof piece === "string" ? piece : await piece.render();
  return text;
}

/** Some items of a JSON list, or some entries of an object. There is at least one. */
export interface Members<Value> {
  readonly inputs: unknown;
  readonly make: () => Value;
}

/** Stands in a JSON value for members that are made only if they have changed. Spread what each method gives. */
export interface Gaps {
  items(groups: readonly Members<readonly unknown[]>[]): readonly unknown[];
  entries(groups: readonly Members<object>[]): object;
}

/** The result of `JSON.stringify(build(…))` in pieces. */
export function jsonPieces(build: (gaps: Gaps) => unknown): Pieces {
  const marker = randomUUID();
  const pieces: Piece[] = [];
  let lists = 0;
  const markersOf = (groups: readonly Members<unknown>[]): string[] => {
    const list = lists++;
    return groups.map(({ inputs, make }) => {
      const render = (): string => JSON.stringify(make()).slice(1, -1);
      return marker + (pieces.push({ inputs: [list, inputs], render }) - 1);
    });
  };
  // A piece always stands on lines of its own, where a lone group might fit on its parent's line.
  const value = build({
    items: (groups) => (groups.length > 1 ? markersOf(groups) : (groups[0]?.make() ?? [])),
    entries: (groups) =>
      groups.length > 1
        ? Object.fromEntries(markersOf(groups).map((key) => [key, 0]))
        : (groups[0]?.make() ?? {}),
  });
  return JSON.stringify(value)
    .split(new RegExp(`"${marker}(\\d+)"(?::0)?`))
    .map((text, index) => (index % 2 === 0 ? text : pieces[Number(text)]!));
}

/** A list in runs of equal length. */
export function inRuns<Item>(items: readonly Item[], length = 50): Item[][] {
  return Array.from({ length: Math.ceil(items.length / length) }, (_, index) =>
    items.slice(index * length, (index + 1) * length),
  );
}
