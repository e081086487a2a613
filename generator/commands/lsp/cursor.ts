import type { Position } from "vscode-languageserver";
import type { Path } from "../../model/json.js";

/** Where a position is in a document. */
export interface Cursor {
  /** The way to the value that is being written or, for a key, to its map. Every item of a list has the index 0. */
  readonly path: Path;
  /** `item` is the start of a block list's item, which may become a key or a value. */
  readonly part: "key" | "value" | "item";
  /** The text of the key or the value, up to the position. */
  readonly typed: string;
  readonly isQuoted: boolean;
}

const indentOf = (line: string): number => line.search(/\S|$/);

/**
 * Finds a position's place by indentation and by the brackets of the lines that enclose it. It parses nothing, so it
 * works in a file that is half typed. A comment has no place.
 */
export function cursorAt(lines: readonly string[], { line, character }: Position): Cursor | undefined {
  const own = (lines[line] ?? "").slice(0, character);
  const enclosing = [own];
  // A list may stand in line with its key, so its dash counts as half a step.
  const depthOf = (text: string): number => indentOf(text) + (/^\s*-(?: |$)/.test(text) ? 0.5 : 0);
  let depth = depthOf(own);
  for (let index = line - 1; index >= 0 && depth > 0; index--) {
    const text = lines[index] ?? "";
    if (/^\s*(?:#|$)/.test(text) || depthOf(text) >= depth) continue;
    // The first key of an item is a sibling of those below it.
    const dashes = /^\s*(?:- +)+/.exec(text)?.[0];
    enclosing.unshift(dashes?.length === Math.floor(depth) ? dashes : text);
    depth = depthOf(text);
  }
  const scanner = new Scanner();
  for (const text of enclosing.slice(0, -1)) scanner.scan(`${text} `);
  return scanner.scan(own);
}

const quoted = /"(?:\\.|[^"\\])*("?)|'(?:''|[^'])*('?)/y;
const plainInBlock = /(?:(?!: | #).)+/y;
const plainInFlow = /(?:(?!: | #)[^,{}[\]]|\[\])+/y;

/** Follows the keys and brackets of some lines, each inside the one before it. */
class Scanner {
  readonly #path: (string | number)[] = [];
  /** The open brackets, each with the length of the path inside it. */
  readonly #open: { readonly isList: boolean; readonly length: number }[] = [];

  scan(line: string): Cursor | undefined {
    let part: Cursor["part"] = this.#open.at(-1)?.isList ? "value" : "key";
    let scalar = { text: "", isQuoted: false };
    for (let at = 0; at < line.length;) {
      const [sign, next] = [line[at]!, line[at + 1]];
      const inFlow = this.#open.length > 0;
      if (sign === "#") return undefined;
      if (sign === " " || sign === "\t") {
        at++;
        continue;
      }
      const isDash: boolean = sign === "-" && next === " " && part !== "value" && !inFlow;
      if (isDash || sign === "{" || sign === "[") {
        if (sign !== "{") this.#path.push(0);
        if (!isDash) this.#open.push({ isList: sign === "[", length: this.#path.length });
        part = isDash ? "item" : sign === "[" ? "value" : "key";
      } else if (inFlow && /[,}\]]/.test(sign)) {
        const { isList, length } = sign === "," ? this.#open.at(-1)! : this.#open.pop()!;
        this.#path.length = sign === "]" && isList ? length - 1 : length;
        part = sign === "," && !isList ? "key" : "value";
      } else if (sign === ":" && (next === " " || scalar.isQuoted)) {
        this.#path.push(scalar.text);
        part = "value";
      } else {
        const isQuoted = sign === '"' || sign === "'";
        const pattern = isQuoted ? quoted : inFlow ? plainInFlow : plainInBlock;
        pattern.lastIndex = at;
        const [text = sign, double, single] = pattern.exec(line) ?? [];
        scalar = { text: isQuoted ? text.slice(1, double || single ? -1 : undefined) : text, isQuoted };
        at += text.length;
        continue;
      }
      scalar = { text: "", isQuoted: false };
      at++;
    }
    return { path: [...this.#path], part, typed: scalar.text, isQuoted: scalar.isQuoted };
  }
}
