/** Escapes of other dialects that have an exact JavaScript spelling. */
const anchors: Readonly<Record<string, string>> = { "\\A": "^", "\\z": "$", "\\Z": "(?=\\n?$)" };

const token = /\\[pPu]\{[^}]*\}|\\.|\[(?:\\.|[^\]\\])*\]|\{\d+(?:,\d*)?\}|\(\?P<|[{}\]]/gsu;

/**
 * A pattern as JavaScript's Unicode mode must have it, or `undefined` if it cannot say the same. That mode refuses
 * what other engines let pass: needless escapes, lone braces, and a dash beside `\w` in a class.
 */
export function unicodePattern(pattern: string): string | undefined {
  if (compiles(pattern)) return pattern;
  if (isForeign(pattern)) return undefined;
  const mended = pattern.replace(token, (text) => {
    if (text.startsWith("[")) return mendClass(text);
    if (text.startsWith("\\")) return anchors[text] ?? mendEscape(text);
    if (text === "(?P<") return "(?<";
    return text.length === 1 ? `\\${text}` : text;
  });
  return compiles(mended) ? mended : undefined;
}

/** Whether a pattern would compile once its brackets were escaped, and would then mean something else. */
function isForeign(pattern: string): boolean {
  const tokens = pattern.match(token) ?? [];
  const classes = tokens.filter((text) => text.startsWith("[")).map((text) => text.replace(/\\./gsu, "_"));
  // A class in a class, as in Java, .NET and POSIX, or one that starts with `]`, leaves a `]` over.
  const isNested =
    tokens.some((text) => text === "]") && classes.some((text) => /^\[(?:\^?\]|.*\[)/s.test(text));
  // `{,3}` and `{1, 3}` are counts in some engines, and text in others.
  const hasLooseCount = /\{(?:,\d+|\d+, +\d*)\}/.test(pattern.replace(/\\./gsu, "_"));
  return isNested || hasLooseCount || classes.some((text) => text.includes("&&"));
}

function mendClass(text: string): string {
  return text.replace(/\\[dsw]-(?!\]$)|-\\[dsw]|\\./gisu, (part) => {
    if (/^\\[dsw]-$|^-\\[dsw]$/i.test(part)) return part.replace("-", "\\-");
    return part === "\\-" ? part : mendEscape(part);
  });
}

function mendEscape(text: string): string {
  return /^\\[^A-Za-z\d^$\\.*+?()[\]{}|/]$/su.test(text) ? text.slice(1) : text;
}

function compiles(pattern: string): boolean {
  try {
    return new RegExp(pattern, "u").unicode;
  } catch {
    return false;
  }
}
