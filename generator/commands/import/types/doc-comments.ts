import { ts } from "ts-morph";
import type { Json, SchemaObject } from "../../../model/model.js";
import type { TypeProgram } from "./program.js";

/** What a doc comment says. */
export interface DocComment {
  readonly description: string;
  /** The text of `@deprecated`, which may be empty. */
  readonly deprecated: string | undefined;
  /** The value of `@default`, if it is JSON. */
  readonly default: Json | undefined;
  /** The text of each `@param`, by its name. */
  readonly parameters: ReadonlyMap<string, string>;
}

/** Reads a symbol's doc comment. A tag that a catalog has no key for stays in the description. */
export function docCommentOf(symbol: ts.Symbol | undefined, { checker }: TypeProgram): DocComment {
  const textOf = (parts: ts.SymbolDisplayPart[] | undefined): string =>
    ts.displayPartsToString(parts).replace(/\r\n?/g, "\n").trim();
  const paragraphs = [textOf(symbol?.getDocumentationComment(checker))];
  const parameters = new Map<string, string>();
  let deprecated: string | undefined;
  let fallback: Json | undefined;
  for (const { name, text: parts } of symbol?.getJsDocTags(checker) ?? []) {
    const text = textOf(parts);
    const value = /^default(?:Value)?$/.test(name) ? jsonIn(text) : undefined;
    if (name === "deprecated") deprecated = text;
    else if (name === "param")
      parameters.set(parts?.[0]?.text ?? "", textOf(parts?.slice(1)).replace(/^- */, ""));
    else if (value !== undefined) fallback = value;
    else paragraphs.push(`@${name}${text.startsWith("```") ? "\n" : " "}${text}`.trim());
  }
  return { description: paragraphs.filter(Boolean).join("\n\n"), deprecated, default: fallback, parameters };
}

/** A doc comment as the annotations of a schema. */
export function annotationsOf({ description, deprecated, default: fallback }: DocComment): SchemaObject {
  const text = [description, deprecated && `Deprecated: ${deprecated}`].filter(Boolean).join("\n\n");
  return {
    ...(text && { description: text }),
    ...(deprecated !== undefined && { deprecated: true }),
    ...(fallback !== undefined && { default: fallback }),
  };
}

function jsonIn(text: string): Json | undefined {
  try {
    return JSON.parse(text.replace(/^`(.*)`$/, "$1").replace(/^'([^'"]*)'$/, '"$1"')) as Json;
  } catch {
    return undefined;
  }
}
