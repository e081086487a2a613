import { type CompletionItem, CompletionItemKind as ItemKind, type Position } from "vscode-languageserver";
import { roles } from "../../../runtime/contract/catalog/roles.js";
import { builtInTypes } from "../../catalog/check/short-forms.js";
import { hookKeys, type SettingKey } from "../../model/hook-keys.js";
import { isObject, type JsonObject, type Path, valueAt } from "../../model/json.js";
import { kindNames, kindTraits } from "../../model/kinds/index.js";
import type { Model, NamedSchema } from "../../model/model.js";
import { asObject } from "../../model/schema/keywords.js";
import { formatNames } from "../../validators/formats.js";
import { type Cursor, cursorAt } from "./cursor.js";
import type { FileIndex } from "./file-index.js";
import { ruleAt } from "./format-rules.js";
import { definitionsOf, descriptionOf, type Indexes } from "./names.js";

interface Offer {
  readonly label: string;
  readonly kind: ItemKind;
  readonly documentation?: string | undefined;
}

/** What may be written at a position. */
export function completionsAt(
  indexes: Indexes,
  file: string,
  position: Position,
  extended: readonly Model[],
): CompletionItem[] {
  const index = indexes.get(file);
  const cursor = index && cursorAt(index.lines, position);
  if (!cursor) return [];
  const { values, isType } =
    cursor.part === "key" ? { values: [], isType: false } : valuesAt(cursor, indexes, extended);
  const keys = cursor.part === "value" ? [] : keysAt(cursor, index);
  // A capability has colons in it, and a type is one word of its expression. Editors know neither.
  const word = (isType ? /[\w.-]*$/ : /\S*$/).exec(cursor.typed)![0];
  const range = { start: { ...position, character: position.character - word.length }, end: position };
  const hasColon = /^[\w$]*["']?:/.test(index.lines[position.line]?.slice(position.character) ?? "");
  return [...values, ...keys].map(({ label, kind, documentation }) => ({
    label,
    kind,
    ...(documentation && { documentation: { kind: "markdown", value: documentation } }),
    textEdit: {
      range,
      newText: kind === ItemKind.Property && !hasColon && !cursor.isQuoted ? `${label}: ` : label,
    },
  }));
}

function keysAt({ path, typed }: Cursor, { values }: FileIndex): Offer[] {
  const written = path.includes(0)
    ? undefined
    : values.map((value) => valueAt(value, path)).findLast(isObject);
  const isHook = path.length === 2 && path[0] === "hooks";
  return ruleAt(path)
    .keys.filter(
      (key) =>
        key === typed || !written || (!Object.hasOwn(written, key) && (!isHook || takes(written, key))),
    )
    .map((label) => ({
      label,
      kind: ItemKind.Property,
      documentation: ruleAt([...path, label]).description,
    }));
}

/** Whether a hook of this kind or role takes a key. */
function takes(hook: JsonObject, key: string): boolean {
  const role = Object.entries(roles).find(([name]) => name === hook["role"])?.[1];
  const kind = role?.kind ?? kindNames.find((name) => name === hook["kind"]);
  if (!kind) return true;
  if (role ? ["kind", "input", "output", "metadata"].includes(key) : key === "role") return false;
  if (key === "route") return kind === "call";
  if (key === "output") return ["optional", "any"].includes(kindTraits[kind].output);
  return !Object.hasOwn(hookKeys, key) || (hookKeys[key as SettingKey].kinds?.includes(kind) ?? true);
}

function valuesAt(
  { path }: Cursor,
  indexes: Indexes,
  extended: readonly Model[],
): { values: Offer[]; isType: boolean } {
  const defined = (section: "schemas" | "capabilities", kind: ItemKind): Offer[] => {
    const descriptions = new Map([
      ...extended.flatMap((model) => model[section].map((each) => [each.name, describe(each)] as const)),
      ...definitionsOf(indexes, section).map((each) => [each.name, descriptionOf(each)] as const),
    ]);
    return [...descriptions].map(([label, documentation]) => ({ label, kind, documentation }));
  };
  const words = (labels: Iterable<string>): Offer[] =>
    Array.from(labels, (label) => ({ label, kind: ItemKind.Keyword }));
  const rule = ruleAt(path);
  const around = ruleAt(path.slice(0, -1)).definitions;
  const keyword = around.includes("schema") ? path.at(-1) : undefined;

  if (rule.definitions.includes("schema") || keyword === "type") {
    const own = defined("schemas", ItemKind.Struct);
    const builtIn = [...builtInTypes.keys(), "Record"].filter(
      (name) => !own.some(({ label }) => label === name),
    );
    return { values: [...own, ...words(builtIn)], isType: true };
  }
  if (keyword === "$ref") return { values: defined("schemas", ItemKind.Struct), isType: true };
  if (keyword === "format") return { values: words(formatNames), isType: false };
  if (around.includes("requirement") && isItem(path))
    return { values: defined("capabilities", ItemKind.Constant), isType: false };
  const values = [...rule.values].map(([label, documentation]) => ({
    label,
    kind: ItemKind.EnumMember,
    documentation,
  }));
  return { values, isType: false };
}

function describe(named: NamedSchema | Model["capabilities"][number]): string | undefined {
  return "schema" in named ? asObject(named.schema).description : named.description;
}

function isItem(path: Path): boolean {
  return typeof path.at(-1) === "number";
}
