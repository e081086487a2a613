// A stranger's regular expression must not run on the host's own engine, where `(a+)+$` can take years. This matcher
// follows all alternatives at once, as sets of positions, and gives up after a fixed number of steps. It leaves each
// single character, class and anchor to the engine, so it agrees with it on what they mean.
import { HookError } from "../../contract/hook-error.js";

type Positions = ReadonlySet<number>;

/** Told of the steps that are taken. It throws once they are too many. */
type Spend = (steps: number) => void;

interface Subject {
  readonly text: string;
  readonly spend: Spend;
}

/** Gives every position at which a part of a pattern can end, if it starts at any of these. */
type Part = (subject: Subject, starts: Positions) => Positions;

const maxSteps = 50_000;
const maxPatternLength = 1000;

const groupStart = /\((?:\?(?:<[=!]|<[^>]+>|[a-z-]*[:=!]))?/u;
const characterClass = /\[(?:\\.|[^\]\\])*\]/u;
const surrogatePair = /\\u[dD][89abAB]..\\u[dD][c-fC-F]../u;
const escape = /\\(?:[pPu]\{[^}]*\}|u....|x..|c.|.)/u;
const quantifier = /(?:[*+?]|\{\d+(?:,\d*)?\})\??/u;
const token = new RegExp(
  [groupStart, characterClass, surrogatePair, escape, quantifier, /./u].map(({ source }) => source).join("|"),
  "gsu",
);

/** Gives the test of a pattern, read with the flag `u`. Throws a `SyntaxError` for one that it cannot take. */
export function boundedPattern(pattern: string): (text: string, spend?: Spend) => boolean {
  if (pattern.length > maxPatternLength)
    throw new SyntaxError(`It is over ${maxPatternLength} characters long`);
  // The engine refuses a pattern that is not well formed, so the reading below need not.
  const tokens = [...(new RegExp(pattern, "u").source.match(token) ?? [])];
  const isAnchored = tokens[0] === "^" && !tokens.includes("|");
  const whole = sequence([...(isAnchored ? [] : [repeated(atom("[^]"), 0, Infinity)]), alternatives(tokens)]);
  return (text, spend = ownBudget()) => whole({ text, spend }, new Set([0])).size > 0;
}

/** Reads tokens up to the end of a group. */
function alternatives(tokens: string[]): Part {
  let parts: Part[] = [];
  const branches = [parts];
  for (let next = tokens.shift(); next !== undefined && next !== ")"; next = tokens.shift()) {
    if (next === "|") branches.push((parts = []));
    else if (/^[*+?{]/.test(next)) parts.push(repeated(parts.pop() as Part, ...countsOf(next)));
    else if (/^(?:\\[1-9k]|\(\?<[=!]|\(\?[a-z-])/.test(next))
      throw new SyntaxError("It has a backreference, a lookbehind or a modifier");
    else if (next === "(?=" || next === "(?!") parts.push(lookahead(alternatives(tokens), next === "(?="));
    else parts.push(next.startsWith("(") ? alternatives(tokens) : atom(next));
  }
  const sequences = branches.map(sequence);
  return (subject, starts) => {
    const ends = sequences.flatMap((branch) => [...branch(subject, starts)]);
    subject.spend(sequences.length + ends.length);
    return new Set(ends);
  };
}

function sequence(parts: readonly Part[]): Part {
  return (subject, starts) => parts.reduce((at, part) => (at.size > 0 ? part(subject, at) : at), starts);
}

function atom(source: string): Part {
  const expression = new RegExp(source, "uy");
  return (subject, starts) => {
    subject.spend(starts.size);
    const ends = new Set<number>();
    for (const start of starts) {
      expression.lastIndex = start;
      if (expression.test(subject.text)) ends.add(expression.lastIndex);
    }
    return ends;
  };
}

function lookahead(part: Part, isWanted: boolean): Part {
  return (subject, starts) =>
    new Set([...starts].filter((start) => part(subject, new Set([start])).size > 0 === isWanted));
}

function repeated(part: Part, min: number, max: number): Part {
  return (subject, starts) => {
    let frontier = starts;
    for (let count = 0; count < min && frontier.size > 0; count++) frontier = part(subject, frontier);
    subject.spend(frontier.size);
    const ends = new Set(frontier);
    // A position that was reached before, with fewer rounds, leads nowhere new.
    for (let count = min; count < max && frontier.size > 0; count++) {
      frontier = new Set([...part(subject, frontier)].filter((end) => !ends.has(end)));
      for (const end of frontier) ends.add(end);
    }
    return ends;
  };
}

function countsOf(quantifier: string): [min: number, max: number] {
  if (quantifier[0] !== "{") return [quantifier[0] === "+" ? 1 : 0, quantifier[0] === "?" ? 1 : Infinity];
  const [, min, max = min] = /(\d+)(?:,(\d*))?/.exec(quantifier) as RegExpExecArray;
  return [Number(min), max === "" ? Infinity : Number(max)];
}

function ownBudget(): Spend {
  let stepsLeft = maxSteps;
  return (steps) => {
    if ((stepsLeft -= steps) >= 0) return;
    throw new HookError(
      "LimitExceeded",
      `A setting's value takes over ${maxSteps} steps to check against its pattern.`,
    );
  };
}
