import { diagnose, type Diagnostic, type Place } from "../../diagnostics/diagnostics.js";
import type { SourceText } from "../../diagnostics/source-text.js";

/** What comes along with text copied from a page, which a parser can only describe by its effects. */
const pasteMistakes = [
  { sign: /^\s*```/, reason: "this is a Markdown code fence", cause: "STRAY_LINE" },
  { sign: /^\s*\/[/*]/, reason: "a YAML comment starts with #", cause: "STRAY_LINE" },
  {
    sign: /(?<=^ *|:)[\u00a0\u2000-\u200b\u202f\u3000]/,
    reason: "this is not an ordinary space",
    cause: "ODD_SPACE",
  },
];

/** The real cause of a syntax error that lies in a type expression. */
export function typeMistakeAt(place: Place): Diagnostic | undefined {
  const at = place.column - (place.sourceColumn ?? 1);
  const [before, after] = [place.source.slice(0, at), place.source.slice(at)];
  if (/[\w)>] ?$/.test(before) && after.startsWith("[]")) {
    const reason = "inside { } and [ ], YAML takes [] for a list of its own";
    return diagnose("syntax", { reason, cause: "LIST_IN_FLOW" }, { ...place, length: 2 });
  }
  if (!/["'] *$/.test(before) || !/^ *\|/.test(after)) return undefined;
  return diagnose(
    "syntax",
    { reason: "a type expression has no quoted values", cause: "QUOTED_CHOICE" },
    place,
  );
}

/** The real cause of a syntax error, if its line shows one. */
export function pasteMistakeAt(place: Place): Diagnostic | undefined {
  for (const { sign, reason, cause } of pasteMistakes) {
    const found = sign.exec(place.source);
    const column = (place.sourceColumn ?? 1) + (found?.index ?? 0);
    if (found) return diagnose("syntax", { reason, cause }, { ...place, column, length: found[0].length });
  }
  return undefined;
}

/** Refuses a comment in a `.json` file, which YAML's rules would read as part of the next key or the last value. */
export function jsonCommentIn(source: SourceText): Diagnostic | undefined {
  if (!/\.json$/i.test(source.file)) return undefined;
  let inString = false;
  for (const { 0: token, index } of source.text.matchAll(/\\.|"|(?<!:)\/[/*]/g)) {
    if (token === '"') inString = !inString;
    if (inString || !token.startsWith("/")) continue;
    return diagnose(
      "syntax",
      { reason: "JSON has no comments", cause: "JSON_COMMENT" },
      source.place(index, index + 2),
    );
  }
  return undefined;
}
