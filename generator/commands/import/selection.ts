import { diagnose, type Diagnostic } from "../../diagnostics/diagnostics.js";
import { closest } from "../../diagnostics/suggestion.js";
import { mendedName } from "./names.js";

type Labels = readonly (string | undefined)[];

/** Which parts of a source to import, by `include` and `exclude`. */
export class Selection {
  readonly #include: readonly Pattern[];
  readonly #exclude: readonly Pattern[];
  readonly #seen = new Set<string>();

  constructor(include: readonly string[] = [], exclude: readonly string[] = []) {
    this.#include = include.map(patternOf);
    this.#exclude = exclude.map(patternOf);
  }

  /** Whether anything may be left out. Then a schema comes along only if something that is taken uses it. */
  get isPartial(): boolean {
    return this.#include.length + this.#exclude.length > 0;
  }

  /** Whether to import what has these names and tags. */
  takes(...labels: Labels): boolean {
    return !this.excludes(...labels) && (this.#include.length === 0 || this.#matches(this.#include, labels));
  }

  /** Whether to leave out what has these names and tags, even where it would come along with something else. */
  excludes(...labels: Labels): boolean {
    return this.isPartial && this.#matches(this.#exclude, labels);
  }

  /** An error for each pattern that has matched nothing. A misspelt `exclude` would let in what it should keep out. */
  mistakes(file: string): Diagnostic[] {
    const seen = [...this.#seen];
    return [...this.#include, ...this.#exclude]
      .filter(({ expression }) => !seen.some((label) => expression.test(label)))
      .map(({ text }) =>
        diagnose("import-no-match", { pattern: text, suggestion: closest(text, seen) }, { file }),
      );
  }

  /** A name also counts in the form that a catalog gives it. */
  #matches(patterns: readonly Pattern[], labels: Labels): boolean {
    const all = labels.flatMap((label) => (label === undefined ? [] : [label, mendedName(label)]));
    for (const label of all) this.#seen.add(label);
    return patterns.some(({ expression }) => all.some((label) => expression.test(label)));
  }
}

interface Pattern {
  readonly text: string;
  readonly expression: RegExp;
}

function patternOf(text: string): Pattern {
  const literals = text.split(/\*+/).map((part) => part.replace(/[\\^$.+?()[\]{}|]/g, "\\$&"));
  return { text, expression: new RegExp(`^${literals.join(".*")}$`, "is") };
}
