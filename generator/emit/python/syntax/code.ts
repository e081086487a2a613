// Lays code out as `ruff format` does, so that generating needs no Python.
import { fits } from "./text.js";

/** An expression, with the places where its line may break. */
export type Code = string | Brackets | Alternatives | Labelled;

interface Brackets {
  readonly form: "call" | "collection" | "subscript";
  readonly open: string;
  readonly items: readonly Code[];
  readonly close: string;
}

interface Alternatives {
  readonly form: "alternatives";
  readonly members: readonly Code[];
}

/** A parameter, a keyword argument or an entry of a dict. */
interface Labelled {
  readonly form: "labelled";
  readonly before: string;
  readonly code: Code;
  readonly after: string;
}

/** One level of indent. */
export const tab = "    ";

/** `callee(a, b)`. */
export const call = (callee: string, items: readonly Code[]): Code => ({
  form: "call",
  open: `${callee}(`,
  items,
  close: ")",
});

/** `name[a, b]`. */
export const subscript = (name: string, items: readonly Code[]): Code => ({
  form: "subscript",
  open: `${name}[`,
  items,
  close: "]",
});

/** A list or a dict, or the names of an import. */
export const collection = (open: string, items: readonly Code[], close: string): Code => ({
  form: "collection",
  open,
  items,
  close,
});

/** `a | b`. */
export function alternatives(members: readonly Code[]): Code {
  return members.length === 1 ? members[0]! : { form: "alternatives", members };
}

/** Code with text on either side. */
export const labelled = (before: string, code: Code, after = ""): Code => ({
  form: "labelled",
  before,
  code,
  after,
});

/** Code on one line. */
export function flat(code: Code): string {
  if (typeof code === "string") return code;
  if (code.form === "alternatives") return code.members.map(flat).join(" | ");
  if (code.form === "labelled") return code.before + flat(code.code) + code.after;
  return code.open + code.items.map(flat).join(", ") + code.close;
}

/** Code between some text, on as many lines as it needs. */
export function lines(indent: string, before: string, code: Code, after = ""): string[] {
  const line = indent + before + flat(code) + after;
  if (typeof code === "string" || fits(line)) return [line];
  if (code.form === "labelled") return lines(indent, before + code.before, code.code, code.after + after);
  const inner = indent + tab;
  if (code.form === "alternatives") {
    if (before !== "") return [`${indent}${before}(`, ...lines(inner, "", code), `${indent})${after}`];
    return code.members.flatMap((member, index, { length }) =>
      lines(indent, index === 0 ? "" : "| ", member, index === length - 1 ? after : ""),
    );
  }
  const { form, open, items, close } = code;
  if (items.length === 0) return [line];
  const together = inner + items.map(flat).join(", ");
  const closing = indent + close + after;
  // A last comma keeps ruff from joining the lines again. In a subscript of one item it would make a tuple.
  const comma = form === "subscript" && items.length === 1 ? "" : ",";
  const isTogether = form === "call" && items.length > 1 && fits(together) && fits(closing);
  const body = isTogether ? [together] : items.flatMap((item) => lines(inner, "", item, comma));
  return [indent + before + open, ...body, closing];
}

/** An assignment or a field. Where ruff's choice of layout is hard to foresee, it is told to leave the line alone. */
export function statement(indent: string, before: string, code: Code, after = ""): string[] {
  const laidOut = lines(indent, before, code, after);
  const isHeld = after === "" || laidOut.length === 1 || laidOut.at(-2)!.endsWith(",");
  if (isHeld && fits(laidOut[0]!)) return laidOut;
  return [`${indent}${before}${flat(code)}${after}  # fmt: skip`];
}

/** The head of a function. `after` follows its colon. */
export function signature(
  indent: string,
  head: string,
  parameters: readonly Code[],
  result: Code,
  after = "",
): string[] {
  const ending = ` -> ${flat(result)}:`;
  // ruff breaks a union to make room for what follows the colon, but no other type.
  const counted = typeof result !== "string" && result.form === "alternatives" ? after : "";
  if (fits(`${indent})${ending}${counted}`)) return lines(indent, "", call(head, parameters), ending + after);
  const listed = parameters.flatMap((parameter) => lines(indent + tab, "", parameter, ","));
  const isParenthesized = typeof result === "string" && fits(indent + tab + result);
  const returned = isParenthesized
    ? [`${indent}) -> (`, indent + tab + result, `${indent}):${after}`]
    : lines(indent, ") -> ", result, `:${after}`);
  return [`${indent}${head}(`, ...listed, ...returned];
}

/** Blocks of lines, with blank lines between. Empty blocks are left out. */
export function spaced(blocks: readonly (readonly string[])[], blank = 1): string[] {
  const gap = Array.from({ length: blank }, () => "");
  return blocks
    .filter((block) => block.length > 0)
    .flatMap((block, index) => (index === 0 ? block : [...gap, ...block]));
}
