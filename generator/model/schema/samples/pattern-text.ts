const letters = "abcdefghijklmnopqrstuvwxyz";
const ascii = Array.from({ length: 95 }, (_, index) => String.fromCharCode(32 + index));
const alphabet = [
  ...new Set([
    ...Array.from(`${letters}1234567890${letters.toUpperCase()}`),
    ...ascii,
    ...Array.from("\t\néÉαжあ中😀"),
  ]),
];
const maxLength = 100_000;

const tokens =
  /\\[pP]\{[^}]*\}|\\u\{[^}]*\}|\\u[\da-fA-F]{4}|\\x[\da-fA-F]{2}|\\k<[^>]*>|\\c.|\\.|\[(?:\\.|[^\]\\])*\]|\(\?<?[=!]|\(\?<[^>]*>|\(\?[a-z-]*:|(?:[*+?]|\{[\d,]+\})\??|./gsu;

/**
 * A text that is likely to match a regular expression: lookarounds are passed over, so the caller must check.
 * `stretch` is how many repetitions to add where the pattern leaves room, and each `variant` picks other characters.
 */
export function patternText(pattern: string, stretch: number, variant: number): string {
  const rest = (pattern.match(tokens) ?? []).reverse();
  const groups: string[] = [];
  let spare = stretch;
  let picks = 0;

  const alternatives = (): string => {
    const branches = [""];
    for (let token = rest.pop(); token !== undefined && token !== ")"; token = rest.pop()) {
      if (token === "|") branches.push("");
      else branches.push(branches.pop() + repeated(atom(token)));
    }
    return branches[variant % branches.length] ?? "";
  };

  const atom = (token: string): (() => string) => {
    if (token.startsWith("(")) {
      const index = /^\((\?<[^=!].*)?$/.test(token) ? groups.push("") - 1 : undefined;
      const inside = alternatives();
      if (index !== undefined) groups[index] = inside;
      return () => (/[=!]$/.test(token) ? "" : inside);
    }
    if (/^(?:[$^]|\\[bBk].*)$/.test(token)) return () => "";
    if (/^\\[1-9]$/.test(token)) return () => groups[Number(token[1]) - 1] ?? "";
    const choices = charactersFor(token);
    return () => choices[(variant * ++picks) % choices.length] ?? "";
  };

  const repeated = (make: () => string): string => {
    const [, sign, from, comma, to] = /^(?:([*+?])|\{(\d+)(,?)(\d*)\})\??$/.exec(rest.at(-1) ?? "") ?? [];
    if (sign === undefined && from === undefined) return make();
    rest.pop();
    const least = sign === undefined ? Number(from) : Number(sign === "+");
    const most = sign === undefined ? (comma ? Number(to || Infinity) : least) : sign === "?" ? 1 : Infinity;
    const more = Math.min(spare, most - least);
    spare -= more;
    let text = "";
    for (let times = Math.min(least + more, maxLength); times > 0 && text.length < maxLength; times--)
      text += make();
    return text;
  };

  return alternatives();
}

/** Characters that a one-character token matches, the plainest first. */
function charactersFor(token: string): string[] {
  const coded = [...token.matchAll(/\\u\{([\da-f]+)\}|\\u([\da-f]{4})|\\x([\da-f]{2})/gi)].map((match) =>
    String.fromCodePoint(Number.parseInt(match[1] ?? match[2] ?? match[3] ?? "", 16)),
  );
  const matcher = new RegExp(`^(?:${token})$`, "u");
  return [...new Set([...alphabet, ...coded, ...Array.from(token)])].filter((each) => matcher.test(each));
}
