import { createRequire } from "node:module";
import type { AST } from "@eslint-community/regexpp";
import type { JS, NFA } from "refa";

/** The part of a pattern that can backtrack badly, and how the time to match grows with the text. */
export interface Backtracking {
  readonly part: string;
  readonly isExponential: boolean;
}

// The libraries are loaded only for a pattern that needs them.
const require = createRequire(import.meta.url);
const known = new Map<string, Backtracking | undefined>();

/** Finds what can make a valid pattern slow on a text that it does not match. It may miss some cases. */
export function backtrackingIn(pattern: string): Backtracking | undefined {
  if (isPlainlyLinear(pattern)) return undefined;
  if (!known.has(pattern)) {
    try {
      known.set(pattern, analyse(pattern));
    } catch (error) {
      // The engine may know newer syntax than the libraries do, and a warning must not stop generation.
      if ((error as NodeJS.ErrnoException).code === "MODULE_NOT_FOUND") throw error;
      known.set(pattern, undefined);
    }
  }
  return known.get(pattern);
}

/** It repeats nothing without limit, or only one character, counting from the start of the text. */
function isPlainlyLinear(pattern: string): boolean {
  const syntax = pattern.replace(/\\.|\[(?:\\.|[^\\\]])*\]/gs, "a");
  const loops = syntax.match(/[*+]|,\}/g) ?? [];
  if (loops.length !== 1) return loops.length === 0;
  return syntax.startsWith("^") && !syntax.includes("|") && !/\)[*+{]/.test(syntax);
}

function analyse(source: string): Backtracking | undefined {
  const scslre = require("scslre") as typeof import("scslre");
  const refa = require("refa") as typeof import("refa");
  const regexpp = require("@eslint-community/regexpp") as typeof import("@eslint-community/regexpp");
  const parser = refa.JS.Parser.fromLiteral({ source, flags: "u" });

  const found = scslre.analyse(parser.ast).reports.map((report) => ({
    part:
      report.type === "Trade"
        ? `${report.startQuant.raw} … ${report.endQuant.raw}`
        : (report.type === "Self" ? report.parentQuant : report.quant).raw,
    isExponential: report.exponential,
  }));
  regexpp.visitRegExpAST(parser.ast.pattern, {
    onQuantifierEnter(loop) {
      if (hasRivalAlternatives(loop, parser, refa.NFA)) found.push({ part: loop.raw, isExponential: true });
    },
  });
  return found.find(({ isExponential }) => isExponential) ?? found[0];
}

/** Whether a loop such as `(\w|\d)+` can read one text starting with either of two alternatives. scslre misses it. */
function hasRivalAlternatives({ element, max }: AST.Quantifier, parser: JS.Parser, Nfa: typeof NFA): boolean {
  if (max < Infinity || (element.type !== "Group" && element.type !== "CapturingGroup")) return false;
  if (element.alternatives.length < 2) return false;
  const automaton = (node: JS.ParsableElement): NFA => {
    const { expression, maxCharacter } = parser.parseElement(node, { maxNodes: 1000 });
    return Nfa.fromRegex(expression, { maxCharacter });
  };
  try {
    const rest = automaton(element);
    rest.quantify(0, Infinity);
    const starts = element.alternatives.map(automaton);
    for (const start of starts) start.append(rest);
    return starts.some((a, index) => starts.slice(0, index).some((b) => !Nfa.fromIntersection(a, b).isEmpty));
  } catch {
    // refa makes no automaton of a lookaround, a backreference or a very large group.
    return false;
  }
}
