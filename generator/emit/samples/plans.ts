// What a sample handler does, in no language. A reader pastes it, so it changes nothing where its kind allows that.
import { kindTraits } from "../../model/kinds/index.js";
import type { Example, Hook, Json } from "../../model/model.js";
import { handlerResult } from "../../model/results.js";

/** What a handler returns. */
export type Ending =
  | { readonly form: "constant"; readonly value: Json }
  /** `same` is a filter's value as it came, `pass` is no answer, and `unwritten` fails. */
  | { readonly form: "same" | "cancel" | "allow" | "deny" | "pass" | "nothing" | "unwritten" };

/** A remark, and the code that it leads up to. Both stand in a comment. */
export interface Hint {
  readonly text: string;
  readonly ending?: Ending;
}

/** The body of a handler. */
export interface Plan {
  readonly hints: readonly Hint[];
  readonly ending: Ending;
}

/** The id of every sample's plugin. */
export const pluginId = "my-plugin";

/** The reason of a sample that denies. */
export const denial = "Not allowed here.";

/** What a sample that does not do its job fails with. */
export const unwritten = "Not written yet.";

/** The example that stands beside a hook's sample handler. */
export function leadingExample({ examples }: Hook): Example {
  return examples.find(({ output }) => output !== undefined) ?? examples[0] ?? {};
}

/** A hook's sample handler. */
export function planOf(hook: Hook): Plan {
  const { input, output } = leadingExample(hook);
  const { form, optional, or } = handlerResult(hook);
  const shown = (label: string, value: Json | undefined): Hint[] =>
    value === undefined ? [] : [{ text: `${label}: ${brief(value)}` }];
  const plan = (ending: Ending, ...hints: Hint[]): Plan => ({
    hints: [...shown("Example input", input), ...hints],
    ending,
  });
  /** The example's output, where a handler would return it. */
  const giving = (text: string, otherwise: string): Hint =>
    output === undefined ? { text: otherwise } : { text, ending: { form: "constant", value: output } };

  if (form === "ignored") return plan({ form: "nothing" });
  if (form === "verdict")
    return plan({ form: "allow" }, ...shown("Example output", output), {
      text: "To deny:",
      ending: { form: "deny" },
    });
  if (kindTraits[hook.kind].output === "input") {
    const change = giving("To change it, as the example does:", "To change it, return the new value.");
    return plan(
      { form: "same" },
      change,
      ...(or === false ? [{ text: "To cancel:", ending: { form: "cancel" } } as const] : []),
    );
  }
  if (form === "list")
    return plan(
      { form: "constant", value: [] },
      giving("To add items, as the example does:", "To add items, return them."),
    );
  if (optional)
    return plan({ form: "pass" }, giving("To answer, as the example does:", "To answer, return a value."));
  // A provider stands in for the product's own code, so a made-up answer would pass for the work being done.
  if (output !== undefined && !kindTraits[hook.kind].features.includes("providers"))
    return plan(
      { form: "constant", value: output },
      { text: "A placeholder, with the example's output.\nDo the work here." },
    );
  const placeholder = `A placeholder, which fails.\nDo the work here${form === "none" ? "" : ", and return the result"}.`;
  return plan({ form: "unwritten" }, giving(`${placeholder}\nThe example gives:`, placeholder));
}

const longestLine = 60;

/** JSON on one line, or with a line for each field. It is ASCII where a character could end or reorder a comment. */
function brief(value: Json): string {
  const oneLine = (each: Json): string => JSON.stringify(each, undefined, 1).replace(/\n */g, " ");
  const isLong = typeof value === "object" && oneLine(value).length > longestLine;
  return (isLong ? JSON.stringify(value, undefined, 2) : oneLine(value)).replace(
    /[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** A plan's lines in one language: its hints behind `sign`, and then its ending. */
export function bodyLines(
  { hints, ending }: Plan,
  sign: string,
  linesOf: (ending: Ending, isHint: boolean) => string[],
): string[] {
  const comments = hints
    .flatMap((hint) => [hint.text, ...(hint.ending ? linesOf(hint.ending, true) : [])])
    .flatMap((text) => text.split("\n"))
    .map((line) => `${sign} ${line}`);
  return [...comments, ...linesOf(ending, false)];
}
