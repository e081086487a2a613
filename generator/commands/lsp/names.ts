import { type DocumentSymbol, type Position, SymbolKind } from "vscode-languageserver";
import { builtInTypes } from "../../catalog/check/short-forms.js";
import { valueAt } from "../../model/json.js";
import { contains, type FileIndex, type Occurrence, type Section, sections } from "./file-index.js";

/** A catalog's files, by path. */
export type Indexes = ReadonlyMap<string, FileIndex>;

const symbolKinds = { capabilities: SymbolKind.Key, schemas: SymbolKind.Struct, hooks: SymbolKind.Event };

/** Everything that a catalog defines in one section. */
export function definitionsOf(indexes: Indexes, section: Section): Occurrence[] {
  return [...indexes.values()].flatMap(({ occurrences }) =>
    occurrences.filter((each) => each.section === section && each.definition !== undefined),
  );
}

/** The name at a position, with its definition and all its uses. A built-in type has neither. */
export function nameAt(
  indexes: Indexes,
  file: string,
  position: Position,
): { here: Occurrence; definitions: Occurrence[]; all: Occurrence[] } | undefined {
  const here = indexes.get(file)?.occurrences.find(({ range }) => contains(range, position));
  if (!here) return undefined;
  const all = [...indexes.values()].flatMap(({ occurrences }) =>
    occurrences.filter(({ section, name }) => section === here.section && name === here.name),
  );
  const definitions = all.filter(({ definition }) => definition !== undefined);
  return { here, definitions, all: definitions.length > 0 ? all : [] };
}

/** Why some uses of a name cannot be given another, if they cannot. */
export function renameRefusal(
  indexes: Indexes,
  all: readonly Occurrence[],
  name: string,
): string | undefined {
  const { section, name: old } = all[0]!;
  const isPlain = (section === "schemas" ? /^[A-Za-z_][\w.-]*$/ : /^[A-Za-z_](?:[\w:./-]*[\w./-])?$/).test(
    name,
  );
  if (!isPlain || /^(?:true|false|null|__proto__)$/i.test(name))
    return `"${name}" is not a valid name, or would need quotes. Start with a letter, and use no spaces.`;
  if (section === "schemas" ? builtInTypes.has(name) : name === "host")
    return `"${name}" has a meaning of its own.`;
  if (name !== old && definitionsOf(indexes, section).some((each) => each.name === name))
    return `"${name}" is already defined.`;
  const damaged = [...indexes].find(
    ([, { isWhole, lines }]) => !isWhole && lines.some((line) => line.includes(old)),
  );
  if (damaged) return `Mend the errors in ${damaged[0]} first: they may hide a use of "${old}".`;
  const escaped = all.find(({ file, range: { start, end } }) => {
    return indexes.get(file)!.lines[start.line]!.slice(start.character, end.character) !== old;
  });
  return (
    escaped &&
    `Write "${old}" without escapes on line ${escaped.range.start.line + 1} of ${escaped.file} first.`
  );
}

/** The last line of what is written under a definition. */
export function lastLineOf({ range: { start } }: Occurrence, { lines }: FileIndex): number {
  const indent = lines[start.line]!.search(/\S/);
  let last = start.line;
  for (let line = start.line + 1; line < lines.length; line++) {
    const own = lines[line]!.search(/\S/);
    if (own > indent) last = line;
    else if (own >= 0 && lines[line]![own] !== "#") break;
  }
  return last;
}

/** A file's capabilities, schemas and hooks, in the order written. */
export function outlineOf(index: FileIndex): DocumentSymbol[] {
  const defined = index.occurrences.filter(({ definition }) => definition !== undefined);
  return sections
    .flatMap((section) => defined.filter((each) => each.section === section && each.name.trim() !== ""))
    .map((each) => {
      const line = lastLineOf(each, index);
      const kind = valueAt(each.definition, ["kind"]) ?? valueAt(each.definition, ["role"]);
      return {
        name: each.name,
        kind: symbolKinds[each.section],
        ...(each.section === "hooks" && typeof kind === "string" && { detail: kind }),
        range: { start: each.range.start, end: { line, character: index.lines[line]!.length } },
        selectionRange: each.range,
      };
    })
    .sort((a, b) => a.range.start.line - b.range.start.line);
}

/** What a definition says of itself. */
export function descriptionOf({ section, definition }: Occurrence): string | undefined {
  const text = section === "capabilities" ? definition : valueAt(definition, ["description"]);
  return typeof text === "string" ? text : undefined;
}
