/** The two sides of a hook. */
export type Party = "callers" | "handlers";

/** Whom a rule breaks. Senders make the value in question, and receivers read it. */
export type Affected = Party | "both" | "senders" | "receivers" | "nobody";

/** One kind of change. */
export interface Rule {
  readonly breaks: Affected;
  /** When it is given, for docs/diff.md. */
  readonly about: string;
}

/** `a, b or c`. A long list is cut short. */
export function listed(words: readonly string[], joiner: "and" | "or"): string {
  const shown = words.length > 12 ? [...words.slice(0, 11), `${words.length - 11} more`] : words;
  return shown.length < 2 ? shown.join("") : `${shown.slice(0, -1).join(", ")} ${joiner} ${shown.at(-1)}`;
}
