import { bundleName } from "./engine/program.js";

/** The parts of a version 3 source map that lead from the bundle back to the author's files. */
export interface SourceMap {
  readonly sources: readonly string[];
  readonly mappings: string;
}

/** All from 0. */
type Segment = readonly [column: number, source: number, sourceLine: number, sourceColumn: number];

const base64 = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
const placeInBundle = new RegExp(`${bundleName}:(\\d+):(\\d+)`, "g");

// The map and the stack are both the plugin's own, so the work that they cause has bounds.
const maxPlaces = 100;
const maxNameLength = 200;

/** Gives a function that rewrites the places in a stack, within a JSON text, to those in the author's files. */
export function stackMapper({ sources, mappings }: SourceMap): (json: string) => string {
  let lines: Map<number, Segment[]> | undefined;
  return (json) => {
    let count = 0;
    return json.replace(placeInBundle, (place, line: string, column: string) => {
      if (++count > maxPlaces) return place;
      lines ??= decode(mappings);
      const segment = segmentAt(lines.get(Number(line) - 1) ?? [], Number(column) - 1);
      const file = segment && sources[segment[1]];
      if (!segment || file === undefined) return place;
      return `${JSON.stringify(file.slice(-maxNameLength)).slice(1, -1)}:${segment[2] + 1}:${segment[3] + 1}`;
    });
  };
}

/** The last segment that starts at or before a column. */
function segmentAt(segments: readonly Segment[], column: number): Segment | undefined {
  let [low, high] = [0, segments.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((segments[middle] as Segment)[0] <= column) low = middle + 1;
    else high = middle;
  }
  return segments[low - 1];
}

/** The segments of each line of the bundle. */
function decode(mappings: string): Map<number, Segment[]> {
  const lines = new Map<number, Segment[]>();
  let [line, column, source, sourceLine, sourceColumn] = [0, 0, 0, 0, 0];
  for (const [text] of mappings.matchAll(/;+|[^,;]+/g)) {
    if (text.startsWith(";")) {
      line += text.length;
      column = 0;
      continue;
    }
    const [toColumn = 0, toSource, toLine = 0, toSourceColumn = 0] = numbersIn(text);
    column += toColumn;
    if (toSource === undefined) continue;
    if (!lines.has(line)) lines.set(line, []);
    lines
      .get(line)
      ?.push([column, (source += toSource), (sourceLine += toLine), (sourceColumn += toSourceColumn)]);
  }
  return lines;
}

/** Base64 VLQ: five bits to a digit, the lowest first, and the sign in the lowest bit of all. */
function numbersIn(text: string): number[] {
  const numbers: number[] = [];
  let [value, shift] = [0, 0];
  for (const character of text) {
    const digit = base64.indexOf(character);
    value |= (digit & 31) << shift;
    shift += 5;
    if (digit & 32) continue;
    numbers.push(value & 1 ? -(value >>> 1) : value >>> 1);
    value = shift = 0;
  }
  return numbers;
}
