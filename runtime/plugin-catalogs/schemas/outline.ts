import type { SchemaData } from "../../contract/plugins/plugin-catalog.js";
import { type Fields, isFields } from "../../validation/fields.js";
import type { Compiler } from "./run.js";

/** What a person needs to know of a schema, with its references followed and its `null` left aside. */
export interface Outline {
  /** Of two schemas that give a keyword, the outer one wins. */
  readonly keywords: Fields;
  readonly type: string | undefined;
  readonly fields: ReadonlyMap<string, SchemaData>;
  readonly required: ReadonlySet<string>;
}

/** `spend` is told how many schemas and fields it has read. */
export function outlineOf(
  root: SchemaData | undefined,
  set: Pick<Compiler, "named">,
  spend?: (steps: number) => void,
): Outline {
  const parts = new Set([root].filter(isFields));
  for (const { $ref, allOf = [], anyOf, oneOf } of parts) {
    const choices = ((anyOf ?? oneOf ?? []) as SchemaData[]).filter(
      (each) => (each as Fields)["type"] !== "null",
    );
    const same = [typeof $ref === "string" && set.named($ref), allOf, choices.length === 1 && choices];
    for (const each of same.flat()) if (isFields(each)) parts.add(each);
  }
  const keywords = Object.assign({}, ...[...parts].reverse()) as Fields;
  const fields = new Map([...parts].flatMap(({ properties }) => Object.entries(properties ?? {})));
  const listed = (keywords["enum"] ?? []) as unknown[];
  const implied = fields.size > 0 ? "object" : listed.map((each) => (each === null ? "null" : typeof each));
  const types = [...new Set([keywords["type"] ?? implied].flat())].filter((each) => each !== "null");
  const required = new Set([...parts].flatMap((part) => (part["required"] ?? []) as string[]));
  spend?.(parts.size + fields.size + listed.length + required.size);
  return {
    keywords,
    type: types.length === 1 ? (types[0] as string) : undefined,
    fields,
    required,
  };
}
