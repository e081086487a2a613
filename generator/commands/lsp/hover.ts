import type { Hover, Position } from "vscode-languageserver";
import { builtInTypes } from "../../catalog/check/short-forms.js";
import { cursorAt } from "./cursor.js";
import type { Occurrence } from "./file-index.js";
import { ruleAt } from "./format-rules.js";
import { descriptionOf, type Indexes, lastLineOf, nameAt } from "./names.js";

const linesShown = 30;

/** What a name, a key or a listed value means. */
export function hoverAt(indexes: Indexes, file: string, position: Position): Hover | undefined {
  const { here, definitions: [definition] = [] } = nameAt(indexes, file, position) ?? {};
  const builtIn = here?.section === "schemas" ? builtInTypes.get(here.name) : undefined;
  const value = definition
    ? definitionText(definition, indexes)
    : builtIn
      ? `Stands for \`${JSON.stringify(builtIn)}\`.`
      : formatText(indexes.get(file)?.lines ?? [], position);
  return value ? { contents: { kind: "markdown", value }, ...(here && { range: here.range }) } : undefined;
}

function definitionText(definition: Occurrence, indexes: Indexes): string {
  const index = indexes.get(definition.file)!;
  const lines = index.lines.slice(definition.range.start.line, lastLineOf(definition, index) + 1);
  const indent = lines[0]!.search(/\S/);
  const shown = lines.slice(0, linesShown).map((line) => line.slice(indent, indent + 200));
  const source = [...shown, ...(lines.length > linesShown ? ["  # …"] : [])].join("\n");
  // The fence is longer than any run of backticks inside it.
  const fence = "`".repeat(Math.max(2, ...(source.match(/`+/g) ?? []).map(({ length }) => length)) + 1);
  return [descriptionOf(definition), `${fence}yaml\n${source}\n${fence}`].filter(Boolean).join("\n\n");
}

function formatText(lines: readonly string[], { line, character }: Position): string | undefined {
  const rest = /^[\w$-]*/.exec(lines[line]?.slice(character) ?? "")![0];
  const cursor = cursorAt(lines, { line, character: character + rest.length });
  if (!cursor?.typed) return undefined;
  const { path, part, typed } = cursor;
  if (part === "value") return ruleAt(path).values.get(typed);
  return ruleAt(path).keys.includes(typed) ? ruleAt([...path, typed]).description : undefined;
}
