/** Escapes of other dialects that have an exact JavaScript spelling. */
const anchors: Readonly<Record<string, string>> = { "\\A": "^", "\\z": "$", "\\Z": "(?=\\n?$)" };

const token = /\\[pPu]\{[^}]*\}|\\.|\[(?:\\.|[^\]\\])*\]|\{\d+(?:,\d*)?\}|\(\?P<|[{}\]]/gsu;

/**
 * A pattern as JavaScript's Unicode mode must have it, or `undefined` if it cannot say the same. That mode refuses
 * what other engines let pass: needless escapes, lone braces, and a dash beside `\w` in a class.
 */
export function unicodePattern(pattern: string): string | undefined {
  if (compiles(pattern)) return pattern;
  // A POSIX class would compile once its brackets were escaped, and would mean something else.
  if (/\[:\^?[a-z]+:\]/.test(pattern)) return undefined;
  const mended = pattern.replace(token, (text) => {
    if (text.startsWith("[")) return mendClass(text);
    if (text.startsWith("\\")) return anchors[text] ?? mendEscape(text);
    if (text === "(?P<") return "(?<";
    return text.length === 1 ? `\\${text}` : text;
  });
  return compiles(mended) ? mended : undefined;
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
