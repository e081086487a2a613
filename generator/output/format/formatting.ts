import type { Options } from "prettier";
import type { OutputFile } from "../../emit/emitter.js";
import { layOutJson } from "./json-layout.js";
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
export async function renderFile(file: OutputFile, formatting: Formatting): Promise<Uint8Array> {
  const text: unknown = await file.render();
  if (typeof text !== "string") throw new TypeError(`render() gave ${typeof text}, not a string`);
  const styled = await (file.format === false ? leave(text, formatting) : format(text, formatting));
  return typeof styled === "string" ? Buffer.from(styled) : styled;
}

/** Our pages tell Prettier to ignore their content, but it would still change their line endings or add a pragma. */
async function leave(text: string, { filepath, settings, builtIn }: Formatting): Promise<string | Buffer> {
  if (!builtIn || !/\.(md|html)$/.test(filepath)) return text;
  return settings.insertPragma
    ? format(text, { filepath, settings, builtIn })
    : withLineEndings(text, settings);
}

async function format(text: string, { filepath, settings, builtIn }: Formatting): Promise<string | Buffer> {
  const prettier = await import("prettier");
  const isPlain = !hasPlugins(settings) && settings.parser === undefined;
  if (isPlain && builtIn && filepath.endsWith(".json")) {
    const { printWidth = 80, tabWidth = 2, useTabs = false, bracketSpacing = true } = settings;
    const style = { printWidth, tabWidth, useTabs, bracketSpacing, widthOf: prettier.util.getStringWidth };
    return withLineEndings(layOutJson(text, style), settings);
  }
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
