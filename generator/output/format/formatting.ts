import type { Options } from "prettier";
import type { CopiedFile } from "../../emit/emitter.js";
import type { Pieces } from "../../emit/pieces.js";
import { type JsonStyle, layOutFrame, layOutJson, layOutMembers } from "./json-layout.js";
import { hasPlugins } from "./prettier-settings.js";

/** How one file is to be formatted. */
export interface Formatting {
  /** Where it will be on disk. */
  readonly filepath: string;
  readonly settings: Options;
  /** Its emitter is one of ours, whose JSON comes straight from `JSON.stringify`. */
  readonly builtIn: boolean;
}

/** Renders a file and gives it the user's style. */
export async function renderFile(file: CopiedFile, formatting: Formatting): Promise<Uint8Array> {
  if (formatting.builtIn && file.bytes) return file.bytes();
  const text: unknown = await file.render();
  if (typeof text !== "string") throw new TypeError(`render() gave ${typeof text}, not a string`);
  const styled = await (file.format === false ? leave(text, formatting) : format(text, formatting));
  return typeof styled === "string" ? Buffer.from(styled) : styled;
}

/** Whether a file can be given its style one piece at a time. Otherwise Prettier must see all of it. */
export function takesPieces({ builtIn, settings }: Formatting): boolean {
  return builtIn && !hasPlugins(settings) && settings.parser === undefined && !settings.insertPragma;
}

/** Where a piece goes. `place` is all that its style depends on besides the settings. */
interface Slot {
  readonly place: unknown;
  readonly style: (text: string) => Uint8Array;
}

/** What stands before, between and after the pieces of a file, in the user's style, and a slot for each piece. */
export async function pieceStyle(
  pieces: Pieces,
  { filepath, settings }: Formatting,
): Promise<{ frame: Uint8Array[]; slots: Slot[] }> {
  const texts = [""];
  for (const piece of pieces) texts.push(typeof piece === "string" ? texts.pop() + piece : "");
  const isJson = filepath.endsWith(".json");
  const ended = (content: string | Buffer): Uint8Array => {
    const result = isJson || isPage(filepath) ? withLineEndings(content, settings) : content;
    return typeof result === "string" ? Buffer.from(result) : result;
  };
  if (!isJson)
    return { frame: texts.map(ended), slots: texts.slice(1).map(() => ({ place: null, style: ended })) };
  const style = await jsonStyleOf(settings);
  const { frame, gaps } = layOutFrame(texts, style);
  const slots = gaps.map((gap) => ({
    place: gap,
    style: (text: string) => ended(layOutMembers(text, gap, style)),
  }));
  return { frame: frame.map(ended), slots };
}

async function jsonStyleOf(settings: Options): Promise<JsonStyle> {
  const { printWidth = 80, tabWidth = 2, useTabs = false, bracketSpacing = true } = settings;
  const widthOf = (await import("prettier")).util.getStringWidth;
  return { printWidth, tabWidth, useTabs, bracketSpacing, widthOf };
}

function isPage(filepath: string): boolean {
  return /\.(md|html)$/.test(filepath);
}

/** Our pages tell Prettier to ignore their content, but it would still change their line endings or add a pragma. */
async function leave(text: string, { filepath, settings, builtIn }: Formatting): Promise<string | Buffer> {
  if (!builtIn || !isPage(filepath)) return text;
  return settings.insertPragma
    ? format(text, { filepath, settings, builtIn })
    : withLineEndings(text, settings);
}

async function format(text: string, { filepath, settings, builtIn }: Formatting): Promise<string | Buffer> {
  const isPlain = !hasPlugins(settings) && settings.parser === undefined;
  if (isPlain && builtIn && filepath.endsWith(".json"))
    return withLineEndings(layOutJson(text, await jsonStyleOf(settings)), settings);
  const prettier = await import("prettier");
  const options = { ...settings, filepath, requirePragma: false };
  // babel-ts prints what the typescript parser does, several times faster. A plugin may extend only the latter.
  if (isPlain && filepath.endsWith(".ts")) return prettier.format(text, { ...options, parser: "babel-ts" });
  const lookup = { resolveConfig: false, withNodeModules: true, plugins: settings.plugins ?? [] };
  const parser = settings.parser ?? (await prettier.getFileInfo(filepath, lookup)).inferredParser;
  return parser === null ? text : prettier.format(text, options);
}

function withLineEndings(content: string | Buffer, { endOfLine }: Options): string | Buffer {
  if (endOfLine !== "crlf" && endOfLine !== "cr") return content;
  return content.toString().replace(/\r?\n/g, endOfLine === "crlf" ? "\r\n" : "\r");
}
