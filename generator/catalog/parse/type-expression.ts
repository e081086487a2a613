import type { Span } from "../../diagnostics/source-text.js";
import { limits } from "../../model/limits.js";

/** A type expression as written. What a name means depends on the catalog. */
export type Expression =
  | { readonly form: "name"; readonly name: string; readonly span: Span }
  | { readonly form: "list" | "record"; readonly of: Expression }
  | { readonly form: "union"; readonly members: readonly Expression[] };

/** Why some text is not a type expression. */
export interface Mistake {
  readonly form: "mistake";
  readonly span: Span;
  readonly problem: string;
  readonly remedy: string;
}

const forms = "Write a name, T[], A | B or Record<string, T>. For anything else, write JSON Schema.";
const listOfValues = "For fixed values, write { enum: [a, b] }.";

/** What a character that has no place in an expression was probably meant to do. */
const remedies: Readonly<Record<string, string>> = {
  "?": "Put the ? after the field's name, as in `tags?: string[]`. To allow null, write `T | null`.",
  "!": "A field is required unless its name ends in ?.",
  "&": "To combine schemas, write { allOf: [A, B] }.",
  "<": "Only Record takes parameters. For a list, write T[].",
  "=": "For a default, write { type: integer, default: 20 }.",
  "{": "For an object, write { fields: { id: string } }, without quotes.",
  ",": "For a choice, write A | B. For a description, write { type: T, description: … }.",
  ";": "Remove the semicolon.",
  '"': listOfValues,
  "'": listOfValues,
};

/** Whether text is what YAML leaves of `Record<string, T>` inside `{ }` or `[ ]`, where a comma ends a value. */
export function isCutRecord(text: unknown): boolean {
  return typeof text === "string" && /\bRecord ?< ?string$/.test(text);
}

/** Reads a type expression, in time that is linear in its length. */
export function parseExpression(text: string): Expression | Mistake {
  const tokens = /\w[\w.-]*|\S/gu;
  let token = "";
  let span: Span = [0, 0];
  let mistake: Mistake | undefined;

  /** After a mistake the text seems to end, so every loop stops. */
  function advance(): void {
    const found = mistake ? null : tokens.exec(text);
    token = found?.[0] ?? "";
    if (found) span = [found.index, tokens.lastIndex];
    else tokens.lastIndex = text.length;
  }
  function fail(problem: string, remedy: string): void {
    mistake ??= { form: "mistake", span, problem, remedy };
    token = "";
  }
  function failFor(wanted: string, remedy = (Object.hasOwn(remedies, token) && remedies[token]) || forms) {
    const found = JSON.stringify(token.slice(0, 40));
    fail(token === "" ? `${wanted} is missing at its end` : `expected ${wanted}, not ${found}`, remedy);
  }
  function expect(wanted: string, remedy?: string): void {
    if (token === wanted) advance();
    else failFor(JSON.stringify(wanted), remedy);
  }
  function limit(depth: number): number {
    if (depth > limits.expressionDepth)
      fail(`it is nested more than ${limits.expressionDepth} deep`, "Move the inner part to a named schema.");
    return depth;
  }

  // `depth` counts the brackets that are open. The number in a result is how many levels its expression has.
  function union(depth: number): [Expression, number] {
    limit(depth);
    const members: Expression[] = [];
    let deepest = 0;
    do {
      if (members.length > 0) advance();
      let [member, levels] = primary(depth);
      while (token === "[") {
        levels = limit(levels + 1);
        advance();
        expect("]", "A list is T[]. For its length, write `minItems` and `maxItems` beside `type`.");
        member = { form: "list", of: member };
      }
      for (const each of member.form === "union" ? member.members : [member]) members.push(each);
      deepest = Math.max(deepest, levels);
    } while (token === "|");
    return [members.length > 1 ? { form: "union", members } : members[0]!, deepest];
  }
  function primary(depth: number): [Expression, number] {
    const name: Expression = { form: "name", name: token, span };
    if (token !== "(" && !/^\w/.test(token)) failFor("a type");
    advance();
    const isRecord = name.name === "Record" && token === "<";
    if (mistake || !(isRecord || name.name === "(")) return [name, 0];
    if (isRecord) {
      advance();
      expect(
        "string",
        "The keys of a Record are strings. To restrict them, write `propertyNames` beside it.",
      );
      expect(",", token === "" ? inFlow("Record<string, T>") : undefined);
    }
    const [inner, levels] = union(depth + 1);
    expect(isRecord ? ">" : ")");
    return [isRecord ? { form: "record", of: inner } : inner, limit(levels + 1)];
  }

  advance();
  if (token === "") fail("it is empty", forms);
  const [expression] = union(0);
  if (token !== "") failFor('"|" or the end', /^\w/.test(token) ? remedies[","] : undefined);
  return mistake ?? expression;
}

function inFlow(example: string): string {
  return `Inside { } and [ ], YAML ends a value at a comma. Put the type in quotes, as in "${example}".`;
}
